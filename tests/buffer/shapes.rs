//! Padded, huge and over-aligned data. Memcheck reports any use of a padding byte here.

use std::hint::black_box;
use std::mem::MaybeUninit;

use command_buffer::sort::{Kernel, RadixKey, Sorter};
use command_buffer::{Command, SliceCommand, SlicePairCommand};
use fastrand::Rng;

use crate::support::*;

/// Nine bytes of data among 15 that are never written.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
struct Padded(u8, usize, MaybeUninit<u8>);

fn padded(id: usize) -> Padded {
    Padded(1, id, MaybeUninit::uninit())
}

impl PartialEq for Padded {
    fn eq(&self, other: &Self) -> bool {
        (self.0, self.1) == (other.0, other.1)
    }
}

impl Command<Vec<usize>> for Padded {
    fn execute(&self, out: &mut Vec<usize>) {
        out.push(usize::from(self.0) * self.1);
    }
}

/// It has no bytes, and needs a page boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(4096))]
struct OnAPage;

impl Command<Vec<usize>> for OnAPage {
    fn execute(&self, out: &mut Vec<usize>) {
        out.push(black_box(std::ptr::from_ref(self)).addr() % 4096);
    }
}

#[derive(Clone, Copy)]
struct RunAll;

impl<T: Command<Vec<usize>>> SliceCommand<Vec<usize>, T> for RunAll {
    fn execute(&self, items: &[T], out: &mut Vec<usize>) {
        items.iter().for_each(|item| item.execute(out));
    }
}

#[test]
fn padded_and_page_aligned_commands_are_recorded_shared_and_retained() {
    let mut buffer = Plain::new();
    let packet = buffer.recorder().share_chain(|chain| {
        chain.add(padded(4)).add(OnAPage);
    });
    for mut recorder in buffer.recorders(3) {
        recorder.add(0, padded(1));
        recorder.add(0, OnAPage);
        recorder.add_slice(0, RunAll, &[padded(2), padded(3)]);
        recorder.add_slice(0, RunAll, &[OnAPage; 2]);
        recorder.add_shared(0, packet);
    }
    let expected = [1, 0, 2, 3, 0, 0, 4, 0].repeat(3);
    assert_eq!(said_sorted(&mut buffer), expected);
    assert_eq!(said_once_retained(buffer), expected);
}

#[derive(Clone, Copy)]
struct Byte(u8);

impl Command<Vec<usize>> for Byte {
    fn execute(&self, out: &mut Vec<usize>) {
        out.push(self.0.into());
    }
}

impl<T: Command<Vec<usize>>, U: Command<Vec<usize>>> SlicePairCommand<Vec<usize>, T, U> for RunAll {
    fn execute_slices(&self, first: &[T], second: &[U], out: &mut Vec<usize>) {
        assert!(first.as_ptr().is_aligned() && second.as_ptr().is_aligned());
        first.iter().for_each(|item| item.execute(out));
        second.iter().for_each(|item| item.execute(out));
    }
}

#[test]
fn two_slices_of_any_alignments_are_recorded_shared_and_retained() {
    let mut buffer = Plain::new();
    let packet = buffer.recorder().share_chain(|chain| {
        chain.add_slices(RunAll, &[Byte(7)], &[OnAPage]);
        chain.add_slices_with(RunAll, (2, padded), (1, |_| Byte(8)));
    });
    for mut recorder in buffer.recorders(3) {
        recorder.add_slices(0, RunAll, &[Byte(1), Byte(2), Byte(3)], &[padded(4)]);
        recorder.add_slices(0, RunAll, &[padded(5)], &[Byte(6)]);
        recorder.add_slices::<_, Byte, Padded>(0, RunAll, &[], &[]);
        recorder.add_shared(0, packet);
    }
    let huge = (usize::MAX / 16, padded);
    let refused = (buffer.recorder()).try_add_slices_with(0, RunAll, huge, (1, padded));
    assert_eq!(refused, Err(command_buffer::RecordError::OutOfMemory));
    let expected = [1, 2, 3, 4, 5, 6, 7, 0, 0, 1, 8].repeat(3);
    assert_eq!(said_sorted(&mut buffer), expected);
    assert_eq!(said_once_retained(buffer), expected);
}

fn check_sorter<K: RadixKey, V: Copy + PartialEq>(pair: impl Fn(u64, usize) -> (K, V)) {
    let mut rng = Rng::with_seed(1);
    for len in [9, 300, 1500, 4200]
        .into_iter()
        .filter(|&len| len < 1000 || !cfg!(miri))
    {
        let pairs = Vec::from_iter((0..len).map(|id| pair(rng.u64(..) >> rng.u32(..64), id)));
        let mut order = Vec::from_iter(0..len);
        order.sort_by_key(|&id| pairs[id].0);
        for kernel in Kernel::available() {
            let mut sorted = pairs.clone();
            Sorter::with_kernel(kernel).unwrap().sort(&mut sorted);
            assert!(
                sorted.iter().eq(order.iter().map(|&id| &pairs[id])),
                "{len} pairs, {kernel:?}"
            );
        }
    }
}

#[test]
fn padded_huge_and_page_aligned_values_move_with_their_keys() {
    check_sorter(|key, id| (key, padded(id)));
    check_sorter(|key, id| (key as u8, padded(id)));
    check_sorter(|key, id| (key as u8, [id as u8; 2]));
    check_sorter(|key, id| (key, [id as u16; 1501]));
    check_sorter(|key, _| (key, OnAPage));
}

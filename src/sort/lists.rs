//! Sorts the lists of several recorders into one, with no memory but theirs.

use alloc::vec::Vec;
use core::mem::{self, MaybeUninit};

use super::curve::MAX_BUCKETS;
use super::kernel::{Cpu, MAX_LEAF};
use super::msd::{self, Finisher};
use super::presorted::Trend;
use super::room::{Room, notes_in, split_at_spare};
use super::slice;

/// Moves every entry of `lists` into `out`, in the order a stable sort of their concatenation gives.
///
/// `out` must be empty, with capacity for all entries; then nothing is allocated. The lists are
/// left empty. If only one has entries, it may trade its memory with `out`. `V` should be small:
/// a leaf of entries is kept on the stack.
pub(crate) fn sort_lists<V: Copy>(lists: &mut [Vec<(u64, V)>], out: &mut Vec<(u64, V)>) {
    let cpu = Cpu::best();
    let len = prepare(lists, out);
    if let Some(list) = lists.iter_mut().find(|list| list.len() == len) {
        let (entries, spare) = split_at_spare(list);
        slice::sort(cpu, entries, out.spare_capacity_mut(), notes_in(spare));
        return mem::swap(list, out);
    }
    if len <= msd::MAX_UNSPLIT {
        concatenate(lists, out);
        slice::sort(
            cpu,
            out,
            &mut [const { MaybeUninit::uninit() }; msd::MAX_UNSPLIT],
            &mut [],
        );
    } else if !try_presorted(lists, len, out) {
        split_and_sort(cpu, lists, len, out);
    }
    lists.iter_mut().for_each(Vec::clear);
}

/// Makes sure that `out` is empty and can take every entry, and returns their number.
pub(super) fn prepare<T>(lists: &[Vec<T>], out: &mut Vec<T>) -> usize {
    let len = lists.iter().map(Vec::len).sum();
    out.clear();
    out.reserve(len);
    len
}

fn concatenate<T: Copy>(lists: &[Vec<T>], out: &mut Vec<T>) {
    lists.iter().for_each(|list| out.extend_from_slice(list));
}

/// Fills `out` if the lists are nearly in order or reversed, and otherwise leaves it empty.
pub(super) fn try_presorted<V: Copy>(
    lists: &[Vec<(u64, V)>],
    len: usize,
    out: &mut Vec<(u64, V)>,
) -> bool {
    let sorted = Trend::of(lists, len).is_some_and(|trend| {
        concatenate(lists, out);
        trend.try_sort(out)
    });
    if !sorted {
        out.clear();
    }
    sorted
}

// Never inlined, so that small frames do not pay for its stack frame.
#[inline(never)]
fn split_and_sort<V: Copy>(
    cpu: Cpu,
    lists: &mut [Vec<(u64, V)>],
    len: usize,
    out: &mut Vec<(u64, V)>,
) {
    let mut table = [MaybeUninit::uninit(); MAX_BUCKETS];
    let room = Room::fresh(&mut out.spare_capacity_mut()[..len]);
    let (buckets, ends) = msd::first_pass(cpu, lists, room, &mut table);
    sort_buckets(cpu, lists, buckets, 0, ends);
    // SAFETY: `buckets` was the first `len` entries of `out`, initialised.
    unsafe { out.set_len(len) };
}

/// Sorts the buckets of `entries`, with the drained `lists` as scratch for the large ones.
#[inline(never)]
pub(super) fn sort_buckets<V: Copy>(
    cpu: Cpu,
    lists: &mut [Vec<(u64, V)>],
    entries: &mut [(u64, V)],
    start: usize,
    ends: &[usize],
) {
    let mut leaf = [const { MaybeUninit::uninit() }; MAX_LEAF];
    Finisher {
        cpu,
        room: Room::fresh(&mut leaf),
        lists,
    }
    .sort_buckets(entries, start, ends);
}

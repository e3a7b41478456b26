use std::{mem, thread};

use command_buffer::{
    Binder, Command, CommandBuffer, MaterialPass, NoBinder, NoMaterials, Passes, RecordError,
    Recorder, SliceCommand,
};
use rayon::prelude::*;

use crate::support::*;

#[derive(Clone, Copy)]
struct Nothing;

impl Command<Vec<usize>> for Nothing {
    fn execute(&self, out: &mut Vec<usize>) {
        out.push(0);
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(u8);

impl Command<Vec<usize>> for Aligned {
    fn execute(&self, out: &mut Vec<usize>) {
        assert_eq!(
            std::hint::black_box(std::ptr::from_ref(self)).addr() % 64,
            0
        );
        out.push(self.0.into());
    }
}

#[derive(Clone, Copy)]
struct Bytes<const N: usize>([u8; N]);

impl<const N: usize> Command<Vec<usize>> for Bytes<N> {
    fn execute(&self, out: &mut Vec<usize>) {
        out.push(self.0.iter().map(|&byte| usize::from(byte)).sum());
    }
}

/// Runs itself, then each of its items.
#[derive(Clone, Copy)]
struct Then<C>(C);

impl<C: Command<Vec<usize>>, T: Command<Vec<usize>>> SliceCommand<Vec<usize>, T> for Then<C> {
    fn execute(&self, items: &[T], out: &mut Vec<usize>) {
        self.0.execute(out);
        items.iter().for_each(|item| item.execute(out));
    }
}

#[test]
fn commands_of_any_size_and_alignment_survive_recording_and_retaining() {
    let mut buffer = Plain::new();
    for _ in 0..20 {
        buffer.add(0, Nothing);
        buffer.add(0, Bytes([1; 3]));
        buffer.add(0, Aligned(64));
        buffer.add(0, Bytes([1; 20_000]));
        buffer.add_slice(0, Then(Bytes([5])), &[Aligned(6), Aligned(7)]);
        buffer.add_slice(0, Then(Aligned(8)), &[Bytes([3; 3])]);
        buffer.add_slice(0, Then(Nothing), &[Nothing; 2]);
        buffer.add_slice(0, Then(Say(1)), &[Aligned(0); 0]);
    }
    let expected = [0, 3, 64, 20_000, 5, 6, 7, 8, 9, 0, 0, 0, 1].repeat(20);
    assert_eq!(said_sorted(&mut buffer), expected);
    assert_eq!(said_once_retained(buffer), expected);
}

#[test]
fn a_slice_is_copied_in_or_filled_in_place() {
    let mut buffer = Plain::new();
    let mut items = vec![1, 2];
    buffer.add_slice(1, SayAll, &items);
    items.fill(0);
    buffer
        .recorder()
        .add_slice_with(0, SayAll, 3, |index| index * 10);
    assert_eq!(said_sorted(&mut buffer), [0, 10, 20, 1, 2]);
}

#[test]
fn a_size_that_overflows_is_an_error() {
    let mut buffer = Plain::new();
    buffer.add(0, Say(1));
    let most = isize::MAX as usize / size_of::<usize>();
    for len in [usize::MAX, usize::MAX / 8 + 2, most, most - 8] {
        let result = buffer
            .recorder()
            .try_add_slice_with(0, SayAll, len, |_| unreachable!());
        assert_eq!(result, Err(RecordError::OutOfMemory));
        assert_eq!(buffer.try_reserve(len, 0), Err(RecordError::OutOfMemory));
        assert_eq!(
            buffer.try_recorders(len).err(),
            Some(RecordError::OutOfMemory)
        );
    }
    for bytes in [usize::MAX, isize::MAX as usize - 64] {
        assert_eq!(buffer.try_reserve(1, bytes), Err(RecordError::OutOfMemory));
    }
    assert_eq!(said_sorted(&mut buffer), [1]);
}

#[test]
fn nothing_comes_between_the_commands_of_a_chain() {
    let mut buffer = Plain::new();
    buffer.add(5, Say(1));
    buffer.add_chain(5, |chain| {
        chain
            .add(Say(2))
            .add_slice(SayAll, &[3, 4])
            .add_slice_with(SayAll, 1, |_| 5);
    });
    buffer.add_chain(5, |_| {});
    buffer.add(5, Say(6));
    assert_eq!(said_sorted(&mut buffer), [1, 2, 3, 4, 5, 6]);

    buffer.sort_with(|pairs| pairs.reverse()).unwrap();
    assert_eq!(said(&mut buffer), [6, 2, 3, 4, 5, 1]);
}

#[test]
#[cfg_attr(miri, ignore = "it uses rayon")]
fn threads_record_the_same_order_every_time() {
    let expected: Vec<_> = (0..3)
        .flat_map(|key| (0..1200).filter(move |id| id % 3 == key))
        .collect();
    let mut buffer = Plain::new();
    let record = |mut recorder: Recorder<u64, NoBinder<Vec<usize>>>| {
        let first = recorder.number() * 300;
        (first..first + 300).for_each(|id| recorder.add(id as u64 % 3, Say(id)));
    };
    for round in 0..9 {
        buffer.clear();
        buffer.reserve_recorders(4);
        match round % 3 {
            0 => thread::scope(|scope| {
                for recorder in buffer.recorders(4).into_iter().rev() {
                    scope.spawn(move || record(recorder));
                }
            }),
            1 => buffer.recorders(4).into_par_iter().for_each(record),
            _ => (0..4)
                .into_par_iter()
                .for_each(|number| record(buffer.check_out(number).recorder())),
        }
        assert_eq!(said_sorted(&mut buffer), expected);
    }
}

#[test]
fn a_recorder_is_checked_out_once_at_a_time() {
    let mut buffer = Plain::new();
    buffer.reserve_recorders(2);
    let first = buffer.check_out(1);
    assert!(matches!(
        buffer.try_check_out(1),
        Err(RecordError::RecorderInUse { number: 1, .. })
    ));
    assert!(matches!(
        buffer.try_check_out(2),
        Err(RecordError::NoSuchRecorder {
            number: 2,
            count: 2,
            ..
        })
    ));
    drop(first);
    assert_eq!(buffer.check_out(1).recorder().number(), 1);
}

#[test]
fn a_leaked_recorder_keeps_its_commands_and_comes_back_at_clear() {
    let mut buffer = Plain::new();
    let mut claim = buffer.check_out(0);
    claim.recorder().add(0, Say(1));
    mem::forget(claim);
    assert!(buffer.try_check_out(0).is_err());
    assert_eq!(said_sorted(&mut buffer), [1]);

    buffer.clear();
    buffer.check_out(0).recorder().add(0, Say(2));
    assert_eq!(said(&mut buffer), [2]);
}

#[test]
fn swapped_recorders_still_record_into_their_own_buffers() {
    let (mut left, mut right) = (Plain::new(), Plain::new());
    {
        let mut claim = right.check_out(0);
        let (mut a, mut b) = (left.recorder(), claim.recorder());
        a.add(0, Say(1));
        mem::swap(&mut a, &mut b);
        a.add(0, Say(2));
        b.add(0, Say(3));
    }
    assert_eq!(said(&mut right), [2]);
    drop(right);
    assert_eq!(said(&mut left), [1, 3]);
}

#[test]
fn a_long_lived_buffer_runs_in_a_context_that_borrows_one_frame() {
    #[derive(Default)]
    struct Borrowing;

    impl Binder for Borrowing {
        type Context<'a> = &'a mut usize;

        fn bind(&self, _: &mut &mut usize, _: MaterialPass) -> Passes {
            Passes::Done
        }
    }

    #[derive(Clone, Copy)]
    struct Add(usize);

    impl Command<&mut usize> for Add {
        fn execute(&self, total: &mut &mut usize) {
            **total += self.0;
        }
    }

    let mut buffer = CommandBuffer::<u8, NoMaterials, Borrowing>::new();
    buffer.add(0, Add(5));
    for frame in 0..2 {
        let mut total = frame;
        buffer.submit(&mut &mut total);
        assert_eq!(total, frame + 5);
    }
}

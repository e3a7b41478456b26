//! After a panic in any of the user's code, the buffer is whole, and can be cleared and used again.

use std::cell::Cell;

use command_buffer::{
    Binder, Command, CommandBuffer, Decoder, MaterialId, MaterialPass, NoBinder, Passes, SortKey,
};

use crate::support::*;

fn assert_usable_after_clear<D: Decoder<u64>, B>(buffer: &mut CommandBuffer<u64, D, B>)
where
    B: for<'a> Binder<Context<'a> = Vec<usize>>,
{
    buffer.clear();
    buffer.add(1, Say(1));
    buffer.add(0, Say(0));
    let mut out = Vec::new();
    buffer.sorted().submit(&mut out);
    assert_eq!(out, [0, 1]);
}

#[test]
fn a_panic_in_a_command() {
    #[derive(Clone, Copy)]
    struct Fail;

    impl Command<Vec<usize>> for Fail {
        fn execute(&self, _: &mut Vec<usize>) {
            panic!("in a command");
        }
    }

    let mut buffer = Plain::new();
    buffer.add(0, Fail);
    buffer.add(1, Say(1));
    assert_eq!(panic_message(|| said_sorted(&mut buffer)), "in a command");
    assert_eq!(buffer.stats().commands, 2);
    assert_usable_after_clear(&mut buffer);
}

#[test]
fn a_panic_in_a_decoder() {
    let decoder = |key: u64| {
        if key == 9 {
            panic!("in a decoder")
        } else {
            None
        }
    };
    let mut buffer = CommandBuffer::from_parts(decoder, NoBinder::default());
    buffer.add(9, Say(0));
    assert_eq!(
        panic_message(|| buffer.submit(&mut Vec::<usize>::new())),
        "in a decoder"
    );
    assert_usable_after_clear(&mut buffer);
}

#[test]
fn a_panic_in_a_binder() {
    struct Fail;

    impl Binder for Fail {
        type Context<'a> = Vec<usize>;

        fn bind(&self, _: &mut Vec<usize>, _: MaterialPass) -> Passes {
            panic!("in a binder");
        }
    }

    let mut buffer =
        CommandBuffer::from_parts(|key: u64| (key == 9).then(|| MaterialId(0).into()), Fail);
    buffer.add(9, Say(0));
    assert_eq!(
        panic_message(|| buffer.submit(&mut Vec::new())),
        "in a binder"
    );
    assert_usable_after_clear(&mut buffer);
}

#[test]
fn a_panic_while_filling_a_slice_or_a_chain_records_nothing() {
    let mut buffer = Plain::new();
    let item = |index| {
        if index < 5 {
            index
        } else {
            panic!("in a fill")
        }
    };
    assert_eq!(
        panic_message(|| buffer
            .check_out(0)
            .recorder()
            .add_slice_with(0, SayAll, 10, item)),
        "in a fill"
    );
    panic_message(|| {
        buffer.add_chain(0, |chain| {
            chain.add(Say(7)).add_slice_with(SayAll, 10, item);
        });
    });
    buffer.check_out(0).recorder().add_chain(0, |chain| {
        chain.add(Say(1));
    });
    assert_eq!(said_sorted(&mut buffer), [1]);
    assert_usable_after_clear(&mut buffer);
}

#[test]
fn a_panic_in_a_user_sort() {
    let mut buffer = Plain::new();
    [2, 0, 1]
        .into_iter()
        .for_each(|key| buffer.add(key, Say(key as usize)));
    buffer.sort();
    panic_message(|| {
        buffer.sort_with(|pairs| {
            pairs.fill((0, 0));
            panic!("in a sort");
        })
    });
    assert_eq!(said_sorted(&mut buffer), [0, 1, 2]);
    assert_usable_after_clear(&mut buffer);
}

#[test]
fn a_panic_in_a_key() {
    /// It cannot give 1 as bits, nor be made from 2.
    #[derive(Clone, Copy)]
    struct Fragile(u64);

    impl SortKey for Fragile {
        fn to_bits(self) -> u64 {
            assert!(self.0 != 1, "to bits");
            self.0
        }

        fn from_bits(bits: u64) -> Self {
            assert!(bits != 2, "from bits");
            Self(bits)
        }
    }

    let mut buffer = Keyed::new();
    buffer.add(Fragile(2), Say(2));
    assert_eq!(panic_message(|| buffer.add(Fragile(1), Say(1))), "to bits");
    let message = panic_message(|| buffer.add_chain(Fragile(1), |chain| _ = chain.add(Say(1))));
    assert_eq!(message, "to bits");
    buffer.add_chain(Fragile(3), |chain| _ = chain.add(Say(3)));
    assert_eq!(panic_message(|| said_sorted(&mut buffer)), "from bits");

    let mut out = Vec::new();
    buffer.submit_range(Fragile(3).., &mut out);
    assert_eq!((out, buffer.stats().commands), (vec![3], 2));
    buffer.clear();
    buffer.add(Fragile(0), Say(0));
    assert_eq!(said_sorted(&mut buffer), [0]);
}

#[test]
fn a_key_that_never_gives_the_same_bits_is_asked_once() {
    thread_local!(static NEXT: Cell<u64> = const { Cell::new(u64::MAX) });

    /// Its bits fall by uneven steps each time that it is asked.
    #[derive(Clone, Copy)]
    struct Fickle;

    impl SortKey for Fickle {
        fn to_bits(self) -> u64 {
            NEXT.replace(NEXT.get() - 1 - NEXT.get() % 1_000_003)
        }

        fn from_bits(_: u64) -> Self {
            Self
        }
    }

    let mut buffer = Keyed::new();
    for mut recorder in buffer.recorders(2) {
        let first = recorder.number() * 3000;
        (first..first + 3000).for_each(|id| recorder.add(Fickle, Say(id)));
    }
    assert_eq!(said_sorted(&mut buffer), Vec::from_iter((0..6000).rev()));
    assert!(buffer.sorted().range(Fickle..=Fickle).is_empty());
    assert_eq!(buffer.sorted().range(Fickle..).len(), 6000);
}

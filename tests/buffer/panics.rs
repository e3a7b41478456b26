//! After a panic in any of the user's code, the buffer is whole, and can be cleared and used again.

use command_buffer::{
    Binder, Command, CommandBuffer, Decoder, MaterialId, MaterialPass, NoBinder, Passes,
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

//! Commands and binders that write down what happens to them.

use std::panic::{AssertUnwindSafe, catch_unwind};

use command_buffer::{
    Binder, Command, CommandBuffer, Decoder, MaterialId, MaterialPass, Passes, PlainBuffer,
    SliceCommand, SortKey,
};

pub type Keyed<K> = PlainBuffer<K, Vec<usize>>;
pub type Plain = Keyed<u64>;

#[derive(Clone, Copy)]
pub struct Say(pub usize);

impl Command<Vec<usize>> for Say {
    fn execute(&self, out: &mut Vec<usize>) {
        out.push(self.0);
    }
}

#[derive(Clone, Copy)]
pub struct SayAll;

impl SliceCommand<Vec<usize>, usize> for SayAll {
    fn execute(&self, items: &[usize], out: &mut Vec<usize>) {
        out.extend(items);
    }
}

pub fn said<K: SortKey>(buffer: &mut Keyed<K>) -> Vec<usize> {
    let mut out = Vec::new();
    buffer.submit(&mut out);
    out
}

pub fn said_sorted<K: SortKey>(buffer: &mut Keyed<K>) -> Vec<usize> {
    buffer.sort();
    said(buffer)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Begin,
    Bind(u32, u32),
    Unbind,
    Ran(usize),
    End,
}

impl Command<Vec<Event>> for Say {
    fn execute(&self, log: &mut Vec<Event>) {
        log.push(Event::Ran(self.0));
    }
}

impl SliceCommand<Vec<Event>, usize> for SayAll {
    fn execute(&self, items: &[usize], log: &mut Vec<Event>) {
        log.extend(items.iter().copied().map(Event::Ran));
    }
}

/// The hundreds of a key are its material; below 100 there is none.
#[derive(Default)]
pub struct Hundreds;

impl Decoder<u64> for Hundreds {
    fn decode(&self, key: u64) -> Option<MaterialPass> {
        (key >= 100).then(|| MaterialId((key / 100) as u32).into())
    }
}

pub const THREE_PASSES: u32 = 3;
pub const ENDLESS: u32 = 99;

#[derive(Default)]
pub struct Logging;

impl Binder for Logging {
    type Context<'a> = Vec<Event>;

    fn bind(&self, log: &mut Vec<Event>, wanted: MaterialPass) -> Passes {
        log.push(Event::Bind(wanted.material.0, wanted.pass.0));
        match (wanted.material.0, wanted.pass.0) {
            (THREE_PASSES, 0 | 1) | (ENDLESS, _) => Passes::More,
            _ => Passes::Done,
        }
    }

    fn unbind(&self, log: &mut Vec<Event>) {
        log.push(Event::Unbind);
    }

    fn begin(&self, log: &mut Vec<Event>) {
        log.push(Event::Begin);
    }

    fn end(&self, log: &mut Vec<Event>) {
        log.push(Event::End);
    }
}

pub type Logged = CommandBuffer<u64, Hundreds, Logging>;

pub fn logged<R>(submit: impl FnOnce(&mut Vec<Event>) -> R) -> Vec<Event> {
    let mut log = Vec::new();
    submit(&mut log);
    log
}

/// The message that `work` panics with.
pub fn panic_message<R>(work: impl FnOnce() -> R) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work))
        .err()
        .expect("it should have panicked");
    let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
    literal
        .or_else(|| payload.downcast_ref::<String>().cloned())
        .unwrap()
}

/// `short`, or `long` when `COMMAND_BUFFER_LONG` is set.
pub fn run_length(short: usize, long: usize) -> usize {
    if std::env::var_os("COMMAND_BUFFER_LONG").is_some() {
        long
    } else {
        short
    }
}

/// What a retained copy of the buffer says, once the buffer itself is gone.
pub fn said_once_retained(mut buffer: Plain) -> Vec<usize> {
    let retained = buffer.retain();
    drop(buffer);
    let mut out = Vec::new();
    Plain::new().merged(&[&retained]).submit(&mut out);
    out
}

//! What contestants need of benches/harness, with the clock of a WebAssembly module's host.

#[path = "../harness/keys.rs"]
pub mod keys;

use std::hint::black_box;

pub const OURS: &str = "ours";

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
}

/// Adds up the timed parts of a contestant's turn.
#[derive(Default)]
pub struct Clock {
    pub milliseconds: f64,
}

impl Clock {
    pub fn time(&mut self, work: impl FnOnce()) {
        let start = milliseconds();
        black_box(work)();
        self.milliseconds += milliseconds() - start;
    }
}

type Turn<'a, I, O> = Box<dyn FnMut(&I, &mut Clock) -> O + 'a>;

/// One way to turn an input `I` into an outcome `O`.
pub struct Contestant<'a, I, O> {
    pub name: String,
    pub turn: Turn<'a, I, O>,
}

impl<'a, I, O> Contestant<'a, I, O> {
    pub fn new(name: impl Into<String>, turn: impl FnMut(&I, &mut Clock) -> O + 'a) -> Self {
        Self {
            name: name.into(),
            turn: Box::new(turn),
        }
    }
}

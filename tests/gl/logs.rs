//! What the library logs on this thread.

use std::cell::{Cell, RefCell};

thread_local! {
    /// Other tests measure their heap, so nothing is kept unless a test asks.
    static LINES: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
    static HOOK: Cell<Option<fn()>> = const { Cell::new(None) };
}

struct Capture;

impl log::Log for Capture {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        if let Some(hook) = HOOK.take() {
            hook();
        }
        LINES.with_borrow_mut(|lines| {
            lines
                .iter_mut()
                .for_each(|lines| lines.push(record.args().to_string()))
        });
    }

    fn flush(&self) {}
}

fn listen() {
    _ = log::set_logger(&Capture);
    log::set_max_level(log::LevelFilter::Warn);
}

/// The logger calls `hook` at its next line.
#[cfg(not(target_family = "wasm"))]
pub fn at_next_line(hook: fn()) {
    listen();
    HOOK.set(Some(hook));
}

pub fn during(work: impl FnOnce()) -> Vec<String> {
    listen();
    LINES.set(Some(Vec::new()));
    work();
    LINES.take().unwrap()
}

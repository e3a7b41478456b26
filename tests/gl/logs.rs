//! What the library logs on this thread.

use std::cell::RefCell;

thread_local! {
    /// Other tests measure their heap, so nothing is kept unless a test asks.
    static LINES: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

struct Capture;

impl log::Log for Capture {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        LINES.with_borrow_mut(|lines| {
            lines
                .iter_mut()
                .for_each(|lines| lines.push(record.args().to_string()))
        });
    }

    fn flush(&self) {}
}

pub fn during(work: impl FnOnce()) -> Vec<String> {
    _ = log::set_logger(&Capture);
    log::set_max_level(log::LevelFilter::Warn);
    LINES.set(Some(Vec::new()));
    work();
    LINES.take().unwrap()
}

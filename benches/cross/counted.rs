//! Marks the work whose instructions `count.awk` adds up from the emulator's log.

use std::hint::black_box;

// The log names these two functions. Their bodies differ so that they are not merged.
#[unsafe(no_mangle)]
#[inline(never)]
fn start_counting() {
    black_box(1);
}

#[unsafe(no_mangle)]
#[inline(never)]
fn stop_counting() {
    black_box(2);
}

/// Has `work` counted, and reported for each of its `items`.
pub fn count(workload: &str, contestant: &str, items: usize, work: impl FnOnce()) {
    // The log goes to the same pipe, so one write keeps this line whole and in its place.
    let line = format!("Counting {workload} {contestant} {items}\n");
    eprint!("{line}");
    start_counting();
    black_box(work)();
    stop_counting();
}

//! The global allocator of a test binary: it counts, and can refuse, the current thread's requests.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static GRANTS_LEFT: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every request goes to the system allocator unchanged, or is refused with null.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(left) = GRANTS_LEFT.get().checked_sub(1) else {
            return std::ptr::null_mut();
        };
        GRANTS_LEFT.set(left);
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's contract is the system allocator's.
        let block = unsafe { System.alloc(layout) };
        if !block.is_null() {
            LIVE.set(LIVE.get() + layout.size() as isize);
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get() - layout.size() as isize);
        // SAFETY: `block` came from the system allocator.
        unsafe { System.dealloc(block, layout) }
    }
}

/// How many allocations `work` makes on this thread.
pub fn allocations(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

/// The bytes this thread has allocated and not freed.
pub fn live_bytes() -> isize {
    LIVE.get()
}

/// Runs `work` with every allocation after the first `grants` refused.
pub fn refusing_after<T>(grants: usize, work: impl FnOnce() -> T) -> T {
    GRANTS_LEFT.set(grants);
    let result = work();
    GRANTS_LEFT.set(usize::MAX);
    result
}

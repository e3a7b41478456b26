//! Keeps the CPU fed in the passes over all pairs.

use core::ops::Range;

use crate::prefetch::{Cache, LINE_BYTES, PAGE_BYTES};

/// Visits two slices of one length in step, eight items to a turn of the loop.
#[inline(always)]
pub(super) fn unrolled<A, B>(first: &[A], second: &[B], mut visit: impl FnMut(&A, &B)) {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<8>(), second.as_chunks::<8>());
    for (first, second) in first.iter().zip(second) {
        first.iter().zip(second).for_each(|(a, b)| visit(a, b));
    }
    first_rest
        .iter()
        .zip(second_rest)
        .for_each(|(a, b)| visit(a, b));
}

const UNCACHED_BYTES: usize = 2 << 20;
const WARMED_BYTES: Range<usize> = 32 << 10..UNCACHED_BYTES;

/// Fetches the batch a page past this one, where `pairs` are too many to be in a near cache. The
/// CPU's own prefetcher stops at the end of each page.
#[inline(always)]
pub(super) fn read_ahead<T>(pairs: &[T], batch: &[T]) {
    if size_of_val(pairs) >= UNCACHED_BYTES {
        let start = batch.as_ptr().cast::<u8>().wrapping_add(PAGE_BYTES);
        Cache::L1.prefetch_lines(start, size_of_val(batch));
    }
}

/// Fetches a scatter's target while its pairs are being counted, when memory has time to spare.
/// A frame's other work has long since pushed the target out of the near caches. The default
/// is idle.
#[derive(Default)]
pub(super) struct Warmer(Option<*const u8>);

impl Warmer {
    /// Idle if the target is small, or too large to stay in a near cache.
    pub(super) fn new<T>(target: *const T, len: usize) -> Self {
        let pays = WARMED_BYTES.contains(&(len * size_of::<T>()));
        Self(pays.then_some(target.cast()))
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, bytes: usize) {
        if let Some(next) = self.0 {
            Cache::L1.prefetch_lines(next, bytes);
            self.0 = Some(next.wrapping_add(bytes));
        }
    }
}

/// Fetches the cache line that a bucket fills next. The CPU's own prefetcher follows a few dozen
/// streams, and a scatter writes hundreds or thousands.
#[inline(always)]
pub(super) fn prefetch_next_line<T>(slot: *mut T) {
    Cache::L1.prefetch(slot.cast::<u8>().wrapping_add(LINE_BYTES));
}

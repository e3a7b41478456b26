//! Prefetching and moving for the counting passes, whose speed is limited by memory.

use core::ops::Range;

use super::slots::move_pair;
use crate::prefetch::{Cache, LINE_BYTES, PAGE_BYTES};

/// More than this does not stay in a cache that is close to the core.
const UNCACHED_BYTES: usize = 2 << 20;
const LARGE_TARGET_BYTES: usize = 512 << 10;
const PREFETCHED_TARGET_BYTES: Range<usize> = 32 << 10..UNCACHED_BYTES;

/// Whether a scatter of `len` items has a target that is larger than the second-level cache.
#[inline(always)]
pub(super) fn is_large_target<T>(len: usize) -> bool {
    len * size_of::<T>() >= LARGE_TARGET_BYTES
}

/// Fetches the batch a page past this one, if `pairs` are too many to be in the cache. The
/// CPU's own prefetcher stops at the end of each page.
#[inline(always)]
pub(super) fn prefetch_source<T>(pairs: &[T], batch: &[T]) {
    if size_of_val(pairs) >= UNCACHED_BYTES {
        let start = batch.as_ptr().cast::<u8>().wrapping_add(PAGE_BYTES);
        Cache::L1.prefetch_lines(start, size_of_val(batch));
    }
}

/// Fetches a scatter's target while its pairs are being counted, when the memory bus is not busy.
/// A frame's other work has long since evicted the target from the caches. The default value
/// fetches nothing.
#[derive(Default)]
pub(super) struct TargetPrefetcher(Option<*const u8>);

impl TargetPrefetcher {
    /// It fetches nothing if the target is small, or too large to stay in the cache.
    pub(super) fn new<T>(target: *const T, len: usize) -> Self {
        let helps = PREFETCHED_TARGET_BYTES.contains(&(len * size_of::<T>()));
        Self(helps.then_some(target.cast()))
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, bytes: usize) {
        if let Some(next) = self.0 {
            Cache::L1.prefetch_lines(next, bytes);
            self.0 = Some(next.wrapping_add(bytes));
        }
    }
}

/// Moves each of `pairs` to the next `slot` of its bucket.
///
/// All eight slots are taken before any pair is moved. That takes a quarter less time than one pair
/// after the other, where loads wait for the stores before them.
///
/// If the target `is_large`, it prefetches the line that each bucket fills next. The CPU's own
/// prefetcher follows a few dozen streams, and a scatter writes hundreds.
///
/// # Safety
///
/// Each slot is valid for writing a `T`, and lies outside `pairs`.
#[inline(always)]
pub(super) unsafe fn move_eight<T>(
    pairs: &[T; 8],
    buckets: [usize; 8],
    is_large: bool,
    mut slot: impl FnMut(usize) -> *mut T,
) {
    let mut slots = [core::ptr::null_mut(); 8];
    for index in 0..8 {
        slots[index] = slot(buckets[index]);
    }
    for (pair, &slot) in pairs.iter().zip(&slots) {
        // SAFETY: the caller vouches for the slot.
        unsafe { move_pair(pair, slot) };
    }
    if is_large {
        for slot in slots {
            Cache::L1.prefetch(slot.cast::<u8>().wrapping_add(LINE_BYTES));
        }
    }
}

//! Keeps the CPU fed in the passes over all pairs.

use core::ops::Range;

use super::room::move_pair;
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
const FAR_TARGET_BYTES: usize = 512 << 10;
const WARMED_BYTES: Range<usize> = 32 << 10..UNCACHED_BYTES;

/// Whether `len` items are too many to be in a near cache.
#[inline(always)]
fn is_uncached<T>(len: usize) -> bool {
    len * size_of::<T>() >= UNCACHED_BYTES
}

/// Whether a scatter of `len` items has a target that is larger than the second cache.
#[inline(always)]
pub(super) fn scatters_far<T>(len: usize) -> bool {
    len * size_of::<T>() >= FAR_TARGET_BYTES
}

/// Fetches the batch a page past this one, where `pairs` are too many to be in a near cache. The
/// CPU's own prefetcher stops at the end of each page.
#[inline(always)]
pub(super) fn read_ahead<T>(pairs: &[T], batch: &[T]) {
    if is_uncached::<T>(pairs.len()) {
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

/// Moves each of `pairs` to the next `slot` of its `bucket`, which may be read from the pair or from
/// its note.
///
/// Eight buckets are read, then eight slots taken, and only then are the pairs moved. That takes a
/// quarter less time than one pair after the other, where loads wait for the stores before them.
///
/// If the target `is_far`, it fetches the line that each bucket fills next. The CPU's own
/// prefetcher follows a few dozen streams, and a scatter writes hundreds.
///
/// # Safety
///
/// Each slot is valid for writing a `T`, and lies outside `pairs`.
#[inline(always)]
pub(super) unsafe fn move_to_slots<T, N>(
    pairs: &[T],
    notes: &[N],
    is_far: bool,
    bucket: impl Fn(&T, &N) -> usize,
    mut slot: impl FnMut(usize) -> *mut T,
) {
    let ((eights, rest), (notes, rest_notes)) = (pairs.as_chunks::<8>(), notes.as_chunks::<8>());
    for (pairs, notes) in eights.iter().zip(notes) {
        let (mut buckets, mut slots) = ([0; 8], [core::ptr::null_mut(); 8]);
        for index in 0..8 {
            buckets[index] = bucket(&pairs[index], &notes[index]);
        }
        for index in 0..8 {
            slots[index] = slot(buckets[index]);
        }
        for (pair, &slot) in pairs.iter().zip(&slots) {
            // SAFETY: the caller vouches for the slot.
            unsafe { move_pair(pair, slot) };
        }
        if is_far {
            for slot in slots {
                Cache::L1.prefetch(slot.cast::<u8>().wrapping_add(LINE_BYTES));
            }
        }
    }
    for (pair, note) in rest.iter().zip(rest_notes) {
        // SAFETY: as above.
        unsafe { move_pair(pair, slot(bucket(pair, note))) };
    }
}

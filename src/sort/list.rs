//! The sort's input: one or more lists of pairs, which are sorted as their concatenation.
//!
//! Once their pairs have been moved out, the lists serve as scratch memory.

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::slice;

use super::slots::cast_spare;

/// Spare memory in which counting stores the bucket of each pair, so that scattering need not
/// compute it again. It may be too short, or empty. The buckets of the pairs past its end are
/// computed twice.
pub(super) type BucketCache = [MaybeUninit<u16>];

/// # Safety
///
/// Until a list is written to, every method gives the same pairs, and the cache as it was left.
pub(super) unsafe trait List<T>: AsRef<[T]> + AsMut<[T]> {
    fn with_cache(&mut self) -> (&[T], &mut BucketCache);
    fn capacity(&self) -> usize;
    /// Replaces its pairs with `pairs`, which fit its capacity.
    fn refill(&mut self, pairs: &[T]);
}

// SAFETY: only `refill` changes the vector's length, items or spare capacity.
unsafe impl<T: Copy> List<T> for Vec<T> {
    fn with_cache(&mut self) -> (&[T], &mut BucketCache) {
        let (len, spare) = (self.len(), Vec::capacity(self) - self.len());
        let start = self.as_mut_ptr();
        // SAFETY: the two are disjoint parts of the vector's memory, which stays borrowed.
        unsafe {
            let spare = slice::from_raw_parts_mut(start.add(len).cast::<MaybeUninit<T>>(), spare);
            (slice::from_raw_parts(start, len), cast_spare(spare))
        }
    }

    fn capacity(&self) -> usize {
        Vec::capacity(self)
    }

    fn refill(&mut self, pairs: &[T]) {
        self.clear();
        self.extend_from_slice(pairs);
    }
}

/// A list in borrowed memory.
pub(super) struct SliceList<'a, T> {
    memory: &'a mut [T],
    len: usize,
    cache: &'a mut BucketCache,
}

impl<'a, T> SliceList<'a, T> {
    pub(super) fn new(memory: &'a mut [T], cache: &'a mut BucketCache) -> Self {
        let len = memory.len();
        Self { memory, len, cache }
    }
}

impl<T> AsRef<[T]> for SliceList<'_, T> {
    fn as_ref(&self) -> &[T] {
        &self.memory[..self.len]
    }
}

impl<T> AsMut<[T]> for SliceList<'_, T> {
    fn as_mut(&mut self) -> &mut [T] {
        &mut self.memory[..self.len]
    }
}

// SAFETY: it only hands out its fields.
unsafe impl<T: Copy> List<T> for SliceList<'_, T> {
    fn with_cache(&mut self) -> (&[T], &mut BucketCache) {
        (&self.memory[..self.len], self.cache)
    }

    fn capacity(&self) -> usize {
        self.memory.len()
    }

    fn refill(&mut self, pairs: &[T]) {
        self.memory[..pairs.len()].copy_from_slice(pairs);
        self.len = pairs.len();
    }
}

pub(super) fn total_len<T>(lists: &[impl AsRef<[T]>]) -> usize {
    lists.iter().map(|list| list.as_ref().len()).sum()
}

/// Copies `pairs` to one of `lists` if any has the capacity, and otherwise spreads them over the
/// first few. Returns the lists that now hold them.
pub(super) fn copy_to_lists<'l, T, L: List<T>>(mut pairs: &[T], lists: &'l mut [L]) -> &'l mut [L] {
    let fits = |list: &L| list.capacity() >= pairs.len();
    let first = lists.iter().position(fits).unwrap_or(0);
    let mut end = first;
    while !pairs.is_empty() {
        let (piece, rest) = pairs.split_at(lists[end].capacity().min(pairs.len()));
        lists[end].refill(piece);
        (pairs, end) = (rest, end + 1);
    }
    &mut lists[first..end]
}

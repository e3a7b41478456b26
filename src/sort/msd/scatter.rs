//! Counts pairs by a digit of their key and moves them to their buckets.

use core::mem::{self, MaybeUninit};

use crate::sort::RadixKey;
use crate::sort::fields::Fields;
use crate::sort::kernel::Cpu;
use crate::sort::list::{BucketCache, List};
use crate::sort::slots::{Slots, assume_init, init_with, move_pair};
use crate::sort::stream::{TargetPrefetcher, is_large_target, move_eight, prefetch_source};

/// Buckets are computed this many at a time, and only then used. Otherwise a digit's loads would
/// wait for earlier stores whose addresses are not known yet, which takes three times as long.
pub(super) const BATCH: usize = 64;

pub(super) type BucketBatch = [MaybeUninit<u16>; BATCH];

/// Says which bucket the key of a pair `(K, V)` belongs to. It is used through `dyn`, so that a
/// pass is compiled once for all digits.
///
/// # Safety
///
/// `bucket` always gives the same answer for one key, and that is below `buckets()`. `classify`
/// writes every slot, with that same answer.
pub(super) unsafe trait Digit<K: RadixKey, V>: Sync {
    fn buckets(&self) -> usize;
    fn bucket(&self, key: u64) -> usize;

    /// Writes the [`bucket`](Self::bucket) of every pair of `batch`.
    fn classify(&self, cpu: Cpu, batch: &[(K, V); BATCH], buckets: &mut BucketBatch) {
        let bucket = move |index: usize| self.bucket(batch[index].0.into()) as u16;
        cpu.with_features(move || init_with(buckets, bucket));
    }
}

// SAFETY: `extract` reads only its arguments, and its masks lie within the low `width` bits.
unsafe impl<K: RadixKey, V> Digit<K, V> for Fields<3> {
    fn buckets(&self) -> usize {
        1 << self.width()
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> usize {
        self.extract(key) as usize
    }
}

/// Moves the pairs of `lists` to `target`, which has the same length, stably ordered by `digit`.
///
/// Returns the filled target, and the position at which each bucket ends, kept in `table`.
pub(super) fn distribute<'a, 't, K: RadixKey, V: Copy>(
    cpu: Cpu,
    lists: &mut [impl List<(K, V)>],
    digit: &dyn Digit<K, V>,
    mut target: Slots<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    let (start, len) = (target.as_mut_ptr(), target.len());
    let cursors = init_with(&mut table[..digit.buckets()], |_| 0);
    let mut prefetcher = TargetPrefetcher::new(start, len);
    for (pairs, cache) in lists.iter_mut().map(List::with_cache) {
        count(cpu, pairs, cache, digit, cursors, &mut prefetcher);
    }
    counts_to_cursors::<(K, V)>(cursors, digit.buckets(), len);
    for (pairs, cache) in lists.iter_mut().map(List::with_cache) {
        // SAFETY: each cursor starts a range of the target as long as its bucket's count.
        unsafe { scatter(cpu, pairs, cache, digit, cursors, start, len) };
    }
    // SAFETY: those ranges tile the target, and each is now full.
    let pairs = unsafe { target.assume_filled() };
    (pairs, cursors_to_ends::<(K, V)>(cursors))
}

/// Replaces each count by the offset in bytes at which those pairs start. `rows` has a row for each
/// part of the input. Within a bucket earlier parts come first, which keeps the sort stable.
#[inline(always)]
pub(super) fn counts_to_cursors<T>(rows: &mut [usize], buckets: usize, len: usize) {
    let mut total = 0;
    for bucket in 0..buckets {
        for slot in rows[bucket..].iter_mut().step_by(buckets) {
            total += mem::replace(slot, total * size_of::<T>());
        }
    }
    assert_eq!(total, len);
}

pub(super) fn cursors_to_ends<T>(cursors: &mut [usize]) -> &[usize] {
    cursors
        .iter_mut()
        .for_each(|cursor| *cursor /= size_of::<T>());
    cursors
}

/// The bucket of eight neighbours, if they share one, as the draws of one object often do. Updating
/// its counter once avoids eight updates that each wait for the one before.
#[inline(always)]
fn common_bucket(buckets: &[u16; 8]) -> Option<usize> {
    // SAFETY: the sizes are the same, and all bits are valid in either.
    let [first, second] = unsafe { mem::transmute::<[u16; 8], [u64; 2]>(*buckets) };
    ((first ^ second) | (first ^ first.rotate_left(16)) == 0).then_some(buckets[0].into())
}

/// Adds `pairs` to `counts`, and stores the buckets of as many whole batches as fit in `cache`.
#[inline(never)]
pub(super) fn count<K: RadixKey, V>(
    cpu: Cpu,
    pairs: &[(K, V)],
    cache: &mut BucketCache,
    digit: &dyn Digit<K, V>,
    counts: &mut [usize],
    prefetcher: &mut TargetPrefetcher,
) {
    assert_eq!(counts.len(), digit.buckets());
    // SAFETY: a digit's buckets are below `buckets()`.
    let mut add = |bucket: usize, count| *unsafe { counts.get_unchecked_mut(bucket) } += count;
    let (batches, rest) = pairs.as_chunks();
    let mut cache = cache.as_chunks_mut().0.iter_mut();
    let mut uncached = [MaybeUninit::uninit(); BATCH];
    for batch in batches {
        prefetch_source(pairs, batch);
        prefetcher.advance(size_of_val(batch));
        let buckets = cache.next().unwrap_or(&mut uncached);
        digit.classify(cpu, batch, buckets);
        // SAFETY: a digit writes every slot.
        let buckets = unsafe { assume_init(buckets) };
        for eight in buckets.as_chunks().0 {
            match common_bucket(eight) {
                Some(bucket) => add(bucket, eight.len()),
                None => eight.iter().for_each(|&bucket| add(bucket.into(), 1)),
            }
        }
    }
    rest.iter()
        .for_each(|pair| add(digit.bucket(pair.0.into()), 1));
}

/// Moves `pairs` to their buckets in a `target` of `len` pairs.
///
/// # Safety
///
/// `cache` is as [`count`] left it for these pairs and this digit. `cursors` has a byte offset
/// for each bucket. From each on, `target` has room that nothing else uses for all of `pairs` that
/// fall into that bucket.
#[inline(never)]
pub(super) unsafe fn scatter<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &[(K, V)],
    cache: &BucketCache,
    digit: &dyn Digit<K, V>,
    cursors: &mut [usize],
    target: *mut (K, V),
    len: usize,
) {
    // SAFETY: the caller vouches for the cursor and for the room behind it.
    let mut slot = move |bucket: usize, count: usize| unsafe {
        let cursor = cursors.get_unchecked_mut(bucket);
        target.byte_add(mem::replace(cursor, *cursor + count * size_of::<(K, V)>()))
    };
    let is_large = is_large_target::<(K, V)>(len);
    let (batches, rest) = pairs.as_chunks();
    let mut cache = cache.as_chunks().0.iter();
    let mut uncached = [MaybeUninit::uninit(); BATCH];
    for batch in batches {
        prefetch_source(pairs, batch);
        let buckets = match cache.next() {
            Some(cached) => cached,
            None => {
                digit.classify(cpu, batch, &mut uncached);
                &uncached
            }
        };
        // SAFETY: the digit wrote every slot, just now or while counting.
        let buckets = unsafe { assume_init(buckets) }.as_chunks().0;
        for (pairs, buckets) in batch.as_chunks::<8>().0.iter().zip(buckets) {
            // SAFETY: as for the cursors.
            unsafe {
                match common_bucket(buckets) {
                    Some(bucket) => move_pair(pairs, slot(bucket, pairs.len()).cast()),
                    None => move_eight(pairs, buckets.map(usize::from), is_large, |bucket| {
                        slot(bucket, 1)
                    }),
                }
            }
        }
    }
    for pair in rest {
        // SAFETY: as for the cursors.
        unsafe { move_pair(pair, slot(digit.bucket(pair.0.into()), 1)) };
    }
}

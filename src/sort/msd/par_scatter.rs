//! Counts and scatters on rayon's threads, each with a part of the input.

use core::array;
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicPtr, Ordering};

use rayon::prelude::*;

use super::scatter::{Digit, count, counts_to_cursors, cursors_to_ends, scatter};
use crate::sort::RadixKey;
use crate::sort::kernel::Cpu;
use crate::sort::list::BucketCache;
use crate::sort::slots::{Slots, init_with};
use crate::sort::stream::TargetPrefetcher;

/// The most threads that share one scatter. It is bound by memory well before that.
pub(in crate::sort) const MAX_PARTS: usize = 8;

/// [`distribute`](super::scatter::distribute) on rayon's threads. `table` is cut into a row for
/// each part of the input. `cache` has a slot for each position in it, or is shorter.
pub(super) fn par_distribute<'a, 't, K: RadixKey, V: Copy + Send + Sync>(
    cpu: Cpu,
    lists: &[impl AsRef<[(K, V)]> + Sync],
    mut cache: &mut BucketCache,
    digit: &dyn Digit<K, V>,
    mut target: Slots<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    let (len, buckets) = (target.len(), digit.buckets());
    let parts = rayon::current_num_threads().min(MAX_PARTS);
    let part_len = len.div_ceil(parts);
    let pieces = |part: usize| {
        let mut passed = 0;
        lists.iter().map(move |list| {
            let list = list.as_ref();
            let local = |position: usize| position.saturating_sub(passed).min(list.len());
            let piece = &list[local(part * part_len)..local((part + 1) * part_len)];
            passed += list.len();
            piece
        })
    };

    let mut cache: [_; MAX_PARTS] = array::from_fn(|_| take(&mut cache, part_len));

    let rows = init_with(&mut table[..parts * buckets], |_| 0);
    let shares = rows.par_chunks_mut(buckets).zip(&mut cache).enumerate();
    shares.for_each(|(part, (counts, cache))| {
        let (mut cache, mut prefetcher) = (&mut **cache, TargetPrefetcher::default());
        for piece in pieces(part) {
            let cache = take(&mut cache, piece.len());
            count(cpu, piece, cache, digit, counts, &mut prefetcher);
        }
    });
    counts_to_cursors::<(K, V)>(rows, buckets, len);
    // Atomic only so that threads may share the pointer.
    let start = AtomicPtr::new(target.as_mut_ptr());
    let shares = rows.par_chunks_mut(buckets).zip(&mut cache).enumerate();
    shares.for_each(|(part, (cursors, cache))| {
        let (mut cache, start) = (&mut **cache, start.load(Ordering::Relaxed));
        for piece in pieces(part) {
            let cache = take(&mut cache, piece.len());
            // SAFETY: the cache is cut as it was for counting. Each part has a range of its
            // own in each bucket, as long as its count.
            unsafe { scatter(cpu, piece, cache, digit, cursors, start, len) };
        }
    });
    // SAFETY: those ranges tile the target, and each is now full.
    let pairs = unsafe { target.assume_filled() };
    (
        pairs,
        cursors_to_ends::<(K, V)>(&mut rows[(parts - 1) * buckets..]),
    )
}

/// Cuts up to `len` slots off the front of `cache`.
fn take<'n>(cache: &mut &'n mut BucketCache, len: usize) -> &'n mut BucketCache {
    let len = len.min(cache.len());
    cache.split_off_mut(..len).unwrap_or_default()
}

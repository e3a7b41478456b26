//! Counts pairs by a digit of their key and moves them to their buckets.

use core::mem::MaybeUninit;
use core::ptr;

use super::RadixKey;
use super::fields::Fields;
use super::room::{Notes, Room, Source, init_with};

/// Says which bucket a key belongs to.
///
/// # Safety
///
/// `bucket` always gives the same answer for one key, and that is below `buckets()`. A costly
/// digit's buckets fit a `u16`.
pub(super) unsafe trait Digit {
    /// Whether `bucket` reads a table, and so is worth batching and noting down.
    const COSTLY: bool;

    fn buckets(&self) -> usize;
    fn bucket(&self, key: u64) -> usize;
}

// SAFETY: `extract` reads only its arguments, and its masks lie within the low `width` bits.
unsafe impl<const N: usize> Digit for Fields<N> {
    const COSTLY: bool = false;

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
#[inline(always)]
pub(super) fn distribute<'a, 't, K: RadixKey, V: Copy>(
    lists: &mut [impl Source<(K, V)>],
    digit: &impl Digit,
    mut target: Room<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    let cursors = init_with(&mut table[..digit.buckets()], |_| 0);
    for list in lists.iter_mut() {
        let (pairs, notes) = list.with_notes();
        count(pairs, notes, digit, cursors);
    }
    let mut total = 0;
    for cursor in cursors.iter_mut() {
        total += core::mem::replace(cursor, total);
    }
    assert_eq!(total, target.len());
    for list in lists {
        let (pairs, notes) = list.with_notes();
        // SAFETY: each cursor starts a stretch of the target as long as its bucket's count.
        unsafe { scatter(pairs, notes, digit, cursors, target.as_mut_ptr()) };
    }
    // SAFETY: those stretches tile the target, and each is now full.
    (unsafe { target.assume_filled() }, cursors)
}

/// Buckets of a costly digit are worked out this many at a time, and only then used. Taken pair by
/// pair, the digit's loads queue behind stores whose addresses it has yet to give.
const BATCH: usize = 64;

/// Adds `pairs` to `counts`, and notes the buckets of as many whole batches as `notes` takes.
#[inline(never)]
fn count<K: RadixKey, V, D: Digit>(
    pairs: &[(K, V)],
    notes: &mut Notes,
    digit: &D,
    counts: &mut [usize],
) {
    assert_eq!(counts.len(), digit.buckets());
    // SAFETY: a digit's buckets are below `buckets()`.
    let mut add = |bucket: usize| *unsafe { counts.get_unchecked_mut(bucket) } += 1;
    let (batches, rest) = if D::COSTLY {
        pairs.as_chunks()
    } else {
        (&[][..], pairs)
    };
    let mut notes = notes.as_chunks_mut().0.iter_mut();
    let mut unnoted = [MaybeUninit::uninit(); BATCH];
    for batch in batches {
        let buckets = classify(batch, digit, notes.next().unwrap_or(&mut unnoted));
        unrolled(buckets, buckets, |&bucket, _| add(bucket.into()));
    }
    unrolled(rest, rest, |pair, _| add(digit.bucket(pair.0.into())));
}

/// # Safety
///
/// `notes` are as [`count`] left them for these pairs and this digit. `cursors` has an entry for
/// each bucket. From each on, `target` has room that nothing else uses for all of `pairs` that fall
/// into that bucket.
#[inline(never)]
unsafe fn scatter<K: RadixKey, V: Copy, D: Digit>(
    pairs: &[(K, V)],
    notes: &Notes,
    digit: &D,
    cursors: &mut [usize],
    target: *mut (K, V),
) {
    // SAFETY: the caller vouches for the cursor and for the room behind it.
    let mut place = |pair: &(K, V), bucket: usize| unsafe {
        let cursor = cursors.get_unchecked_mut(bucket);
        let slot = target.add(*cursor);
        *cursor += 1;
        // One wide move, where an assignment would move key and value apart.
        ptr::copy_nonoverlapping(pair, slot, 1);
        prefetch(slot.cast::<u8>().wrapping_add(PREFETCH_BYTES));
    };
    let (batches, rest) = if D::COSTLY {
        pairs.as_chunks()
    } else {
        (&[][..], pairs)
    };
    let mut notes = notes.as_chunks::<BATCH>().0.iter();
    let mut unnoted = [MaybeUninit::uninit(); BATCH];
    for batch in batches {
        let buckets = match notes.next() {
            // SAFETY: `count` wrote this batch of notes.
            Some(noted) => unsafe { noted.assume_init_ref() },
            None => classify(batch, digit, &mut unnoted),
        };
        unrolled(batch, buckets, |pair, &bucket| place(pair, bucket.into()));
    }
    unrolled(rest, rest, |pair, _| {
        place(pair, digit.bucket(pair.0.into()))
    });
}

#[inline(always)]
fn classify<'b, K: RadixKey, V>(
    batch: &[(K, V); BATCH],
    digit: &impl Digit,
    buckets: &'b mut [MaybeUninit<u16>; BATCH],
) -> &'b [u16] {
    for (pairs, buckets) in batch
        .as_chunks::<8>()
        .0
        .iter()
        .zip(buckets.as_chunks_mut::<8>().0)
    {
        init_with(buckets, |index| digit.bucket(pairs[index].0.into()) as u16);
    }
    // SAFETY: a batch is a whole number of eights, and each was just written.
    unsafe { buckets.assume_init_ref() }
}

/// Visits two slices of one length in step, eight items to a turn of the loop.
#[inline(always)]
fn unrolled<A, B>(first: &[A], second: &[B], mut visit: impl FnMut(&A, &B)) {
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

/// How far ahead of a bucket's cursor its memory is fetched: one cache line.
const PREFETCH_BYTES: usize = 64;

/// The CPU's own prefetcher follows a few dozen streams, and a scatter writes thousands.
#[inline(always)]
fn prefetch(address: *const u8) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: SSE is enabled, and a prefetch accepts any address.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    let _ = address;
}

/// The most threads that share one scatter. It is bound by memory well before that.
#[cfg(feature = "rayon")]
pub(super) const MAX_PARTS: usize = 8;

/// [`distribute`] on rayon's threads. `table` is cut into a row for each part of the input.
#[cfg(feature = "rayon")]
pub(super) fn par_distribute<'a, 't, K: RadixKey, V: Copy + Send + Sync>(
    lists: &[impl AsRef<[(K, V)]> + Sync],
    digit: &(impl Digit + Sync),
    mut target: Room<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    use core::sync::atomic::{AtomicPtr, Ordering};

    use rayon::prelude::*;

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

    let rows = init_with(&mut table[..parts * buckets], |_| 0);
    rows.par_chunks_mut(buckets)
        .enumerate()
        .for_each(|(part, counts)| {
            pieces(part).for_each(|piece| count(piece, &mut [], digit, counts));
        });
    // Within a bucket, earlier parts come first: that keeps the sort stable.
    let mut total = 0;
    for bucket in 0..buckets {
        for part in 0..parts {
            total += core::mem::replace(&mut rows[part * buckets + bucket], total);
        }
    }
    assert_eq!(total, len);
    // Atomic only so that threads may share the pointer.
    let start = AtomicPtr::new(target.as_mut_ptr());
    rows.par_chunks_mut(buckets)
        .enumerate()
        .for_each(|(part, cursors)| {
            for piece in pieces(part) {
                // SAFETY: each part has a stretch of its own in each bucket, as long as its count.
                unsafe { scatter(piece, &[], digit, cursors, start.load(Ordering::Relaxed)) };
            }
        });
    // SAFETY: those stretches tile the target, and each is now full.
    (
        unsafe { target.assume_filled() },
        &rows[(parts - 1) * buckets..],
    )
}

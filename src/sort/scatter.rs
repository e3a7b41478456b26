//! Counts pairs by a digit of their key and moves them to their buckets.

use core::mem::MaybeUninit;
use core::ptr;

use super::RadixKey;
use super::fields::Fields;
use super::kernel::Cpu;
use super::room::{Notes, Room, Source, init_with};
use super::stream::{prefetch_next_line, read_ahead, unrolled};

/// Says which bucket a key belongs to.
///
/// # Safety
///
/// `bucket` always gives the same answer for one key, and that is below `buckets()`. A costly
/// digit's buckets fit a `u16`, and `classify` writes just those.
pub(super) unsafe trait Digit {
    /// Whether `bucket` reads a table, and so is worth batching and noting down.
    const COSTLY: bool;

    fn buckets(&self) -> usize;
    fn bucket(&self, key: u64) -> usize;

    /// Writes the [`bucket`](Self::bucket) of every pair of `batch`.
    #[inline(always)]
    fn classify<K: RadixKey, V>(
        &self,
        batch: &Batch<(K, V)>,
        buckets: &mut Batch<MaybeUninit<u16>>,
    ) {
        classify_with(batch, buckets, |key| self.bucket(key));
    }
}

// SAFETY: `extract` reads only its arguments, and its masks lie within the low `width` bits.
unsafe impl<const N: usize> Digit for Fields<N> {
    const COSTLY: bool = N > 1;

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
    lists: &mut [impl Source<(K, V)>],
    digit: &impl Digit,
    mut target: Room<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    let cursors = init_with(&mut table[..digit.buckets()], |_| 0);
    for list in lists.iter_mut() {
        let (pairs, notes) = list.with_notes();
        cpu.run(
            #[inline(always)]
            || count(pairs, notes, digit, cursors),
        );
    }
    counts_to_cursors::<(K, V)>(cursors, digit.buckets(), target.len());
    for list in lists {
        let (pairs, notes) = list.with_notes();
        // SAFETY: each cursor starts a stretch of the target as long as its bucket's count.
        cpu.run(
            #[inline(always)]
            || unsafe { scatter(pairs, notes, digit, cursors, target.as_mut_ptr()) },
        );
    }
    // SAFETY: those stretches tile the target, and each is now full.
    (
        unsafe { target.assume_filled() },
        cursors_to_ends::<(K, V)>(cursors),
    )
}

/// Replaces each count by the offset in bytes at which those pairs start. `rows` has a row for each
/// part of the input. Within a bucket earlier parts come first, which keeps the sort stable.
#[inline(always)]
fn counts_to_cursors<T>(rows: &mut [usize], buckets: usize, len: usize) {
    let mut total = 0;
    for bucket in 0..buckets {
        for slot in rows[bucket..].iter_mut().step_by(buckets) {
            total += core::mem::replace(slot, total * size_of::<T>());
        }
    }
    assert_eq!(total, len);
}

fn cursors_to_ends<T>(cursors: &mut [usize]) -> &[usize] {
    cursors
        .iter_mut()
        .for_each(|cursor| *cursor /= size_of::<T>());
    cursors
}

/// Buckets of a costly digit are worked out this many at a time, and only then used. Taken pair by
/// pair, the digit's loads queue behind stores whose addresses it has yet to give.
const BATCH: usize = 64;

pub(super) type Batch<T> = [T; BATCH];

/// Adds `pairs` to `counts`, and notes the buckets of as many whole batches as `notes` takes.
#[inline(always)]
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
        read_ahead(pairs, batch);
        let buckets = classify(batch, digit, notes.next().unwrap_or(&mut unnoted));
        unrolled(buckets, buckets, |&bucket, _| add(bucket.into()));
    }
    unrolled(rest, rest, |pair, _| add(digit.bucket(pair.0.into())));
}

/// # Safety
///
/// `notes` are as [`count`] left them for these pairs and this digit. `cursors` has a byte offset
/// for each bucket. From each on, `target` has room that nothing else uses for all of `pairs` that fall
/// into that bucket.
#[inline(always)]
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
        let slot = target.byte_add(*cursor);
        *cursor += size_of::<(K, V)>();
        // One wide move, where an assignment would move key and value apart.
        ptr::copy_nonoverlapping(pair, slot, 1);
        prefetch_next_line(slot);
    };
    let (batches, rest) = if D::COSTLY {
        pairs.as_chunks()
    } else {
        (&[][..], pairs)
    };
    let mut notes = notes.as_chunks::<BATCH>().0.iter();
    let mut unnoted = [MaybeUninit::uninit(); BATCH];
    for batch in batches {
        read_ahead(pairs, batch);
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
    batch: &Batch<(K, V)>,
    digit: &impl Digit,
    buckets: &'b mut Batch<MaybeUninit<u16>>,
) -> &'b [u16] {
    digit.classify(batch, buckets);
    // SAFETY: a digit writes every bucket of the batch.
    unsafe { buckets.assume_init_ref() }
}

#[inline(always)]
pub(super) fn classify_with<K: RadixKey, V>(
    batch: &Batch<(K, V)>,
    buckets: &mut Batch<MaybeUninit<u16>>,
    bucket: impl Fn(u64) -> usize,
) {
    let eights = batch.as_chunks::<8>().0.iter();
    for (pairs, buckets) in eights.zip(buckets.as_chunks_mut::<8>().0) {
        init_with(buckets, |index| bucket(pairs[index].0.into()) as u16);
    }
}

/// The most threads that share one scatter. It is bound by memory well before that.
#[cfg(feature = "rayon")]
pub(super) const MAX_PARTS: usize = 8;

/// [`distribute`] on rayon's threads. `table` is cut into a row for each part of the input.
#[cfg(feature = "rayon")]
pub(super) fn par_distribute<'a, 't, K: RadixKey, V: Copy + Send + Sync>(
    cpu: Cpu,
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
            pieces(part).for_each(|piece| {
                cpu.run(
                    #[inline(always)]
                    || count(piece, &mut [], digit, counts),
                )
            });
        });
    counts_to_cursors::<(K, V)>(rows, buckets, len);
    // Atomic only so that threads may share the pointer.
    let start = AtomicPtr::new(target.as_mut_ptr());
    rows.par_chunks_mut(buckets)
        .enumerate()
        .for_each(|(part, cursors)| {
            for piece in pieces(part) {
                // SAFETY: each part has a stretch of its own in each bucket, as long as its count.
                cpu.run(
                    #[inline(always)]
                    || unsafe {
                        scatter(piece, &[], digit, cursors, start.load(Ordering::Relaxed))
                    },
                );
            }
        });
    // SAFETY: those stretches tile the target, and each is now full.
    (
        unsafe { target.assume_filled() },
        cursors_to_ends::<(K, V)>(&mut rows[(parts - 1) * buckets..]),
    )
}

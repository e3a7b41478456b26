//! Counts pairs by a digit of their key and moves them to their buckets.

use core::mem::{self, MaybeUninit};

use super::RadixKey;
use super::fields::Fields;
use super::kernel::Cpu;
use super::room::{Notes, PairRoom, Source, assume_init, init_with, move_pair};
use super::stream::{Warmer, move_to_slots, read_ahead, scatters_far, unrolled};

/// Buckets are worked out this many at a time, and only then used. Taken pair by pair, a digit's
/// loads would queue behind stores whose addresses it has yet to give, at three times the cost.
const BATCH: usize = 64;

pub(super) type PairBatch<T> = [T; BATCH];

/// Says which bucket a key belongs to.
///
/// # Safety
///
/// `bucket` always gives the same answer for one key, and that is below `buckets()`. `classify`
/// writes every slot, with that same answer cut to 16 bits.
pub(super) unsafe trait Digit {
    fn buckets(&self) -> usize;
    fn bucket(&self, key: u64) -> usize;

    /// Writes the [`bucket`](Self::bucket) of every pair of `batch`.
    #[inline(always)]
    fn classify<K: RadixKey, V>(
        &self,
        batch: &PairBatch<(K, V)>,
        buckets: &mut PairBatch<MaybeUninit<u16>>,
    ) {
        init_with(buckets, |index| self.bucket(batch[index].0.into()) as u16);
    }
}

// SAFETY: `extract` reads only its arguments, and its masks lie within the low `width` bits.
unsafe impl<const N: usize> Digit for Fields<N> {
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
    mut target: PairRoom<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    let cursors = init_with(&mut table[..digit.buckets()], |_| 0);
    let mut warmer = Warmer::new(target.as_mut_ptr(), target.len());
    for list in lists.iter_mut() {
        let (pairs, notes) = list.with_notes();
        count(cpu, pairs, notes, digit, cursors, &mut warmer);
    }
    counts_to_cursors::<(K, V)>(cursors, digit.buckets(), target.len());
    for list in lists {
        let (pairs, notes) = list.with_notes();
        // SAFETY: each cursor starts a stretch of the target as long as its bucket's count.
        unsafe {
            scatter(
                cpu,
                pairs,
                notes,
                digit,
                cursors,
                target.as_mut_ptr(),
                target.len(),
            )
        };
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

/// Adds `pairs` to `counts`, and notes the buckets of as many whole batches as `notes` takes.
#[inline(never)]
pub(super) fn count<K: RadixKey, V>(
    cpu: Cpu,
    pairs: &[(K, V)],
    notes: &mut Notes,
    digit: &impl Digit,
    counts: &mut [usize],
    warmer: &mut Warmer,
) {
    assert_eq!(counts.len(), digit.buckets());
    cpu.run(
        #[inline(always)]
        move || {
            // SAFETY: a digit's buckets are below `buckets()`.
            let mut add = |bucket: usize| *unsafe { counts.get_unchecked_mut(bucket) } += 1;
            let (batches, rest) = pairs.as_chunks();
            let mut notes = notes.as_chunks_mut().0.iter_mut();
            let mut unnoted = [MaybeUninit::uninit(); BATCH];
            for batch in batches {
                read_ahead(pairs, batch);
                warmer.advance(size_of_val(batch));
                let buckets = notes.next().unwrap_or(&mut unnoted);
                digit.classify(batch, buckets);
                // SAFETY: a digit writes every slot.
                let buckets = unsafe { assume_init(buckets) };
                unrolled(buckets, buckets, |&bucket, _| add(bucket.into()));
            }
            rest.iter()
                .for_each(|pair| add(digit.bucket(pair.0.into())));
        },
    );
}

/// Moves `pairs` to their buckets in a `target` of `len` pairs.
///
/// # Safety
///
/// `notes` are as [`count`] left them for these pairs and this digit. `cursors` has a byte offset
/// for each bucket. From each on, `target` has room that nothing else uses for all of `pairs` that
/// fall into that bucket.
#[inline(never)]
pub(super) unsafe fn scatter<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &[(K, V)],
    notes: &Notes,
    digit: &impl Digit,
    cursors: &mut [usize],
    target: *mut (K, V),
    len: usize,
) {
    cpu.run(
        #[inline(always)]
        move || {
            // SAFETY: the caller vouches for the cursor and for the room behind it.
            let mut slot = move |bucket: usize| unsafe {
                let cursor = cursors.get_unchecked_mut(bucket);
                target.byte_add(mem::replace(cursor, *cursor + size_of::<(K, V)>()))
            };
            let is_far = scatters_far::<(K, V)>(len);
            let (batches, rest) = pairs.as_chunks();
            let mut notes = notes.as_chunks().0.iter();
            let mut unnoted = [MaybeUninit::uninit(); BATCH];
            for batch in batches {
                read_ahead(pairs, batch);
                let buckets = match notes.next() {
                    Some(noted) => noted,
                    None => {
                        digit.classify(batch, &mut unnoted);
                        &unnoted
                    }
                };
                // SAFETY: the digit wrote every slot, just now or while counting.
                unsafe {
                    let noted = |_: &_, &bucket: &u16| bucket.into();
                    move_to_slots(batch, assume_init(buckets), is_far, noted, &mut slot);
                }
            }
            for pair in rest {
                // SAFETY: as for the cursors.
                unsafe { move_pair(pair, slot(digit.bucket(pair.0.into()))) };
            }
        },
    );
}

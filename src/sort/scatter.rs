//! Counts pairs by a digit of their key and moves them to their buckets.

use core::mem::MaybeUninit;
use core::ptr;

use super::RadixKey;
use super::fields::Fields;

/// Says which bucket a key belongs to.
///
/// # Safety
///
/// `bucket` always gives the same answer for one key, and that is below `buckets()`.
pub(super) unsafe trait Digit {
    fn buckets(&self) -> usize;
    fn bucket(&self, key: u64) -> usize;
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

/// Fills `slots` with `item(index)`, in order.
#[inline(always)]
pub(super) fn init_with<T>(
    slots: &mut [MaybeUninit<T>],
    mut item: impl FnMut(usize) -> T,
) -> &mut [T] {
    for (index, slot) in slots.iter_mut().enumerate() {
        slot.write(item(index));
    }
    // SAFETY: the loop wrote every slot.
    unsafe { slots.assume_init_mut() }
}

/// Memory that pairs are about to be written to. It may hold pairs already, which is why nothing
/// but a pair can be written through it.
pub(super) struct Room<'a, T>(&'a mut [MaybeUninit<T>]);

impl<'a, T: Copy> Room<'a, T> {
    pub(super) fn fresh(room: &'a mut [MaybeUninit<T>]) -> Self {
        Self(room)
    }

    pub(super) fn over(pairs: &'a mut [T]) -> Self {
        // SAFETY: the layouts are the same, and this module writes only valid `T`s to a room.
        Self(unsafe { &mut *(ptr::from_mut(pairs) as *mut [MaybeUninit<T>]) })
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Copies `pairs` to the start, and returns the copy.
    pub(super) fn hold(&mut self, pairs: &[T]) -> &mut [T] {
        self.0[..pairs.len()].write_copy_of_slice(pairs)
    }
}

/// Moves the pairs of `lists` to `target`, which has the same length, stably ordered by `digit`.
///
/// Returns the filled target, and the position at which each bucket ends, kept in `table`.
#[inline(always)]
pub(super) fn distribute<'a, 't, K: RadixKey, V: Copy>(
    lists: &[impl AsRef<[(K, V)]>],
    digit: &impl Digit,
    target: Room<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    let cursors = init_with(&mut table[..digit.buckets()], |_| 0);
    for list in lists {
        count(list.as_ref(), digit, cursors);
    }
    let mut total = 0;
    for cursor in cursors.iter_mut() {
        total += core::mem::replace(cursor, total);
    }
    assert_eq!(total, target.0.len());
    for list in lists {
        // SAFETY: each cursor starts a stretch of the target as long as its bucket's count.
        unsafe { scatter(list.as_ref(), digit, cursors, target.0.as_mut_ptr().cast()) };
    }
    // SAFETY: those stretches tile the target, and each is now full.
    (unsafe { target.0.assume_init_mut() }, cursors)
}

#[inline(never)]
fn count<K: RadixKey, V>(pairs: &[(K, V)], digit: &impl Digit, counts: &mut [usize]) {
    assert_eq!(counts.len(), digit.buckets());
    unrolled(pairs, |pair| {
        // SAFETY: a digit's buckets are below `buckets()`.
        *unsafe { counts.get_unchecked_mut(digit.bucket(pair.0.into())) } += 1;
    });
}

/// # Safety
///
/// `cursors` has an entry for each bucket. From each on, `target` has room that nothing else uses
/// for all of `pairs` that fall into that bucket.
#[inline(never)]
unsafe fn scatter<K: RadixKey, V: Copy>(
    pairs: &[(K, V)],
    digit: &impl Digit,
    cursors: &mut [usize],
    target: *mut (K, V),
) {
    unrolled(pairs, |pair| {
        // SAFETY: the caller vouches for the cursor and for the room behind it.
        unsafe {
            let cursor = cursors.get_unchecked_mut(digit.bucket(pair.0.into()));
            let slot = target.add(*cursor);
            *cursor += 1;
            // One wide move, where an assignment would move key and value apart.
            ptr::copy_nonoverlapping(pair, slot, 1);
            prefetch(slot.cast::<u8>().wrapping_add(PREFETCH_BYTES));
        }
    });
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

#[inline(always)]
fn unrolled<T>(items: &[T], mut visit: impl FnMut(&T)) {
    let (fours, rest) = items.as_chunks();
    for [a, b, c, d] in fours {
        visit(a);
        visit(b);
        visit(c);
        visit(d);
    }
    rest.iter().for_each(visit);
}

/// The most threads that share one scatter. It is bound by memory well before that.
#[cfg(feature = "rayon")]
pub(super) const MAX_PARTS: usize = 8;

/// [`distribute`] on rayon's threads. `table` is cut into a row for each part of the input.
#[cfg(feature = "rayon")]
pub(super) fn par_distribute<'a, 't, K: RadixKey, V: Copy + Send + Sync>(
    lists: &[impl AsRef<[(K, V)]> + Sync],
    digit: &(impl Digit + Sync),
    target: Room<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    use core::sync::atomic::{AtomicPtr, Ordering};

    use rayon::prelude::*;

    let (len, buckets) = (target.0.len(), digit.buckets());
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
            pieces(part).for_each(|piece| count(piece, digit, counts));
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
    let start = AtomicPtr::new(target.0.as_mut_ptr().cast());
    rows.par_chunks_mut(buckets)
        .enumerate()
        .for_each(|(part, cursors)| {
            for piece in pieces(part) {
                // SAFETY: each part has a stretch of its own in each bucket, as long as its count.
                unsafe { scatter(piece, digit, cursors, start.load(Ordering::Relaxed)) };
            }
        });
    // SAFETY: those stretches tile the target, and each is now full.
    (
        unsafe { target.0.assume_init_mut() },
        &rows[(parts - 1) * buckets..],
    )
}

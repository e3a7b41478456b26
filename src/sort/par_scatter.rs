//! Counts and scatters on rayon's threads, each with a part of the input.

use core::array;
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicPtr, Ordering};

use rayon::prelude::*;

use super::RadixKey;
use super::kernel::Cpu;
use super::room::{Notes, PairRoom, init_with};
use super::scatter::{Digit, count, counts_to_cursors, cursors_to_ends, scatter};
use super::stream::Warmer;

/// The most threads that share one scatter. It is bound by memory well before that.
pub(super) const MAX_PARTS: usize = 8;

/// [`distribute`](super::scatter::distribute) on rayon's threads. `table` is cut into a row for
/// each part of the input. `notes` has a place for each position in it, or is shorter.
pub(super) fn par_distribute<'a, 't, K: RadixKey, V: Copy + Send + Sync>(
    cpu: Cpu,
    lists: &[impl AsRef<[(K, V)]> + Sync],
    mut notes: &mut Notes,
    digit: &(impl Digit + Sync),
    mut target: PairRoom<'a, (K, V)>,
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

    let mut notes: [_; MAX_PARTS] = array::from_fn(|_| take(&mut notes, part_len));

    let rows = init_with(&mut table[..parts * buckets], |_| 0);
    let shares = rows.par_chunks_mut(buckets).zip(&mut notes).enumerate();
    shares.for_each(|(part, (counts, notes))| {
        let (mut notes, mut warmer) = (&mut **notes, Warmer::default());
        for piece in pieces(part) {
            let notes = take(&mut notes, piece.len());
            count(cpu, piece, notes, digit, counts, &mut warmer);
        }
    });
    counts_to_cursors::<(K, V)>(rows, buckets, len);
    // Atomic only so that threads may share the pointer.
    let start = AtomicPtr::new(target.as_mut_ptr());
    let shares = rows.par_chunks_mut(buckets).zip(&mut notes).enumerate();
    shares.for_each(|(part, (cursors, notes))| {
        let (mut notes, start) = (&mut **notes, start.load(Ordering::Relaxed));
        for piece in pieces(part) {
            let notes = take(&mut notes, piece.len());
            // SAFETY: the notes are cut as they were for counting. Each part has a stretch of its
            // own in each bucket, as long as its count.
            unsafe { scatter(cpu, piece, notes, digit, cursors, start, len) };
        }
    });
    // SAFETY: those stretches tile the target, and each is now full.
    (
        unsafe { target.assume_filled() },
        cursors_to_ends::<(K, V)>(&mut rows[(parts - 1) * buckets..]),
    )
}

/// Cuts up to `len` places off the front of `notes`.
fn take<'n>(notes: &mut &'n mut Notes, len: usize) -> &'n mut Notes {
    let len = len.min(notes.len());
    notes.split_off_mut(..len).unwrap_or_default()
}

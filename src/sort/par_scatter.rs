//! Counts and scatters on rayon's threads, each with a part of the input.

use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicPtr, Ordering};

use rayon::prelude::*;

use super::RadixKey;
use super::kernel::Cpu;
use super::room::{Room, init_with};
use super::scatter::{Digit, count, counts_to_cursors, cursors_to_ends, scatter};
use super::stream::Warmer;

/// The most threads that share one scatter. It is bound by memory well before that.
pub(super) const MAX_PARTS: usize = 8;

/// [`distribute`](super::scatter::distribute) on rayon's threads. `table` is cut into a row for each part of the input.
pub(super) fn par_distribute<'a, 't, K: RadixKey, V: Copy + Send + Sync>(
    cpu: Cpu,
    lists: &[impl AsRef<[(K, V)]> + Sync],
    digit: &(impl Digit + Sync),
    mut target: Room<'a, (K, V)>,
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

    let rows = init_with(&mut table[..parts * buckets], |_| 0);
    rows.par_chunks_mut(buckets)
        .enumerate()
        .for_each(|(part, counts)| {
            let mut warmer = Warmer::IDLE;
            pieces(part).for_each(|piece| count(cpu, piece, &mut [], digit, counts, &mut warmer));
        });
    counts_to_cursors::<(K, V)>(rows, buckets, len);
    // Atomic only so that threads may share the pointer.
    let start = AtomicPtr::new(target.as_mut_ptr());
    rows.par_chunks_mut(buckets)
        .enumerate()
        .for_each(|(part, cursors)| {
            for piece in pieces(part) {
                // SAFETY: each part has a stretch of its own in each bucket, as long as its count.
                unsafe {
                    scatter(
                        cpu,
                        piece,
                        &[],
                        digit,
                        cursors,
                        start.load(Ordering::Relaxed),
                    )
                };
            }
        });
    // SAFETY: those stretches tile the target, and each is now full.
    (
        unsafe { target.assume_filled() },
        cursors_to_ends::<(K, V)>(&mut rows[(parts - 1) * buckets..]),
    )
}

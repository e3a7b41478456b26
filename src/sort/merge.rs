//! Merging a few sorted runs.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::RadixKey;
use super::list::total_len;
use super::slots::{Slots, assume_init, cast_spare, move_pair};
use crate::prefetch::Cache;

/// Beyond this many, the radix sort is as fast.
pub(super) const MAX_RUNS: usize = 8;
/// The runs are merged a block of this size at a time, so that all but the last merge of each pair
/// stay in the first-level cache.
const BLOCK_BYTES: usize = 16 << 10;
/// Larger pairs leave too few of each run in a block.
pub(super) const MAX_PAIR_BYTES: usize = 64;

/// Sorted runs, none of them empty.
pub(super) struct Runs<'a, T> {
    runs: [&'a [T]; MAX_RUNS],
    count: usize,
}

impl<'a, K: RadixKey, V: Copy> Runs<'a, (K, V)> {
    /// Returns `None` if the `sorted` lists are too many.
    pub(super) fn new(sorted: impl Iterator<Item = &'a [(K, V)]>) -> Option<Self> {
        let (mut runs, mut count) = ([&[][..]; MAX_RUNS], 0);
        for run in sorted.filter(|run| !run.is_empty()) {
            *runs.get_mut(count)? = run;
            count += 1;
        }
        Some(Self { runs, count })
    }

    /// Fills `target`, which is as long as all the runs, in key order. Among equal keys, an earlier
    /// run comes first.
    #[inline(never)]
    pub(super) fn merge(mut self, target: Slots<'_, (K, V)>) {
        assert_eq!(target.len(), total_len(&self.runs));
        // SAFETY: only pairs of the runs are written to it.
        let mut target = unsafe { target.into_uninit() };
        let mut block = [MaybeUninit::<u8>::uninit(); BLOCK_BYTES];
        let block = cast_spare(&mut block);
        let max_head = block.len() / self.count.max(1);
        while let Some(Self { runs, count }) = self.take_least(max_head) {
            let (heads, len) = (&runs[..count], total_len(&runs));
            let out = target
                .split_off_mut(..len)
                .expect("it is as long as the runs");
            if let [only] = heads {
                Slots::uninit(out).copy_from(only);
                continue;
            }
            // The CPU's own prefetcher does not follow a merge that also walks backwards.
            for head in heads {
                Cache::L2.prefetch_lines(
                    head.as_ptr().wrapping_add(max_head).cast(),
                    size_of_val(*head),
                );
            }
            merged(heads, out, &mut block[..len]);
        }
    }

    /// Splits off the pairs that come first, up to `max_head` from each run, if any are left.
    fn take_least(&mut self, max_head: usize) -> Option<Self> {
        let runs = &mut self.runs[..self.count];
        let beyond = runs.iter().enumerate();
        let limit = beyond.filter_map(|(number, run)| Some((run.get(max_head)?.0, number)));
        let limit = limit.min();
        let heads = runs.iter_mut().enumerate().filter_map(|(number, run)| {
            let head = &run[..max_head.min(run.len())];
            run.split_off(
                ..match limit {
                    Some(limit) if limit.1 != number => {
                        head.partition_point(|pair| (pair.0, number) < limit)
                    }
                    _ => head.len(),
                },
            )
        });
        Self::new(heads).filter(|heads| heads.count > 0)
    }
}

/// Merges `runs` into `out`, and returns that. A single run is returned as it is. `out` and `spare`
/// are as long as all the runs.
fn merged<'a, K: RadixKey, V: Copy>(
    runs: &[&'a [(K, V)]],
    out: &'a mut [MaybeUninit<(K, V)>],
    spare: &mut [MaybeUninit<(K, V)>],
) -> &'a [(K, V)] {
    if let [only] = runs {
        return only;
    }
    let (earlier, later) = runs.split_at(runs.len() / 2);
    let (out_earlier, out_later) = out.split_at_mut(total_len(earlier));
    let (spare_earlier, spare_later) = spare.split_at_mut(total_len(earlier));
    let earlier = merged(earlier, spare_earlier, out_earlier);
    let later = merged(later, spare_later, out_later);
    merge_two(earlier, later, out);
    // SAFETY: the merge filled it.
    unsafe { assume_init(out) }
}

/// Fills `out` from both ends at once, since each step has to wait for the one before it.
fn merge_two<K: RadixKey, V: Copy>(
    mut a: &[(K, V)],
    mut b: &[(K, V)],
    mut out: &mut [MaybeUninit<(K, V)>],
) {
    assert_eq!(a.len() + b.len(), out.len());
    while let steps @ 1.. = a.len().min(b.len()) {
        let (ahead, behind) = (a.as_ptr_range(), b.as_ptr_range());
        let (mut a_first, mut a_end, mut b_first, mut b_end) =
            (ahead.start, ahead.end, behind.start, behind.end);
        let slots = out.as_mut_ptr_range();
        // SAFETY: in as many steps as the shorter run has pairs, no pointer leaves its run, and the
        // two ends of `out` do not cross.
        let left = unsafe {
            for step in 0..steps {
                let from_b = (*b_first).0 < (*a_first).0;
                let least = select_unpredictable(from_b, b_first, a_first);
                move_pair(&*least, slots.start.add(step).cast());
                a_first = select_unpredictable(from_b, a_first, a_first.add(1));
                b_first = select_unpredictable(from_b, b_first.add(1), b_first);

                let (a_last, b_last) = (a_end.sub(1), b_end.sub(1));
                let from_a = (*b_last).0 < (*a_last).0;
                let greatest = select_unpredictable(from_a, a_last, b_last);
                move_pair(&*greatest, slots.end.sub(step + 1).cast());
                a_end = select_unpredictable(from_a, a_last, a_end);
                b_end = select_unpredictable(from_a, b_end, b_last);
            }
            [
                a_first.offset_from_unsigned(ahead.start)..a_end.offset_from_unsigned(ahead.start),
                b_first.offset_from_unsigned(behind.start)
                    ..b_end.offset_from_unsigned(behind.start),
            ]
        };
        let [in_a, in_b] = left;
        (a, b) = (&a[in_a], &b[in_b]);
        out = &mut out[steps..][..a.len() + b.len()];
    }
    Slots::uninit(out).copy_from(if a.is_empty() { b } else { a });
}

//! Merging a few sorted runs.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::RadixKey;
use super::presorted::leading_run;
use super::room::{PairRoom, assume_init, lend_as, move_pair};

/// Beyond this many, the radix sort reaches the same order as soon.
const MAX_RUNS: usize = 8;
/// The runs are merged a block of this size at a time, so that all but the last merge of each pair
/// stay in the first cache.
const BLOCK_BYTES: usize = 16 << 10;
/// Larger pairs leave too few of each run in a block.
const MAX_PAIR_BYTES: usize = 64;

/// Sorted runs, none of them empty.
pub(super) struct Runs<'a, T> {
    runs: [&'a [T]; MAX_RUNS],
    count: usize,
}

impl<'a, K: RadixKey, V: Copy> Runs<'a, (K, V)> {
    /// The runs that `lists` consist of, unless they are too many. Keys in no order show that at once.
    pub(super) fn find(lists: &'a [impl AsRef<[(K, V)]>]) -> Option<Self> {
        Self::new(lists.iter().flat_map(|list| {
            let mut rest = list.as_ref();
            core::iter::from_fn(move || {
                rest.first()?;
                rest.split_off(..leading_run(rest, |a, b| a <= b))
            })
        }))
    }

    /// Unless the `sorted` lists are too many.
    pub(super) fn new(sorted: impl Iterator<Item = &'a [(K, V)]>) -> Option<Self> {
        let (mut runs, mut count) = ([&[][..]; MAX_RUNS], 0);
        for run in sorted.filter(|run| !run.is_empty()) {
            *runs.get_mut(count)? = run;
            count += 1;
        }
        (size_of::<(K, V)>() <= MAX_PAIR_BYTES).then_some(Self { runs, count })
    }

    /// Fills the start of `target` in key order, and returns that. Among equal keys, an earlier run
    /// comes first.
    #[inline(never)]
    pub(super) fn merge(mut self, target: &mut [MaybeUninit<(K, V)>]) -> &[(K, V)] {
        let mut block = [MaybeUninit::<u8>::uninit(); BLOCK_BYTES];
        let (block, mut done) = (lend_as(&mut block), 0);
        let reach = block.len() / self.count.max(1);
        while let Some(Self { runs, count }) = self.take_least(reach) {
            let (heads, len) = (&runs[..count], total(&runs[..count]));
            let out = &mut target[done..][..len];
            match heads {
                [only] => _ = PairRoom::fresh(out).hold(only),
                _ => _ = merged(heads, out, &mut block[..len]),
            }
            done += len;
        }
        // SAFETY: each turn filled the next `len` slots.
        unsafe { assume_init(&target[..done]) }
    }

    /// Splits off the pairs that come first, up to `reach` from each run, if any are left.
    fn take_least(&mut self, reach: usize) -> Option<Self> {
        let runs = &mut self.runs[..self.count];
        let beyond = runs.iter().enumerate();
        let limit = beyond.filter_map(|(number, run)| Some((run.get(reach)?.0, number)));
        let limit = limit.min();
        let heads = runs.iter_mut().enumerate().filter_map(|(number, run)| {
            let head = &run[..reach.min(run.len())];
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

fn total<T>(runs: &[&[T]]) -> usize {
    runs.iter().map(|run| run.len()).sum()
}

/// The `runs` as one, which fills `out` if they are several. `out` and `spare` are as long as they.
fn merged<'a, K: RadixKey, V: Copy>(
    runs: &[&'a [(K, V)]],
    out: &'a mut [MaybeUninit<(K, V)>],
    spare: &mut [MaybeUninit<(K, V)>],
) -> &'a [(K, V)] {
    if let [only] = runs {
        return only;
    }
    let (earlier, later) = runs.split_at(runs.len() / 2);
    let (out_earlier, out_later) = out.split_at_mut(total(earlier));
    let (spare_earlier, spare_later) = spare.split_at_mut(total(earlier));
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
    PairRoom::fresh(out).hold(if a.is_empty() { b } else { a });
}

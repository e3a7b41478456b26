//! Carries out the chosen strategy, and recurses into the parts that it leaves unsorted.
//!
//! Lists of pairs come in, with a target of their total length. The sorted pairs end in the target
//! or, if there is only one list, in whichever of the two saves a copy.

use core::mem::MaybeUninit;

use super::kernel::{Cpu, MAX_LEAF};
use super::list::{List, SliceList, copy_to_lists, total_len};
use super::lsd::LsdPlan;
use super::merge::Runs;
use super::msd::{self, LeafGroups};
use super::partition::partition;
use super::presorted::{Trend, insertion_sort};
use super::segments::{Order, Segments};
use super::slots::{Slots, cast_spare};
use super::strategy::{Job, Strategy};
use super::{RadixKey, leaf};

/// Where the sorted pairs are.
#[must_use]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SortedIn {
    /// The only list.
    List,
    /// The target, all of whose slots are now written.
    Target,
}

/// Sorts a whole input on this thread. The target is the start of `scratch`, which should have the
/// [`scratch_len`](msd::scratch_len) of the input.
pub(super) fn sort<K: RadixKey, V: Copy, L: List<(K, V)>>(
    cpu: Cpu,
    lists: &mut [L],
    scratch: &mut [MaybeUninit<(K, V)>],
) -> SortedIn {
    let (target, spare) = scratch.split_at_mut(total_len(lists));
    let job = Job::new(cpu);
    sort_with_msd(job, lists, Slots::uninit(target), |lists, target| {
        sort_by_msd::<K, V, { msd::STACK_BUCKETS }>(job, lists, target, cast_spare(spare))
    })
}

/// Sorts a part of an input. Its table of buckets is small, since this recurses.
#[inline(never)]
fn sort_part<K: RadixKey, V: Copy>(
    job: Job,
    lists: &mut [impl List<(K, V)>],
    target: Slots<'_, (K, V)>,
) -> SortedIn {
    sort_with_msd(job, lists, target, |lists, target| {
        sort_by_msd::<K, V, { msd::PART_BUCKETS }>(job, lists, target, &mut [])
    })
}

/// Chooses a strategy and carries it out. `msd` is the caller's way to sort by [`Strategy::Msd`].
#[inline]
pub(super) fn sort_with_msd<K: RadixKey, V: Copy, L: List<(K, V)>>(
    job: Job,
    lists: &mut [L],
    mut target: Slots<'_, (K, V)>,
    msd: impl FnOnce(&mut [L], Slots<'_, (K, V)>) -> SortedIn,
) -> SortedIn {
    let mut may_be_presorted = true;
    loop {
        match Strategy::choose(job, lists, target.len(), may_be_presorted) {
            Strategy::Presorted(trend) => {
                let (pairs, sorted_in) = match &mut *lists {
                    [list] => (list.as_mut(), SortedIn::List),
                    lists => (target.concatenate(lists), SortedIn::Target),
                };
                if trend.try_sort(pairs) {
                    return sorted_in;
                }
                may_be_presorted = false;
            }
            Strategy::Leaf => return sort_as_leaf(job.cpu, lists, target),
            Strategy::Merge(segments) => return sort_by_merging(job, &segments, lists, target),
            Strategy::Partition(pivot) => {
                let (pairs, ends) = partition(lists, pivot, target);
                return sort_buckets(job, pairs, &ends, lists);
            }
            Strategy::Lsd(plan) => return sort_by_lsd(job, &plan, lists, target),
            Strategy::Msd => return msd(lists, target),
        }
    }
}

fn sort_as_leaf<K: RadixKey, V: Copy>(
    cpu: Cpu,
    lists: &mut [impl List<(K, V)>],
    mut target: Slots<'_, (K, V)>,
) -> SortedIn {
    let copy = target.concatenate(lists);
    if let [list] = lists {
        leaf::sort_into(cpu, copy, list.as_mut());
        return SortedIn::List;
    }
    leaf::sort_on_stack(cpu, copy);
    SortedIn::Target
}

#[inline(never)]
fn sort_by_merging<K: RadixKey, V: Copy>(
    job: Job,
    segments: &Segments,
    lists: &mut [impl List<(K, V)>],
    mut target: Slots<'_, (K, V)>,
) -> SortedIn {
    for segment in segments.iter() {
        let pairs = &mut lists[segment.list].as_mut()[segment.range.clone()];
        match segment.order {
            Order::Ascending => {}
            Order::Descending => assert!(Trend::Falling.try_sort(pairs)),
            Order::Unsorted => {
                let scratch = target.copy_from(pairs);
                sort_into(job.part(), scratch, pairs);
            }
        }
    }
    let runs =
        (segments.iter()).map(|segment| &lists[segment.list].as_ref()[segment.range.clone()]);
    (Runs::new(runs).expect("segments are few enough to merge")).merge(target);
    SortedIn::Target
}

#[inline(never)]
fn sort_by_lsd<K: RadixKey, V: Copy>(
    job: Job,
    plan: &LsdPlan,
    lists: &mut [impl List<(K, V)>],
    target: Slots<'_, (K, V)>,
) -> SortedIn {
    let target = plan.make_passes(job.cpu, lists, target);
    if let ([list], true) = (&mut *lists, plan.has_even_passes()) {
        let scratch = &mut [SliceList::new(target, &mut [])];
        leaf::break_ties(list.as_mut(), plan.remaining_bits(), |ties| {
            sort_in_place(job.part(), ties, scratch);
        });
        return SortedIn::List;
    }
    leaf::break_ties(target, plan.remaining_bits(), |ties| {
        sort_in_place(job.part(), ties, lists);
    });
    SortedIn::Target
}

/// The ends of the buckets are kept in `spare` if that has room for the most there can be, and
/// otherwise on the stack, which limits them to `STACK_BUCKETS`.
#[inline(never)]
pub(super) fn sort_by_msd<K: RadixKey, V: Copy, const STACK_BUCKETS: usize>(
    job: Job,
    lists: &mut [impl List<(K, V)>],
    target: Slots<'_, (K, V)>,
    spare: &mut [MaybeUninit<usize>],
) -> SortedIn {
    let mut on_stack = [MaybeUninit::uninit(); STACK_BUCKETS];
    let table = spare.get_mut(..msd::MAX_BUCKETS).unwrap_or(&mut on_stack);
    let (pairs, ends) = msd::split(job.cpu, job.depth, lists, target, table);
    sort_buckets(job, pairs, ends, lists)
}

/// Sorts the buckets of `pairs`, which is the target that the pairs of `lists` have been moved to.
fn sort_buckets<K: RadixKey, V: Copy>(
    job: Job,
    pairs: &mut [(K, V)],
    ends: &[usize],
    lists: &mut [impl List<(K, V)>],
) -> SortedIn {
    if let [list] = lists {
        sort_buckets_into(job.part(), pairs, 0, ends, list.as_mut());
        return SortedIn::List;
    }
    sort_buckets_in_place(job.part(), pairs, 0, ends, lists);
    SortedIn::Target
}

/// Sorts each bucket of `source`, which serves as scratch, into the same place of `sorted`. The
/// buckets reach from `start` to each of `ends`, which are positions in the whole input.
pub(super) fn sort_buckets_into<K: RadixKey, V: Copy>(
    job: Job,
    source: &mut [(K, V)],
    start: usize,
    ends: &[usize],
    sorted: &mut [(K, V)],
) {
    let mut groups = LeafGroups::new(start, ends);
    while let Some(group) = groups.next(source) {
        sort_into(job, &mut source[group.clone()], &mut sorted[group]);
    }
}

/// Like [`sort_buckets_into`], but in place. `scratch` has the capacity for any bucket.
pub(super) fn sort_buckets_in_place<K: RadixKey, V: Copy>(
    job: Job,
    pairs: &mut [(K, V)],
    start: usize,
    ends: &[usize],
    scratch: &mut [impl List<(K, V)>],
) {
    let mut groups = LeafGroups::new(start, ends);
    while let Some(group) = groups.next(pairs) {
        sort_in_place(job, &mut pairs[group], scratch);
    }
}

/// Sorts `source`, which serves as scratch, into `sorted`, of the same length.
fn sort_into<K: RadixKey, V: Copy>(job: Job, source: &mut [(K, V)], sorted: &mut [(K, V)]) {
    if source.len() <= MAX_LEAF {
        return leaf::sort_into(job.cpu, source, sorted);
    }
    let lists = &mut [SliceList::new(source, &mut [])];
    if sort_part(job, lists, Slots::overwriting(sorted)) == SortedIn::List {
        sorted.copy_from_slice(source);
    }
}

/// Sorts `pairs`. Together the lists of `scratch` have the capacity for them.
fn sort_in_place<K: RadixKey, V: Copy>(
    job: Job,
    pairs: &mut [(K, V)],
    scratch: &mut [impl List<(K, V)>],
) {
    if pairs.len() <= leaf::MAX_INSERTION {
        return insertion_sort(pairs);
    }
    // A large bucket is often that of one common key, and then need not be copied.
    if pairs.len() > MAX_LEAF && pairs.is_sorted_by_key(|pair| pair.0) {
        return;
    }
    match copy_to_lists(pairs, scratch) {
        [list] => sort_into(job, list.as_mut(), pairs),
        _ if pairs.len() <= MAX_LEAF => leaf::sort_on_stack(job.cpu, pairs),
        // With several lists, the pairs end in the target.
        lists => _ = sort_part(job, lists, Slots::overwriting(pairs)),
    }
}

//! Sorts one slice, with scratch memory of the same length.

use core::mem::MaybeUninit;

use super::kernel::Cpu;
use super::lsd::{LsdPlan, passes_that_pay};
use super::merge::Runs;
use super::presorted::{Trend, insertion_sort};
use super::room::{Noted, Notes, PairRoom, assume_init};
use super::top_bits::TopBits;
use super::{RadixKey, leaf, msd};

/// Where the sorted pairs are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Landing {
    InPlace,
    /// They fill as many slots at the start of the scratch.
    InScratch,
}

impl Landing {
    /// # Safety
    ///
    /// A sort of these `pairs` with this `scratch` has just returned `self`.
    #[inline(always)]
    unsafe fn copy_back<T: Copy>(self, pairs: &mut [T], scratch: &[MaybeUninit<T>]) {
        if self == Self::InScratch {
            // SAFETY: the sort has filled those slots.
            pairs.copy_from_slice(unsafe { assume_init(&scratch[..pairs.len()]) });
        }
    }
}

/// Sorts `pairs`. `scratch` is at least as long.
#[inline]
pub(super) fn sort<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
    notes: &mut Notes,
) {
    let landing = sort_anywhere(cpu, pairs, scratch, notes);
    // SAFETY: that was the sort.
    unsafe { landing.copy_back(pairs, scratch) };
}

/// Like [`sort`], but leaves the pairs where the last pass has put them.
pub(super) fn sort_anywhere<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
    notes: &mut Notes,
) -> Landing {
    let len = pairs.len();
    if len <= leaf::MAX_INSERTION {
        insertion_sort(pairs);
    } else if let Some(landing) = presorted_anywhere(pairs, scratch) {
        return landing;
    } else {
        let mut room = PairRoom::fresh(&mut scratch[..len]);
        if len <= msd::MAX_UNSPLIT {
            leaf::sort(cpu, pairs, &mut room);
        } else if let Some(top) = TopBits::of(&[&*pairs], len) {
            let room = PairRoom::over(top.sort(cpu, &mut [&mut *pairs], room));
            let mut finisher = msd::Finisher {
                cpu,
                room,
                lists: &mut [],
            };
            leaf::break_ties(pairs, top.left_out(), |run| finisher.sort(run));
            return Landing::InPlace;
        } else if let Some(plan) = LsdPlan::of(&[&*pairs], len, passes_that_pay::<(K, V)>(cpu, len))
        {
            plan.run(cpu, &mut [pairs], room);
            let landing = if plan.ends_in_target() {
                Landing::InScratch
            } else {
                Landing::InPlace
            };
            return landing;
        } else {
            split_and_sort(cpu, pairs, scratch, notes);
            return Landing::InPlace;
        }
    }
    Landing::InPlace
}

/// Sorts `pairs` if they are nearly in order, reversed or a few runs, and says whether it did.
#[cfg(feature = "rayon")]
pub(super) fn try_presorted<K: RadixKey, V: Copy>(
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
) -> bool {
    let landing = presorted_anywhere(pairs, scratch);
    // SAFETY: that was the sort.
    landing
        .map(|landing| unsafe { landing.copy_back(pairs, scratch) })
        .is_some()
}

#[inline(always)]
fn presorted_anywhere<K: RadixKey, V: Copy>(
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
) -> Option<Landing> {
    if Trend::of(&[&*pairs], pairs.len()).is_some_and(|trend| trend.try_sort(pairs)) {
        return Some(Landing::InPlace);
    }
    if pairs.len() <= msd::MAX_UNSPLIT {
        return None;
    }
    Runs::find(&[&*pairs])?.merge(scratch);
    Some(Landing::InScratch)
}

// Never inlined, so that small inputs do not pay for its stack frame.
#[inline(never)]
fn split_and_sort<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
    notes: &mut Notes,
) {
    let (len, mut ends) = (pairs.len(), msd::Ends::new());
    let (buckets, ends) = msd::first_pass(cpu, &mut [Noted(pairs, notes)], len, scratch, &mut ends);
    msd::sort_buckets_into(cpu, buckets, pairs, 0, ends);
}

//! Sorts one slice, with scratch memory of the same length.

use core::mem::MaybeUninit;

use super::kernel::Cpu;
use super::lsd::{LsdPlan, passes_that_pay};
use super::merge::Runs;
use super::presorted::{Trend, insertion_sort};
use super::room::{Noted, Notes, PairRoom};
use super::{Effort, RadixKey, leaf, msd};

/// Sorts `pairs`. `scratch` is at least as long.
pub(super) fn sort<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
    notes: &mut Notes,
) -> Effort {
    let len = pairs.len();
    if len <= leaf::MAX_INSERTION {
        insertion_sort(pairs);
    } else if !try_presorted(pairs, scratch) {
        let mut room = PairRoom::fresh(&mut scratch[..len]);
        if len <= msd::MAX_UNSPLIT {
            leaf::sort(cpu, pairs, &mut room);
        } else if let Some(plan) = LsdPlan::of(&[&*pairs], len, passes_that_pay::<(K, V)>(cpu, len))
        {
            plan.sort(cpu, pairs, room);
            return plan.effort();
        } else {
            split_and_sort(cpu, pairs, scratch, notes);
            return Effort::Full;
        }
    }
    Effort::Slight
}

/// Sorts `pairs` if they are nearly in order, reversed or a few runs, and says whether it did.
#[inline(always)]
pub(super) fn try_presorted<K: RadixKey, V: Copy>(
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
) -> bool {
    if Trend::of(&[&*pairs], pairs.len()).is_some_and(|trend| trend.try_sort(pairs)) {
        return true;
    }
    if pairs.len() <= msd::MAX_UNSPLIT {
        return false;
    }
    let lists = [&*pairs];
    let merged = Runs::find(&lists).map(|runs| runs.merge(scratch));
    merged.map(|merged| pairs.copy_from_slice(merged)).is_some()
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

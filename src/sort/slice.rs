//! Sorts one slice, with scratch memory of the same length.

use core::mem::MaybeUninit;

use super::curve::MAX_BUCKETS;
use super::kernel::Cpu;
use super::presorted::{Trend, insertion_sort};
use super::room::{Noted, Notes, Room};
use super::{RadixKey, leaf, lsd, msd};

/// Sorts `pairs`. `scratch` is at least as long.
pub(super) fn sort<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
    notes: &mut Notes,
) {
    let len = pairs.len();
    if len <= leaf::MAX_INSERTION {
        return insertion_sort(pairs);
    }
    if Trend::of(&[&*pairs], len).is_some_and(|trend| trend.try_sort(pairs)) {
        return;
    }
    let scratch = &mut scratch[..len];
    if len <= msd::MAX_UNSPLIT {
        leaf::sort(cpu, pairs, &mut Room::fresh(scratch));
    } else if !lsd::try_sort(cpu, pairs, scratch, lsd::MAX_PASSES) {
        split_and_sort(cpu, pairs, Room::fresh(scratch), notes);
    }
}

// Never inlined, so that small inputs do not pay for its stack frame.
#[inline(never)]
fn split_and_sort<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    room: Room<'_, (K, V)>,
    notes: &mut Notes,
) {
    let mut table = [MaybeUninit::uninit(); MAX_BUCKETS];
    let (buckets, ends) = msd::first_pass(cpu, &mut [Noted(pairs, notes)], room, &mut table);
    msd::sort_buckets_into(cpu, buckets, pairs, 0, ends);
}

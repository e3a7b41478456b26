//! Sorts up to [`MAX_LEAF`] pairs, within the first-level cache.

use core::mem::MaybeUninit;

use super::RadixKey;
use super::kernel::{Cpu, KEY_BLOCK, MAX_LEAF, Words};
use super::presorted::insertion_sort;
use super::room::PairRoom;

/// Up to this many pairs, insertion is quicker than the smallest network.
pub(super) const MAX_INSERTION: usize = 12;

/// Sorts `pairs` in place. `room` is at least as long.
pub(super) fn sort<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    room: &mut PairRoom<'_, (K, V)>,
) {
    if pairs.len() <= MAX_INSERTION {
        return insertion_sort(pairs);
    }
    let copy = room.hold(pairs);
    sort_into(cpu, copy, pairs);
}

/// Sorts the pairs of `source` into `sorted`, of the same length. `source` serves as scratch.
pub(super) fn sort_into<K: RadixKey, V: Copy>(
    cpu: Cpu,
    source: &mut [(K, V)],
    sorted: &mut [(K, V)],
) {
    if source.len() <= MAX_INSERTION {
        sorted.copy_from_slice(source);
        return insertion_sort(sorted);
    }
    let left_out = gather(cpu, source, sorted);
    if left_out != 0 {
        // A ranking covers at least 22 bits of the key, so this recurses at most twice.
        break_ties(sorted, left_out, |run| {
            let copy = &mut source[..run.len()];
            copy.copy_from_slice(run);
            sort_into(cpu, copy, run);
        });
    }
}

/// Fills `sorted` in the order of the keys' top varying bits. Returns the bits below those if they
/// leave a pair out of order, and otherwise 0.
// Never inlined, to keep its tables out of the frames that recurse.
#[inline(never)]
fn gather<K: RadixKey, V: Copy>(cpu: Cpu, source: &[(K, V)], sorted: &mut [(K, V)]) -> u64 {
    let mut keys = [MaybeUninit::uninit(); MAX_LEAF + KEY_BLOCK];
    let mut words = Words::new();
    let ranking = cpu.rank_pairs(source, &mut keys, &mut words);
    ranking.apply(source, sorted);
    ranking.unsettled
}

/// Finishes `pairs`, which are in order but for the bits `left_out` and those below.
/// `sort` gets the runs that are too long for insertion.
pub(super) fn break_ties<K: RadixKey, V: Copy>(
    pairs: &mut [(K, V)],
    left_out: u64,
    mut sort: impl FnMut(&mut [(K, V)]),
) {
    let ranked_bits = !u64::MAX.unbounded_shr(left_out.leading_zeros());
    let mut from = 0;
    while let Some(offset) = pairs[from..].windows(2).position(|two| two[1].0 < two[0].0) {
        let descent = from + offset;
        let key = pairs[descent].0.into();
        let tied = |pair: &&(K, V)| (pair.0.into() ^ key) & ranked_bits == 0;
        let start = descent - pairs[..descent].iter().rev().take_while(tied).count();
        from = descent + pairs[descent..].iter().take_while(tied).count();
        let run = &mut pairs[start..from];
        if run.len() <= MAX_INSERTION {
            insertion_sort(run);
        } else {
            sort(run);
        }
    }
}

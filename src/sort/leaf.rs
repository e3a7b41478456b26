//! Sorts a *leaf*: up to [`MAX_LEAF`] pairs, at which the recursion ends. They fit the first-level
//! cache.

use core::mem::MaybeUninit;

use super::RadixKey;
use super::kernel::{Cpu, KEY_BLOCK, MAX_LEAF, Words};
use super::presorted::insertion_sort;
use super::slots::{Slots, cast_spare};

/// Up to this many pairs, insertion is faster than the smallest network.
pub(super) const MAX_INSERTION: usize = 12;

/// Sorts `pairs` in place, with scratch memory on the stack. That suffices for pairs of up to 16
/// bytes, such as a command buffer's.
#[inline(never)]
pub(super) fn sort_on_stack<K: RadixKey, V: Copy>(cpu: Cpu, pairs: &mut [(K, V)]) {
    let mut scratch = [MaybeUninit::<u128>::uninit(); MAX_LEAF];
    sort_into(
        cpu,
        Slots::uninit(cast_spare(&mut scratch)).copy_from(pairs),
        pairs,
    );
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
    let unranked_bits = sort_by_top_bits(cpu, source, sorted);
    // A ranking covers at least 22 bits of the key, so this recurses at most twice.
    break_ties(sorted, unranked_bits, |ties| {
        let copy = &mut source[..ties.len()];
        copy.copy_from_slice(ties);
        sort_into(cpu, copy, ties);
    });
}

/// Fills `sorted` in the order of the keys' top varying bits. Returns the bits below those if two
/// keys tie in the top bits, and otherwise 0.
// Never inlined, to keep its tables out of the frames that recurse.
#[inline(never)]
fn sort_by_top_bits<K: RadixKey, V: Copy>(
    cpu: Cpu,
    source: &[(K, V)],
    sorted: &mut [(K, V)],
) -> u64 {
    let mut keys = [MaybeUninit::uninit(); MAX_LEAF + KEY_BLOCK];
    let mut words = Words::new();
    let ranking = cpu.rank_pairs(source, &mut keys, &mut words);
    ranking.apply(source, sorted);
    ranking.unranked_bits
}

/// Finishes `pairs`, which are sorted by all bits above the highest of `remaining_bits`. `sort`
/// gets the groups of ties that are out of order and too long for insertion.
pub(super) fn break_ties<K: RadixKey, V: Copy>(
    pairs: &mut [(K, V)],
    remaining_bits: u64,
    mut sort: impl FnMut(&mut [(K, V)]),
) {
    if remaining_bits == 0 {
        return;
    }
    let ranked_bits = !u64::MAX.unbounded_shr(remaining_bits.leading_zeros());
    let mut from = 0;
    while let Some(offset) = pairs[from..].windows(2).position(|two| two[1].0 < two[0].0) {
        let descent = from + offset;
        let key = pairs[descent].0.into();
        let is_tied = |pair: &&(K, V)| (pair.0.into() ^ key) & ranked_bits == 0;
        let start = descent - pairs[..descent].iter().rev().take_while(is_tied).count();
        from = descent + pairs[descent..].iter().take_while(is_tied).count();
        let ties = &mut pairs[start..from];
        if ties.len() <= MAX_INSERTION {
            insertion_sort(ties);
        } else {
            sort(ties);
        }
    }
}

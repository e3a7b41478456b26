//! Plans two passes over the top bits alone, for keys that those bits nearly tell apart.
//!
//! The few keys that tie in them are sorted afterwards, so a wrong guess costs only time.

use core::ops::Range;

use super::passes::MAX_DIGIT_BITS;
use super::plan::LsdPlan;
use crate::sort::RadixKey;
use crate::sort::fields::varying_bits;
use crate::sort::sampler::Sampler;

/// Fewer pairs are not worth clearing the counters for, and among more pairs too many tie.
const PAIRS: Range<usize> = 4096..1 << 17;
/// How many keys give the first and the second guess of the varying bits.
const PROBES: usize = 32;
const MORE_PROBES: usize = 256;
/// With fewer bits below the two digits, three narrow passes over all the bits are faster.
const MIN_REMAINING_BITS: u32 = 3;
/// How many of [`PROBES`] keys may tie with the key after them.
const MAX_TIED_NEIGHBOURS: usize = 2;
/// The sample is this many times the square root of the length. If each key of the input tied with
/// one other, it would have eight ties.
const SAMPLE_FACTOR: usize = 4;
const MAX_SAMPLE_TIES: usize = 3;
/// Ties in the sample are found with a hash table that has an index of this many bits.
const HASH_BITS: u32 = 10;

/// A plan for the `len` pairs of `lists`, if it leaves bits out and a sample shows few ties.
#[inline]
pub(in crate::sort) fn plan_for_top_bits<K: RadixKey, V>(
    lists: &[impl AsRef<[(K, V)]>],
    len: usize,
) -> Option<LsdPlan> {
    // Smaller pairs have keys that three fast passes cover.
    if size_of::<(K, V)>() <= 8 || !PAIRS.contains(&len) {
        return None;
    }
    // Each step reads more keys than the last, so most inputs that do not suit are refused early.
    let sampled = |count: usize| {
        let mut sampler = Sampler::new(lists, len / count);
        let first = sampler.key(0);
        (1..count).fold(0, |all, index| all | (sampler.key(index) ^ first))
    };
    let plan_for = |varying: u64| LsdPlan::new(varying, 2, MAX_DIGIT_BITS);
    let guess = plan_for(sampled(PROBES));
    if guess.remaining_bits().count_ones() < MIN_REMAINING_BITS
        || !has_few_ties(lists, len, guess.below())
    {
        return None;
    }
    let refine = |guess: LsdPlan, varying: u64| {
        let plan = plan_for(varying);
        (plan.below() <= guess.below() || has_few_ties(lists, len, plan.below())).then_some(plan)
    };
    refine(refine(guess, sampled(MORE_PROBES))?, varying_bits(lists))
}

/// Estimates whether few keys differ from another in the bits of `low_mask` alone.
#[inline(never)]
fn has_few_ties<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>], len: usize, low_mask: u64) -> bool {
    let is_tie = |a: u64, b: u64| a != b && a ^ b <= low_mask;
    let samples = SAMPLE_FACTOR * len.isqrt();
    let mut sampler = Sampler::new(lists, len / samples);
    let mut seen = [sampler.key(0); 1 << HASH_BITS];
    let mut ties = (1..samples).filter(|&index| {
        let key = sampler.key(index);
        let slot = (key & !low_mask).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - HASH_BITS);
        is_tie(core::mem::replace(&mut seen[slot as usize], key), key)
    });
    if ties.nth(MAX_SAMPLE_TIES).is_some() {
        return false;
    }
    // Similar objects are often recorded together, and the sample above never has two neighbours.
    let mut sampler = Sampler::new(lists, len / PROBES);
    let mut ties = (0..PROBES).filter(
        |&probe| matches!(sampler.pairs(probe), [a, b, ..] if is_tie(a.0.into(), b.0.into())),
    );
    ties.nth(MAX_TIED_NEIGHBOURS).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    fn suits(key: impl FnMut(u64) -> u64) -> bool {
        let pairs: Vec<(u64, u64)> = (0..20_000).map(key).map(|key| (key, 0)).collect();
        plan_for_top_bits(&[&pairs], pairs.len()).is_some()
    }

    #[test]
    fn it_suits_only_keys_that_their_top_bits_tell_apart() {
        let mut rng = fastrand::Rng::with_seed(1);
        let group = |number| fastrand::Rng::with_seed(number).u64(..) << 32;
        assert!(suits(|_| rng.u64(..)));
        assert!(suits(|_| rng.u64(..1000) << 32 | rng.u64(..1 << 24)));
        assert!(!suits(|_| rng.u64(..1 << 22)));
        assert!(!suits(|_| group(rng.u64(..1000)) | rng.u64(..1 << 24)));
        assert!(!suits(|index| group(index / 8) | rng.u64(..1 << 24)));
    }
}

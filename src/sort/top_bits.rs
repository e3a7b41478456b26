//! Two passes over the top bits alone, for keys that those nearly tell apart. The few ties are
//! broken afterwards.

use core::ops::Range;

use super::RadixKey;
use super::fields::{Fields, varying_bits};
use super::kernel::Cpu;
use super::passes::{MAX_DIGIT_BITS, make_masked_passes};
use super::room::PairRoom;
use super::sampler::Sampler;

/// Fewer pairs do not pay for the counters, and among more, too many tie.
const PAIRS: Range<usize> = 4096..1 << 17;
/// The keys that guess the varying bits, and that are compared with their neighbours.
const PROBES: usize = 32;
const MORE_PROBES: usize = 256;
/// With fewer bits left out, three narrow passes over all of them are quicker.
const MIN_LEFT_OUT: u32 = 3;
const MAX_TIED_NEIGHBOURS: usize = 2;
/// A sample of this many times the root of the length has eight ties if each key has one.
const SAMPLE_FACTOR: usize = 4;
const MAX_TIES: usize = 3;
const SEEN_BITS: u32 = 10;

/// Two digits of the highest varying bits, the higher first.
#[derive(Clone, Copy)]
pub(super) struct TopBits([Fields<2>; 2]);

impl TopBits {
    /// The digits for the `len` pairs of `lists`, if they leave bits out and a sample says that those
    /// settle little. A wrong guess costs only time.
    #[inline]
    pub(super) fn of<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>], len: usize) -> Option<Self> {
        // Narrower pairs have keys that three quick passes cover.
        (size_of::<(K, V)>() > 8 && PAIRS.contains(&len)).then(|| Self::fit(lists, len))?
    }

    /// Looks at ever more keys for varying bits, so that most inputs that do not suit are refused early.
    #[inline(never)]
    fn fit<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>], len: usize) -> Option<Self> {
        let sampled = |count: usize| Sampler::new(lists, len / count).varying_bits(count);
        let guess = Self::new(sampled(PROBES));
        if guess.left_out().count_ones() < MIN_LEFT_OUT || !guess.tells_apart(lists, len) {
            return None;
        }
        let refine = |guess: Self, varying: u64| {
            let digits = Self::new(varying);
            (digits.below() <= guess.below() || digits.tells_apart(lists, len)).then_some(digits)
        };
        refine(refine(guess, sampled(MORE_PROBES))?, varying_bits(lists))
    }

    fn new(varying: u64) -> Self {
        let high = Fields::new(varying, MAX_DIGIT_BITS);
        Self([high, Fields::new(high.left_out(), MAX_DIGIT_BITS)])
    }

    /// The varying bits that neither digit takes.
    pub(super) fn left_out(&self) -> u64 {
        self.0[1].left_out()
    }

    fn below(&self) -> u64 {
        self.0[0].below() & self.0[1].below()
    }

    fn tells_apart<K: RadixKey, V>(&self, lists: &[impl AsRef<[(K, V)]>], len: usize) -> bool {
        let below = self.below();
        let ties = |a: u64, b: u64| a != b && a ^ b <= below;
        let samples = SAMPLE_FACTOR * len.isqrt();
        let mut sampler = Sampler::new(lists, len / samples);
        let mut seen = [sampler.key(0); 1 << SEEN_BITS];
        let mut tied = (1..samples).filter(|&index| {
            let key = sampler.key(index);
            let slot =
                (key & !below).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - SEEN_BITS);
            ties(core::mem::replace(&mut seen[slot as usize], key), key)
        });
        if tied.nth(MAX_TIES).is_some() {
            return false;
        }
        // Like objects are often recorded together, where no sample has two of them.
        let mut sampler = Sampler::new(lists, len / PROBES);
        let mut tied = (0..PROBES).filter(
            |&probe| matches!(sampler.pairs(probe), [a, b, ..] if ties(a.0.into(), b.0.into())),
        );
        tied.nth(MAX_TIED_NEIGHBOURS).is_none()
    }

    /// Orders the pairs of `lists` by these digits, and returns the filled `target`, of the same
    /// length. They end in that, unless they are one list: then they end in the list.
    pub(super) fn sort<'a, K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        lists: &mut [impl AsMut<[(K, V)]>],
        target: PairRoom<'a, (K, V)>,
    ) -> &'a mut [(K, V)] {
        make_masked_passes(cpu, self.0, Fields::mask, self.0.len(), lists, target)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    fn suits(key: impl FnMut(u64) -> u64) -> bool {
        let pairs: Vec<(u64, u64)> = (0..20_000).map(key).map(|key| (key, 0)).collect();
        TopBits::of(&[&pairs], pairs.len()).is_some()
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

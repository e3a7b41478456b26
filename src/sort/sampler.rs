//! Picks keys from all over the input.

use super::RadixKey;

/// A few evenly spread keys, on which every guess about the input starts. Random keys all rise or
/// all fall once in 20,000 tries.
pub(super) type Probes = [u64; 8];

/// Probes the `len` pairs of `lists`, of which there are at least eight.
#[inline]
pub(super) fn probe<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>], len: usize) -> Probes {
    let mut sampler = Sampler::new(lists, len / 8);
    core::array::from_fn(|index| sampler.key(index))
}

/// Reads one key from each interval of `stride` pairs, across the lists.
pub(super) struct Sampler<'a, L> {
    lists: &'a [L],
    /// How many pairs the lists that were already passed have.
    passed: usize,
    stride: usize,
}

impl<'a, L> Sampler<'a, L> {
    pub(super) fn new(lists: &'a [L], stride: usize) -> Self {
        Self {
            lists,
            passed: 0,
            stride,
        }
    }

    /// A key of interval number `index`, which must not be less than on the last call.
    #[inline]
    pub(super) fn key<K: RadixKey, V>(&mut self, index: usize) -> u64
    where
        L: AsRef<[(K, V)]>,
    {
        self.pairs(index)[0].0.into()
    }

    /// The pair whose [`key`](Self::key) is read, and those after it in its list.
    #[inline]
    pub(super) fn pairs<K, V>(&mut self, index: usize) -> &[(K, V)]
    where
        L: AsRef<[(K, V)]>,
    {
        // The position within the interval moves in steps of the golden ratio. Otherwise, if keys
        // are recorded in a cycle, such as one for each view, all samples could be of one kind.
        let fraction = u64::from((index as u32).wrapping_mul(0x9E37_79B9) >> 16);
        let position = index * self.stride + ((fraction * self.stride as u64) >> 16) as usize;
        loop {
            let list = self.lists[0].as_ref();
            if let Some(pairs @ [_, ..]) = list.get(position - self.passed..) {
                return pairs;
            }
            self.passed += list.len();
            self.lists = &self.lists[1..];
        }
    }
}

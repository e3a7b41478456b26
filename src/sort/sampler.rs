//! Picks keys from all over the input.

use super::RadixKey;

/// Reads one key from each stretch of `stride` pairs, across the lists.
pub(super) struct Sampler<'a, L> {
    lists: &'a [L],
    /// The pairs in the lists already passed.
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

    /// A key of stretch number `index`, which must not be less than on the last call.
    #[inline]
    pub(super) fn key<K: RadixKey, V>(&mut self, index: usize) -> u64
    where
        L: AsRef<[(K, V)]>,
    {
        self.pairs(index)[0].0.into()
    }

    /// The bits in which the keys of the first `count` stretches differ.
    #[inline]
    pub(super) fn varying_bits<K: RadixKey, V>(mut self, count: usize) -> u64
    where
        L: AsRef<[(K, V)]>,
    {
        let first = self.key(0);
        (1..count).fold(0, |all, index| all | (self.key(index) ^ first))
    }

    /// The pair whose [`key`](Self::key) is read, and those after it in its list.
    #[inline]
    pub(super) fn pairs<K, V>(&mut self, index: usize) -> &[(K, V)]
    where
        L: AsRef<[(K, V)]>,
    {
        // Steps of the golden ratio, so that keys recorded in a cycle are not all met in one phase.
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

//! Joins small neighbouring buckets, so that together they fill a leaf.

use core::ops::Range;

use crate::sort::RadixKey;

/// Buckets are joined up to this size, at which a leaf costs least for each pair.
pub(super) const BEST_LEAF: usize = 256;
/// The first and the last key of a bucket this large give an estimate of the bits that vary in it.
const MIN_ESTIMATED_BUCKET: usize = 32;
/// Buckets are not joined if they differ this many bits higher up than the keys within one do.
const MAX_EXTRA_BITS: u32 = 12;

pub(in crate::sort) struct LeafGroups<'a> {
    /// The position of the first pair in the whole input, which is what `ends` count in.
    start: usize,
    /// The ends of the buckets still to come.
    ends: &'a [usize],
    /// Where the next group begins, counted from `start`.
    from: usize,
}

impl<'a> LeafGroups<'a> {
    pub(in crate::sort) fn new(start: usize, ends: &'a [usize]) -> Self {
        Self {
            start,
            ends,
            from: 0,
        }
    }

    /// The next group's range within `pairs`, which holds all the buckets. A group is one bucket of
    /// any size, or several that fit a leaf.
    pub(in crate::sort) fn next<K: RadixKey, V>(
        &mut self,
        pairs: &[(K, V)],
    ) -> Option<Range<usize>> {
        let from = self.from;
        let first = pairs.get(from)?.0;
        let common_prefix = |a: K, b: K| (a.into() ^ b.into()).leading_zeros();
        let (mut to, mut longest_prefix) = (from, 0);
        while let Some((&end, rest)) = self.ends.split_first() {
            let bucket = &pairs[to..end - self.start];
            if let [a, .., b] = bucket
                && bucket.len() >= MIN_ESTIMATED_BUCKET
            {
                longest_prefix = common_prefix(a.0, b.0).max(longest_prefix);
            }
            // A distant neighbour, such as another view, varies in other fields. Those would take
            // the place of the bits that matter here in the leaf's words.
            let is_distant = (bucket.first())
                .is_some_and(|pair| common_prefix(first, pair.0) + MAX_EXTRA_BITS < longest_prefix);
            if to > from && (is_distant || to + bucket.len() - from > BEST_LEAF) {
                break;
            }
            (to, self.ends) = (to + bucket.len(), rest);
        }
        self.from = to;
        Some(from..to)
    }
}

//! The ranges of keys, how they are cut from a sample, and how a key's bucket is looked up.

pub(super) const LEVELS: u32 = 5;
pub(in crate::sort::msd) const MAX_RANGES: usize = 1 << LEVELS;
pub(super) const FRACTION_BITS: u32 = 31;
/// A range is divided into at most `1 << STEP_BITS` steps, so that the product fits in 64 bits.
const STEP_BITS: u32 = 16;
const MIN_SAMPLES_PER_RANGE: usize = 8;

/// Maps every key, sampled or not, to a bucket, and never a greater key to an earlier one. Each
/// array has a number for each range.
pub(in crate::sort::msd) struct RangeTable {
    /// The greatest key of each range but the last, as a complete binary search tree. The root is
    /// at index 1, and the children of node `i` are at `2 * i` and `2 * i + 1`.
    pub(super) tree: [u64; MAX_RANGES],
    /// The least sampled key. Shifting a key's offset from it gives the key's *step*.
    pub(super) lows: [u64; MAX_RANGES],
    pub(super) shifts: [u32; MAX_RANGES],
    pub(super) last_steps: [u32; MAX_RANGES],
    /// Buckets for each step, as a fraction of `1 << FRACTION_BITS`.
    pub(super) slopes: [u32; MAX_RANGES],
    pub(super) first_buckets: [u32; MAX_RANGES],
    pub(super) buckets: usize,
}

impl RangeTable {
    /// Takes a sorted sample of `len` keys. Each range gets one bucket, and its share of `buckets`.
    pub(super) fn new(len: usize, key: impl Fn(usize) -> u64, buckets: usize) -> Self {
        let mut table = Self {
            // No key is greater than this, so the search never ends in an unused range.
            tree: [u64::MAX; _],
            lows: [0; _],
            shifts: [0; _],
            last_steps: [0; _],
            slopes: [0; _],
            first_buckets: [0; _],
            buckets: 0,
        };
        // There is one cut in each window of the sample, unless all its keys are equal.
        let window = len.div_ceil(MAX_RANGES - 1).max(MIN_SAMPLES_PER_RANGE);
        let gap_before = |index: &usize| key(*index) - key(index - 1);
        let cuts = (1..len).step_by(window).filter_map(|start| {
            (start..len.min(start + window))
                .max_by_key(gap_before)
                .filter(|cut| gap_before(cut) > 0)
        });
        let mut start = 0;
        for (range, end) in cuts.chain([len]).enumerate() {
            let (low, high) = (key(start), key(end - 1));
            if end < len {
                // The roundest number in the gap is likely to be where a field of the key changes.
                let highest_change = (high ^ key(end)).ilog2();
                let node = (MAX_RANGES + range + 1) >> ((range + 1).trailing_zeros() + 1);
                table.tree[node] = high | ((1 << highest_change) - 1);
            }
            let share = 1 + end * buckets / len - start * buckets / len;
            let shift = (u64::BITS - (high - low).leading_zeros()).saturating_sub(STEP_BITS);
            let last_step = (high - low) >> shift;
            let slope = ((share as u64) << FRACTION_BITS) / (last_step + 1);
            (table.lows[range], table.shifts[range]) = (low, shift);
            table.last_steps[range] = last_step as u32;
            table.slopes[range] = slope.min(1 << FRACTION_BITS) as u32;
            table.first_buckets[range] = table.buckets as u32;
            (table.buckets, start) = (table.buckets + share, end);
        }
        table
    }

    /// The bucket of each of `keys`. It is within the share of the key's range, since
    /// `last_step * slope` is below that share.
    #[inline(always)]
    pub(super) fn look_up<const N: usize>(&self, keys: [u64; N]) -> [u16; N] {
        // Each step of a search waits for the one before, so all the searches advance together.
        let mut nodes = [1; N];
        for _ in 0..LEVELS {
            for (node, key) in nodes.iter_mut().zip(keys) {
                *node = 2 * *node + usize::from(self.tree[*node] < key);
            }
        }
        core::array::from_fn(|index| {
            let range = nodes[index] % MAX_RANGES;
            let step = keys[index].saturating_sub(self.lows[range]) >> self.shifts[range];
            let product = step.min(self.last_steps[range].into()) * u64::from(self.slopes[range]);
            (self.first_buckets[range] + (product >> FRACTION_BITS) as u32) as u16
        })
    }
}

//! A first digit fitted to a sample of the keys, so that buckets come out evenly filled.
//!
//! Sort keys are far from uniform: a few views, a flag that swaps the fields below it, a narrow
//! range of materials in a wide field. A digit of fixed bits puts most of them into a few buckets.
//! The curve approximates their cumulative distribution instead. The top eight bits that vary in
//! the sample choose a cell, and each cell spreads the range that its keys really use over a share
//! of the buckets that matches its share of the sample.

use core::mem::MaybeUninit;

use super::RadixKey;
use super::room::init_with;
use super::scatter::Digit;

/// The most buckets a curve has.
pub(super) const MAX_BUCKETS: usize = 4096;

const CELL_BITS: u32 = 8;
const CELLS: usize = 1 << CELL_BITS;
const PAIRS_PER_BUCKET: usize = 96;
const PAIRS_PER_SAMPLE: usize = 64;
const MIN_SAMPLES: usize = 64;
const MAX_SAMPLES: usize = 2048;
/// A cell with fewer samples says too little about its range, and takes all of it.
const TRUSTED_SAMPLES: u64 = 6;

/// The samples that fell into one cell.
#[derive(Clone, Copy)]
struct Tally {
    min: u64,
    max: u64,
    count: u64,
}

impl Tally {
    /// The part of `first..=last` that will hold nearly all of the cell's keys.
    fn likely_range(&self, first: u64, last: u64) -> (u64, u64) {
        if self.count < TRUSTED_SAMPLES {
            return (first, last);
        }
        let margin = (self.max - self.min) / self.count * 3;
        (
            self.min.saturating_sub(margin).max(first),
            self.max.saturating_add(margin).min(last),
        )
    }
}

/// Maps every key, sampled or not, to a bucket, and never a greater key to an earlier one.
///
/// Each cell is one straight piece, for the keys `low..=low + span`. Its numbers are in separate
/// arrays because a CPU indexes those with no arithmetic.
pub(super) struct Curve {
    lows: [u64; CELLS],
    spans: [u64; CELLS],
    /// Buckets for each step of the key, as a fraction of 2^64.
    slopes: [u64; CELLS],
    first_buckets: [usize; CELLS],
    shift: u32,
    buckets: usize,
}

impl Curve {
    /// Fits a curve to the `len` pairs of `lists`, of which there are at least [`MIN_SAMPLES`].
    pub(super) fn fit<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>], len: usize) -> Self {
        let count = (len / PAIRS_PER_SAMPLE).clamp(MIN_SAMPLES, MAX_SAMPLES);
        let mut room = [MaybeUninit::uninit(); MAX_SAMPLES];
        let mut sampler = Sampler::new(lists, len / count);
        let sample = init_with(&mut room[..count], |index| sampler.key(index));
        Self::through(sample, (len / PAIRS_PER_BUCKET).clamp(2, MAX_BUCKETS))
    }

    fn through(sample: &[u64], buckets: usize) -> Self {
        let varying = sample.iter().fold(0, |all, key| all | (key ^ sample[0]));
        let shift = (u64::BITS - varying.leading_zeros()).saturating_sub(CELL_BITS);
        let mut tallies = [Tally {
            min: u64::MAX,
            max: 0,
            count: 0,
        }; CELLS];
        for &key in sample {
            let tally = &mut tallies[cell_index(key, shift)];
            tally.min = tally.min.min(key);
            tally.max = tally.max.max(key);
            tally.count += 1;
        }

        let prefix = sample[0] >> shift >> CELL_BITS << CELL_BITS;
        // In 16.16 fixed point. The last bucket is for keys beyond every sample's cell.
        let buckets_per_sample = ((buckets as u64 - 1) << 16) / sample.len() as u64;
        let mut curve = Self {
            lows: [0; CELLS],
            spans: [0; CELLS],
            slopes: [0; CELLS],
            first_buckets: [0; CELLS],
            shift,
            buckets,
        };
        let mut seen = 0;
        for (cell, tally) in tallies.iter().enumerate() {
            let first = (prefix | cell as u64) << shift;
            let (low, high) = tally.likely_range(first, first | ((1 << shift) - 1));
            let first_bucket = (seen * buckets_per_sample) >> 16;
            seen += tally.count;
            let share = ((seen * buckets_per_sample) >> 16) - first_bucket;
            curve.lows[cell] = low;
            curve.spans[cell] = high - low;
            curve.first_buckets[cell] = first_bucket as usize;
            if share > 1 {
                curve.slopes[cell] = (u64::MAX / (high - low + 1)).saturating_mul(share);
            }
        }
        curve
    }

    #[inline(always)]
    fn bucket_in(&self, cell: usize, offset: u64) -> usize {
        let within = (u128::from(offset) * u128::from(self.slopes[cell])) >> u64::BITS;
        self.first_buckets[cell] + within as usize
    }

    /// The bucket of a key outside the range that the sample led us to expect.
    #[cold]
    #[inline(never)]
    fn outlier(&self, key: u64) -> usize {
        let cell = cell_index(key, self.shift);
        let prefix = |key: u64| key >> self.shift >> CELL_BITS;
        let low = self.lows[cell];
        match (prefix(key) == prefix(low), key < low) {
            (true, true) => self.bucket_in(cell, 0),
            (true, false) => self.bucket_in(cell, self.spans[cell]),
            (false, true) => 0,
            (false, false) => self.buckets - 1,
        }
    }
}

// SAFETY: `bucket` reads only its arguments. A cell's share ends at or before `buckets - 1`, and
// `span * slope` is below `share << 64`, or `slope` is 0.
unsafe impl Digit for Curve {
    const COSTLY: bool = true;

    fn buckets(&self) -> usize {
        self.buckets
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> usize {
        let cell = cell_index(key, self.shift);
        let offset = key.wrapping_sub(self.lows[cell]);
        if offset > self.spans[cell] {
            return self.outlier(key);
        }
        self.bucket_in(cell, offset)
    }
}

#[inline(always)]
fn cell_index(key: u64, shift: u32) -> usize {
    (key >> shift) as usize % CELLS
}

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
        // Steps of the golden ratio, so that keys recorded in a cycle are not all met in one phase.
        let fraction = u64::from((index as u32).wrapping_mul(0x9E37_79B9) >> 16);
        let position = index * self.stride + ((fraction * self.stride as u64) >> 16) as usize;
        loop {
            let list = self.lists[0].as_ref();
            if let Some(pair) = list.get(position - self.passed) {
                return pair.0.into();
            }
            self.passed += list.len();
            self.lists = &self.lists[1..];
        }
    }
}

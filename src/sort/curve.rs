//! A first digit fitted to a sample of the keys, so that buckets come out evenly filled.
//!
//! Sort keys are far from uniform: a few views, a flag that swaps the fields below it, a narrow
//! range of materials in a wide field. A digit of fixed bits puts most of them into a few buckets.
//! The curve approximates their cumulative distribution instead. The top eight bits that vary in
//! the sample choose a cell, and each cell spreads the range that its keys really use over a share
//! of the buckets that matches its share of the sample.

use core::mem::MaybeUninit;

use super::RadixKey;
use super::scatter::{Digit, init_with};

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

/// One straight piece of the curve, for the keys `low..=low + span`.
#[derive(Clone, Copy)]
struct Cell {
    low: u64,
    span: u64,
    /// Buckets for each step of the key, as a fraction of 2^64.
    slope: u64,
    first_bucket: u64,
}

impl Cell {
    #[inline(always)]
    fn bucket(&self, offset: u64) -> usize {
        let within = (u128::from(offset) * u128::from(self.slope)) >> u64::BITS;
        (self.first_bucket + within as u64) as usize
    }
}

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
pub(super) struct Curve {
    cells: [Cell; CELLS],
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
        let mut seen = 0;
        let cells = core::array::from_fn(|index| {
            let tally = &tallies[index];
            let first = (prefix | index as u64) << shift;
            let (low, high) = tally.likely_range(first, first | ((1 << shift) - 1));
            let first_bucket = (seen * buckets_per_sample) >> 16;
            seen += tally.count;
            let share = ((seen * buckets_per_sample) >> 16) - first_bucket;
            let span = high - low;
            let slope = if share > 1 {
                (u64::MAX / (span + 1)).saturating_mul(share)
            } else {
                0
            };
            Cell {
                low,
                span,
                slope,
                first_bucket,
            }
        });
        Self {
            cells,
            shift,
            buckets,
        }
    }

    /// The bucket of a key outside the range that the sample led us to expect.
    #[cold]
    fn outlier(&self, key: u64) -> usize {
        let prefix = |key: u64| key >> self.shift >> CELL_BITS;
        let cell = &self.cells[cell_index(key, self.shift)];
        match (prefix(key) == prefix(cell.low), key < cell.low) {
            (true, true) => cell.bucket(0),
            (true, false) => cell.bucket(cell.span),
            (false, true) => 0,
            (false, false) => self.buckets - 1,
        }
    }
}

// SAFETY: `bucket` reads only its arguments. A cell's share ends at or before `buckets - 1`, and
// `span * slope` is below `share << 64`, or `slope` is 0.
unsafe impl Digit for Curve {
    fn buckets(&self) -> usize {
        self.buckets
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> usize {
        let cell = &self.cells[cell_index(key, self.shift)];
        let offset = key.wrapping_sub(cell.low);
        if offset <= cell.span {
            cell.bucket(offset)
        } else {
            self.outlier(key)
        }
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

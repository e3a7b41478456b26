//! A first digit fitted to a sample of the keys, so that buckets come out evenly filled.
//!
//! Sort keys are far from uniform: a few views, a flag that swaps the fields below it, a narrow
//! range of materials in a wide field. A digit of fixed bits puts most of them into a few buckets.
//! The curve approximates their cumulative distribution instead. The top eight bits that vary in
//! the sample choose a cell, and each cell spreads the range that its keys really use over a share
//! of the buckets that matches its share of the sample.

mod coarse;
#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
mod neon;
mod piece;

use core::mem::MaybeUninit;

use super::RadixKey;
use super::fields::Fields;
use super::room::init_with;
use super::sampler::Sampler;
use super::scatter::{Digit, PairBatch};

pub(super) use coarse::Coarse;

/// The most buckets a curve has.
pub(super) const MAX_BUCKETS: usize = 4096;

const CELL_BITS: u32 = 8;
const CELLS: usize = 1 << CELL_BITS;
const PAIRS_PER_BUCKET: usize = 128;
const PAIRS_PER_SAMPLE: usize = 64;
const MIN_SAMPLES: usize = 64;
const MAX_SAMPLES: usize = 2048;
/// A cell with fewer samples says too little about its range, and takes all of it.
const TRUSTED_SAMPLES: u64 = 6;
/// A bucket should get two samples or fewer. With more than this it will hardly fit a leaf.
const CROWDED_SAMPLES: u8 = 8;
const VOTERS: usize = 128;
/// Up to one key in this many may be left outside the cells, where it takes the slow path.
const RARE: usize = 16;

/// The samples that fell into one cell.
#[derive(Clone, Copy)]
struct Tally {
    min: u64,
    max: u64,
    count: u64,
}

impl Tally {
    fn add(&mut self, key: u64) {
        *self = Self {
            min: self.min.min(key),
            max: self.max.max(key),
            count: self.count + 1,
        };
    }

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
    /// The bits of a key that choose its cell.
    selector: Fields<3>,
    buckets: usize,
}

impl Curve {
    /// Fits a curve to the `len` pairs of `lists`, of which there are at least [`MIN_SAMPLES`].
    /// It has at most `most` buckets, which is no more than [`MAX_BUCKETS`].
    #[inline(never)]
    pub(super) fn fit<K: RadixKey, V>(
        lists: &[impl AsRef<[(K, V)]>],
        len: usize,
        most: usize,
    ) -> Self {
        let count = (len / PAIRS_PER_SAMPLE).clamp(MIN_SAMPLES, MAX_SAMPLES);
        let mut room = [MaybeUninit::uninit(); MAX_SAMPLES];
        let mut sampler = Sampler::new(lists, len / count);
        let sample = init_with(&mut room[..count], |index| sampler.key(index));
        // Laying the curve adds at most one bucket for every two cells.
        Self::fit_sample(sample, (len / PAIRS_PER_BUCKET).clamp(2, most - CELLS / 2))
    }

    /// Chooses cells by eight adjacent bits if that will do, because those cost least for each key.
    /// If wide, nearly empty fields leave that curve crowded, it skips the gaps between them, and
    /// then also the bits in which only a few keys differ, such as an overlay's view.
    fn fit_sample(sample: &[u64], buckets: usize) -> Self {
        let varying = sample.iter().fold(0, |all, key| all | (key ^ sample[0]));
        let shift = (u64::BITS - varying.leading_zeros()).saturating_sub(CELL_BITS);
        let adjacent = (CELLS as u64 - 1) << shift;
        let selector = Fields::new(adjacent, CELL_BITS);
        let mut curve = Self {
            lows: [0; CELLS],
            spans: [0; CELLS],
            slopes: [0; CELLS],
            first_buckets: [0; CELLS],
            selector,
            buckets,
        };
        curve.lay(sample, buckets, selector, sample[0]);
        if !curve.is_crowded(sample) {
            return curve;
        }
        let gapless = Fields::new(varying, CELL_BITS);
        let has_gaps = gapless.left_out() != varying & !adjacent;
        if has_gaps {
            curve.lay(sample, buckets, gapless, sample[0]);
        }
        // A smaller input does not repay the vote, and a larger one is split twice in any case.
        if (VOTERS..MAX_SAMPLES).contains(&sample.len()) && (!has_gaps || curve.is_crowded(sample))
        {
            let (usual, often_varying) = vote(sample, varying);
            let bulk = Fields::new(often_varying, CELL_BITS);
            if bulk.below() < gapless.below() {
                curve.lay(sample, buckets, bulk, usual);
            }
        }
        curve
    }

    /// Whether over a quarter of the sample falls into buckets that hold many times their share.
    fn is_crowded(&self, sample: &[u64]) -> bool {
        let mut loads = [0_u8; MAX_BUCKETS];
        let overflows = |key: &&u64| {
            let load = &mut loads[self.bucket(**key)];
            *load = load.saturating_add(1);
            *load > CROWDED_SAMPLES
        };
        sample.iter().filter(overflows).count() > sample.len() / 4
    }

    /// The cells hold the keys that agree with `usual` in the bits that `selector` passes over.
    fn lay(&mut self, sample: &[u64], buckets: usize, selector: Fields<3>, usual: u64) {
        let mut tallies = [Tally {
            min: u64::MAX,
            max: 0,
            count: 0,
        }; CELLS];
        let passed_over = selector.replace(u64::MAX, 0) & !selector.below();
        for &key in sample
            .iter()
            .filter(|&key| (key ^ usual) & passed_over == 0)
        {
            tallies[selector.extract(key) as usize].add(key);
        }
        // In 16.16 fixed point. The last bucket is for the light cells after the last heavy one.
        let buckets_per_sample = ((buckets as u64 - 1) << 16) / sample.len() as u64;
        let (mut seen, mut added, mut bucket_is_open) = (0, 0, false);
        for (cell, tally) in tallies[..1 << selector.width()].iter().enumerate() {
            let first = selector.replace(usual, cell as u32) & !selector.below();
            let (low, high) = tally.likely_range(first, first | selector.below());
            let before = (seen * buckets_per_sample) >> 16;
            seen += tally.count;
            let share = ((seen * buckets_per_sample) >> 16) - before;
            // Light cells share a bucket, but not with a heavy cell, whose fields may be others.
            added += u64::from(bucket_is_open && share > 1);
            bucket_is_open = share == 0;
            self.lows[cell] = low;
            self.spans[cell] = high - low;
            self.first_buckets[cell] = (before + added) as usize;
            self.slopes[cell] = match share {
                0 | 1 => 0,
                _ => (u64::MAX / (high - low + 1)).saturating_mul(share),
            };
        }
        (self.selector, self.buckets) = (selector, buckets + added as usize);
    }

    /// The bucket of `key`, which `selector` puts into `cell`.
    #[inline(always)]
    fn bucket_by(&self, cell: u8, key: u64) -> usize {
        let cell = usize::from(cell);
        let offset = key.wrapping_sub(self.lows[cell]);
        if offset > self.spans[cell] {
            return self.outlier(key);
        }
        self.bucket_in(cell, offset)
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
        let (cell, offset) = self.nearest(key);
        self.bucket_in(cell, offset)
    }

    /// The cell and the offset within its span that stand for any `key`.
    #[inline(always)]
    fn nearest(&self, key: u64) -> (usize, u64) {
        let mut cell = self.selector.extract(key) as usize;
        if key ^ self.lows[cell] > self.selector.below() {
            // It varies in a bit that the selector passes over, so it lies between cells.
            let lows = &self.lows[..1 << self.selector.width()];
            cell = lows.partition_point(|&low| low <= key).saturating_sub(1);
        }
        (
            cell,
            key.saturating_sub(self.lows[cell]).min(self.spans[cell]),
        )
    }
}

/// The value that most of `sample` has in each bit, and those of the `varying` bits in which more
/// than a few keys differ from it.
fn vote(sample: &[u64], varying: u64) -> (u64, u64) {
    let voters: [u64; VOTERS] = core::array::from_fn(|voter| sample[voter * sample.len() / VOTERS]);
    let (mut usual, mut often_varying) = (sample[0] & !varying, 0);
    for bit in (0..u64::BITS).filter(|bit| varying >> bit & 1 == 1) {
        let ones = voters.iter().map(|key| key >> bit & 1).sum::<u64>() as usize;
        usual |= u64::from(ones > VOTERS / 2) << bit;
        often_varying |= u64::from(ones.min(VOTERS - ones) > VOTERS / RARE) << bit;
    }
    (usual, often_varying)
}

// SAFETY: `bucket` reads only its arguments. A cell's share ends at or before `buckets - 1`, and
// `span * slope` is below `share << 64`, or `slope` is 0. `MAX_BUCKETS` fits a `u16`.
unsafe impl Digit for Curve {
    fn buckets(&self) -> usize {
        self.buckets
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> usize {
        self.bucket_by(self.selector.extract(key) as u8, key)
    }

    #[inline(always)]
    fn classify<K: RadixKey, V>(
        &self,
        batch: &PairBatch<(K, V)>,
        buckets: &mut PairBatch<MaybeUninit<u16>>,
    ) {
        match self.selector.as_byte() {
            Some(shift) => classify_with(batch, buckets, |key| {
                self.bucket_by((key >> shift) as u8, key)
            }),
            None => classify_with(batch, buckets, |key| self.bucket(key)),
        }
    }
}

/// Unrolled, since a loop with a call in it is not vectorised.
#[inline(always)]
fn classify_with<K: RadixKey, V>(
    batch: &PairBatch<(K, V)>,
    buckets: &mut PairBatch<MaybeUninit<u16>>,
    bucket: impl Fn(u64) -> usize,
) {
    let eights = batch.as_chunks::<8>().0.iter();
    for (pairs, buckets) in eights.zip(buckets.as_chunks_mut::<8>().0) {
        init_with(buckets, |index| bucket(pairs[index].0.into()) as u16);
    }
}

//! A digit that is fitted to a sample of the keys, so that buckets come out evenly filled.
//!
//! Sort keys are far from uniform: a few views, a flag that swaps the fields below it, a narrow
//! range of materials in a wide field. A digit of fixed bits puts most of them into a few buckets.
//! The *curve* approximates their cumulative distribution instead. The top eight bits that vary in
//! the sample choose a *cell*, and each cell spreads the range that its keys really use over a
//! share of the buckets that matches its share of the sample.

use core::mem::MaybeUninit;

use super::scatter::{BATCH, BucketBatch, Digit};
use crate::sort::RadixKey;
use crate::sort::fields::Fields;
use crate::sort::kernel::Cpu;
use crate::sort::sampler::Sampler;
use crate::sort::slots::init_with;

/// The most buckets a curve has.
pub(in crate::sort) const MAX_BUCKETS: usize = 4096;
/// Fitting adds at most one bucket for every two cells to the number that it is asked for.
pub(super) const MAX_EXTRA_BUCKETS: usize = CELLS / 2;

const CELL_BITS: u32 = 8;
const CELLS: usize = 1 << CELL_BITS;
const PAIRS_PER_SAMPLE: usize = 64;
const MAX_SAMPLES: usize = 2048;
/// With fewer samples than this, a cell's keys are assumed to use its whole range.
const TRUSTED_SAMPLES: u64 = 6;
/// A bucket should get two samples or fewer. With more than this it will hardly fit a leaf.
const CROWDED_SAMPLES: u8 = 8;
/// Whether the target has an instruction that multiplies to 128 bits.
const MULTIPLIES_WIDE: bool = cfg!(target_pointer_width = "64");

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
    /// A curve with one bucket. It is fitted in place, since it is too large to move on a small
    /// stack.
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            lows: [0; CELLS],
            spans: [0; CELLS],
            slopes: [0; CELLS],
            first_buckets: [0; CELLS],
            selector: Fields::new(0, CELL_BITS),
            buckets: 1,
        }
    }

    /// Fits the curve to the `len` pairs of `lists`, with about as many `buckets`. Returns whether
    /// it fills those so evenly that [quantiles](super::quantiles) would be no faster.
    ///
    /// Eight adjacent bits choose the cell if that works, because those cost least for each key. If
    /// wide, nearly empty fields leave that curve crowded, it skips the gaps between them, and then
    /// also the bits in which few keys differ. A kernel that `has_fast_search` need not try those.
    #[inline(never)]
    pub(super) fn fit<K: RadixKey, V>(
        &mut self,
        lists: &[impl AsRef<[(K, V)]>],
        len: usize,
        buckets: usize,
        has_fast_search: bool,
    ) -> bool {
        let count = (len / PAIRS_PER_SAMPLE).min(MAX_SAMPLES);
        let mut memory = [MaybeUninit::uninit(); MAX_SAMPLES];
        let mut sampler = Sampler::new(lists, len / count);
        let sample = init_with(&mut memory[..count], |index| sampler.key(index));
        let varying = sample.iter().fold(0, |all, key| all | (key ^ sample[0]));
        let shift = (u64::BITS - varying.leading_zeros()).saturating_sub(CELL_BITS);
        let adjacent = (CELLS as u64 - 1) << shift;
        let mut overflows = |usual: u64, bits: u64| {
            self.fit_cells(sample, buckets, Fields::new(bits, CELL_BITS), usual);
            self.overflows(sample)
        };
        let is_even = overflows(sample[0], adjacent) <= count / 4;
        if is_even || has_fast_search {
            return is_even;
        }
        overflows(sample[0], varying) <= count / 4 || {
            let (usual, often_varying) = vote(sample);
            overflows(usual, often_varying) <= count * 5 / 8
        }
    }

    /// How many keys of the sample fall into a bucket that holds many times its share already.
    fn overflows(&self, sample: &[u64]) -> usize {
        let mut loads = [0_u8; MAX_BUCKETS];
        let overflows = |key: &&u64| {
            let load = &mut loads[self.bucket_by(self.selector.extract(**key), **key)];
            *load = load.saturating_add(1);
            *load > CROWDED_SAMPLES
        };
        sample.iter().filter(overflows).count()
    }

    /// Gives each cell its range of keys and its share of the buckets. The cells hold the keys that
    /// agree with `usual` in the bits that `selector` skips.
    fn fit_cells(&mut self, sample: &[u64], buckets: usize, selector: Fields<3>, usual: u64) {
        let (mut least, mut greatest, mut counts) = ([u64::MAX; CELLS], [0; CELLS], [0; CELLS]);
        let skipped = selector.replace(u64::MAX, 0) & !selector.below();
        for &key in sample.iter().filter(|&key| (key ^ usual) & skipped == 0) {
            let cell = selector.extract(key) as usize;
            (least[cell], greatest[cell]) = (least[cell].min(key), greatest[cell].max(key));
            counts[cell] += 1;
        }
        // In 16.16 fixed point. The last bucket is for the sparse cells after the last dense one.
        let buckets_per_sample = ((buckets as u64 - 1) << 16) / sample.len() as u64;
        let (mut seen, mut added, mut bucket_is_shared) = (0, 0, false);
        for (cell, &count) in counts[..1 << selector.width()].iter().enumerate() {
            let mut low = selector.replace(usual, cell as u64) & !selector.below();
            let mut high = low | selector.below();
            if count >= TRUSTED_SAMPLES {
                // The sample misses the most extreme keys, so its range is widened a little.
                let margin = (greatest[cell] - least[cell]) / count * 5;
                low = low.max(least[cell].saturating_sub(margin));
                high = high.min(greatest[cell].saturating_add(margin));
            }
            let before = (seen * buckets_per_sample) >> 16;
            seen += count;
            let share = ((seen * buckets_per_sample) >> 16) - before;
            // Sparse cells share a bucket, but not with a dense cell, which may have another
            // layout.
            added += u64::from(bucket_is_shared && share > 1);
            bucket_is_shared = share == 0;
            (self.lows[cell], self.spans[cell]) = (low, high - low);
            self.first_buckets[cell] = (before + added) as usize;
            self.slopes[cell] = match share {
                0 | 1 => 0,
                _ => (u64::MAX / (high - low).saturating_add(1)).saturating_mul(share),
            };
        }
        (self.selector, self.buckets) = (selector, buckets + added as usize);
    }

    /// It is unrolled, since a loop with a call for outliers in it is not vectorised.
    #[inline(always)]
    fn classify_by<K: RadixKey, V>(
        &self,
        cpu: Cpu,
        batch: &[(K, V); BATCH],
        buckets: &mut BucketBatch,
        cell: impl Fn(u64) -> u64,
    ) {
        let eights = (batch.as_chunks::<8>().0.iter()).zip(buckets.as_chunks_mut::<8>().0);
        cpu.with_features(
            #[inline(always)]
            move || {
                for (pairs, buckets) in eights {
                    let key = |index: usize| pairs[index].0.into();
                    init_with(buckets, |index| {
                        self.bucket_by(cell(key(index)), key(index)) as u16
                    });
                }
            },
        );
    }

    /// The bucket of `key`, whose cell is the lowest byte of `cell`.
    #[inline(always)]
    fn bucket_by(&self, cell: u64, key: u64) -> usize {
        let cell = cell as usize % CELLS;
        let offset = key.wrapping_sub(self.lows[cell]);
        if offset > self.spans[cell] {
            return self.outlier(key);
        }
        self.bucket_in(cell, offset)
    }

    #[inline(always)]
    fn bucket_in(&self, cell: usize, offset: u64) -> usize {
        let (slope, zeros) = (self.slopes[cell], (self.spans[cell] | 1).leading_zeros());
        let within = match MULTIPLIES_WIDE {
            true => ((u128::from(offset) * u128::from(slope)) >> u64::BITS) as u64,
            // The top 32 bits of the offset are enough. Rounding down keeps it within the share.
            false => ((offset << zeros >> 32) * (slope >> zeros)) >> 32,
        };
        self.first_buckets[cell] + within as usize
    }

    /// The bucket of a key outside the range that the sample led us to expect.
    #[cold]
    #[inline(never)]
    fn outlier(&self, key: u64) -> usize {
        let mut cell = self.selector.extract(key) as usize;
        if key ^ self.lows[cell] > self.selector.below() {
            // It varies in a bit that the selector skips, so it lies between cells.
            let lows = &self.lows[..1 << self.selector.width()];
            cell = lows.partition_point(|&low| low <= key).saturating_sub(1);
        }
        self.bucket_in(
            cell,
            key.saturating_sub(self.lows[cell]).min(self.spans[cell]),
        )
    }
}

/// The value that most keys have in each bit, and the bits in which over one key in 16 differs from
/// it.
fn vote(sample: &[u64]) -> (u64, u64) {
    let voters: [u64; 128] = core::array::from_fn(|voter| sample[voter * sample.len() / 128]);
    (0..u64::BITS).fold((0, 0), |(usual, varying), bit| {
        let ones: u64 = voters.iter().map(|key| key >> bit & 1).sum();
        let (is_set, varies) = (u64::from(ones > 64), u64::from((9..120).contains(&ones)));
        (usual | is_set << bit, varying | varies << bit)
    })
}

// SAFETY: `bucket` reads only its arguments. A cell's share ends at or before `buckets - 1`, and
// `span * slope` is below `share << 64`, or `slope` is 0. `MAX_BUCKETS` fits a `u16`.
unsafe impl<K: RadixKey, V> Digit<K, V> for Curve {
    fn buckets(&self) -> usize {
        self.buckets
    }

    fn bucket(&self, key: u64) -> usize {
        self.bucket_by(self.selector.extract(key), key)
    }

    fn classify(&self, cpu: Cpu, batch: &[(K, V); BATCH], buckets: &mut BucketBatch) {
        match self.selector.as_byte() {
            Some(shift) => self.classify_by(cpu, batch, buckets, move |key| key >> shift),
            None => self.classify_by(cpu, batch, buckets, |key| self.selector.extract(key)),
        }
    }
}

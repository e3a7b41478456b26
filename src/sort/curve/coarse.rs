//! A curve in 16-bit arithmetic, for vectors and for CPUs that cannot multiply to 128 bits.

use core::mem::MaybeUninit;

use super::{CELLS, Curve, classify_with};
use crate::sort::RadixKey;
use crate::sort::scatter::{Batch, Digit};

/// Steps and slopes are below `1 << FRACTION_BITS`, which suits a signed multiplication.
const FRACTION_BITS: u32 = 15;
/// Steps are as fine as they can be while a slope keeps this many bits.
const SLOPE_BITS: u32 = 7;

/// One cell of the curve, as one vector.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(super) struct Piece {
    low: u64,
    /// Turns a key's offset from `low` into a step. It is negated, as NEON wants a right shift.
    shift: i16,
    /// The number of whole steps in the cell's span.
    steps: u16,
    /// Buckets for each step, as a fraction of `1 << FRACTION_BITS`.
    slope: u16,
    first_bucket: u16,
}

impl Piece {
    fn new(curve: &Curve, cell: usize) -> Self {
        let (keys, slope) = (curve.spans[cell].saturating_add(1), curve.slopes[cell]);
        let to_fit = (keys.ilog2() + 1).saturating_sub(FRACTION_BITS);
        let for_slope = (slope.leading_zeros() + SLOPE_BITS).saturating_sub(FRACTION_BITS);
        let shift = if slope == 0 {
            to_fit
        } else {
            to_fit.max(for_slope)
        };
        Self {
            low: curve.lows[cell],
            shift: -(shift as i16),
            steps: (keys >> shift) as u16,
            // Rounded down, so that no key gets a later bucket than the curve gives it.
            slope: (slope << shift >> (u64::BITS - FRACTION_BITS)) as u16,
            first_bucket: curve.first_buckets[cell] as u16,
        }
    }

    #[inline(always)]
    fn step(&self, offset: u64) -> u64 {
        offset >> -self.shift
    }

    #[inline(always)]
    fn bucket(&self, step: u64) -> usize {
        let within = (step as u32 * u32::from(self.slope)) >> FRACTION_BITS;
        usize::from(self.first_bucket) + within as usize
    }
}

/// Like its curve, it never maps a greater key to an earlier bucket.
pub(in crate::sort) struct Coarse<'a> {
    curve: &'a Curve,
    pieces: [Piece; CELLS],
}

impl<'a> Coarse<'a> {
    #[inline(always)]
    pub(in crate::sort) fn new(curve: &'a Curve) -> Self {
        let pieces = core::array::from_fn(|cell| Piece::new(curve, cell));
        Self { curve, pieces }
    }

    #[inline(always)]
    fn bucket_by(&self, cell: u8, key: u64) -> usize {
        let piece = &self.pieces[usize::from(cell)];
        let step = piece.step(key.wrapping_sub(piece.low));
        if step >= piece.steps.into() {
            return self.outlier(key);
        }
        piece.bucket(step)
    }

    #[cold]
    #[inline(never)]
    fn outlier(&self, key: u64) -> usize {
        let (cell, offset) = self.curve.nearest(key);
        self.pieces[cell].bucket(self.pieces[cell].step(offset))
    }
}

// SAFETY: `bucket` reads only its arguments, and is at most the curve's own. The vector form does
// the same arithmetic, and leaves outliers to it.
unsafe impl Digit for Coarse<'_> {
    fn buckets(&self) -> usize {
        self.curve.buckets
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> usize {
        self.bucket_by(self.curve.selector.extract(key) as u8, key)
    }

    #[inline(always)]
    fn classify<K: RadixKey, V>(
        &self,
        batch: &Batch<(K, V)>,
        buckets: &mut Batch<MaybeUninit<u16>>,
    ) {
        #[cfg(all(
            target_arch = "aarch64",
            target_feature = "neon",
            target_endian = "little"
        ))]
        return super::neon::classify(&self.pieces, &self.curve.selector, batch, buckets, |key| {
            self.outlier(key)
        });
        #[allow(unreachable_code)]
        match self.curve.selector.as_byte() {
            Some(shift) => classify_with(batch, buckets, |key| {
                self.bucket_by((key >> shift) as u8, key)
            }),
            None => classify_with(batch, buckets, |key| self.bucket(key)),
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::sort::room::assume_init;

    #[test]
    fn it_rises_stays_within_its_curve_and_agrees_with_its_batches() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mask =
                (0..rng.u32(..4)).fold(u64::MAX >> rng.u32(..64), |all, _| all & rng.u64(..));
            let (base, mask) = (rng.u64(..), mask.rotate_left(rng.u32(..64)));
            let mut keys: Vec<_> = (0..512).map(|_| base ^ rng.u64(..) & mask).collect();
            let curve = Curve::fit_sample(&keys, rng.usize(2..3900));
            let coarse = Coarse::new(&curve);
            // Keys that the sample did not foresee, and those at the edges of each cell.
            keys.extend((0..512).map(|_| base ^ rng.u64(..) >> rng.u32(..64)));
            for (low, span) in curve.lows.into_iter().zip(curve.spans) {
                keys.extend([
                    low.wrapping_sub(1),
                    low,
                    low + span,
                    (low + span).wrapping_add(1),
                ]);
            }
            keys.sort_unstable();

            let pairs: Vec<_> = keys.iter().map(|&key| (key, 0_u32)).collect();
            let mut last = 0;
            for batch in pairs.as_chunks().0 {
                let mut buckets = [MaybeUninit::uninit(); _];
                coarse.classify(batch, &mut buckets);
                // SAFETY: a digit writes every slot.
                for (&(key, _), &bucket) in batch.iter().zip(unsafe { assume_init(&buckets) }) {
                    assert_eq!(usize::from(bucket), coarse.bucket(key));
                    assert!(last <= bucket && usize::from(bucket) <= curve.bucket(key));
                    last = bucket;
                }
            }
        }
    }
}

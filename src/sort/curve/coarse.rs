//! A curve in 16-bit arithmetic, for vectors and for CPUs that cannot multiply to 128 bits.

use core::mem::MaybeUninit;

use super::piece::CurvePiece;
use super::{CELLS, Curve, classify_with};
use crate::sort::RadixKey;
use crate::sort::scatter::{Digit, PairBatch};

/// Like its curve, it never maps a greater key to an earlier bucket.
pub(in crate::sort) struct Coarse<'a> {
    curve: &'a Curve,
    pieces: [CurvePiece; CELLS],
}

impl<'a> Coarse<'a> {
    #[inline(always)]
    pub(in crate::sort) fn new(curve: &'a Curve) -> Self {
        let pieces = core::array::from_fn(|cell| {
            let first_bucket = curve.first_buckets[cell];
            CurvePiece::new(
                curve.lows[cell],
                curve.spans[cell],
                curve.slopes[cell],
                first_bucket,
            )
        });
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
        batch: &PairBatch<(K, V)>,
        buckets: &mut PairBatch<MaybeUninit<u16>>,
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

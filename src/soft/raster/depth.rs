//! The depth test.

use super::geometry::{PIXEL, ScreenPoint, sample_offset};
use crate::soft::simd::Simd;
use crate::soft::target::PixelBlock;
use crate::soft::{Compare, DepthState, F32, Mask};

/// For each sample, a bit for each pixel of a block.
pub type Coverage = [u16; 4];

/// The share of a triangle's second and third corner in each pixel, before perspective.
pub type Weights<S> = [F32<S>; 2];

/// A triangle's depth at its first corner, and how much greater it is at the other two.
#[derive(Clone, Copy)]
pub struct DepthPlane([f32; 3]);

impl DepthPlane {
    #[inline(always)]
    pub fn new([a, b, c]: [&ScreenPoint; 3]) -> Self {
        Self([a.depth, b.depth - a.depth, c.depth - a.depth])
    }

    /// Takes the samples that fail out of `coverage`. `stored` has a block for each sample.
    #[inline(always)]
    pub fn test<S: Simd>(
        self,
        state: DepthState,
        weights: Weights<S>,
        stored: &mut [PixelBlock],
        coverage: &mut Coverage,
    ) {
        if state == DepthState::OFF {
            return;
        }
        let rise = weights[0] * self.0[1] + weights[1] * self.0[2];
        let samples = stored.len();
        for (sample, (block, covered)) in stored.iter_mut().zip(coverage).enumerate() {
            let mut new = rise;
            if samples > 1 {
                let [right, down] = sample_offset(samples, sample);
                new += rise.ddx() * (right as f32 / PIXEL as f32)
                    + rise.ddy() * (down as f32 / PIXEL as f32);
            }
            let (new, old) = (new + self.0[0], block.floats());
            *covered &= passing(state.compare, new, old);
            if state.write {
                *block = Mask(*covered).select::<S>(new, old).into();
            }
        }
    }
}

#[inline(always)]
fn passing<S: Simd>(compare: Compare, new: F32<S>, old: F32<S>) -> u16 {
    // Asked first, so that the common case does not go through a jump table.
    if compare == Compare::Less {
        return new.lt(old).0;
    }
    let (at_most, at_least) = (new.le(old).0, new.ge(old).0);
    match compare {
        Compare::LessEqual => at_most,
        Compare::Equal => at_most & at_least,
        Compare::GreaterEqual => at_least,
        Compare::Greater => at_least & !at_most,
        Compare::Less | Compare::Always => u16::MAX,
    }
}

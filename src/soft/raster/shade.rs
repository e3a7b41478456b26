//! Runs a fragment shader on queued blocks.
//!
//! Perspective, the shader and the output each loop over the queue in turn. As one loop they would
//! be a chain of dependent instructions too long for the processor to overlap with the next block's.

use super::depth::{Coverage, Weights};
use super::geometry::ScreenPoint;
use crate::soft::simd::{Simd, SimdTask};
use crate::soft::target::PixelBlock;
use crate::soft::{F32, Fragments, Shader};

/// Enough to hide the cost of calling the shader, and few enough to stay in the nearest cache.
pub const QUEUE_LEN: usize = 16;

/// A block in which a triangle covers some samples.
#[derive(Clone, Copy, Default)]
pub struct Covered {
    pub coverage: Coverage,
    /// Which of the tile's blocks.
    pub index: u32,
    pub origin: [u16; 2],
    pub corners: [u16; 3],
    pub front_facing: bool,
}

impl Covered {
    #[inline(always)]
    pub fn points<'a>(&self, points: &'a [ScreenPoint]) -> [&'a ScreenPoint; 3] {
        let point = |k: usize| &points[usize::from(self.corners[k])];
        [point(0), point(1), point(2)]
    }
}

/// A queued block, and what each stage makes of it.
#[derive(Clone, Copy, Default)]
pub struct QueuedBlock {
    pub block: Covered,
    pub weights: [PixelBlock; 2],
    perspective: [PixelBlock; 3],
    pub color: [PixelBlock; 4],
}

impl QueuedBlock {
    #[inline(always)]
    pub fn weights<S: Simd>(&self) -> Weights<S> {
        [self.weights[0].floats(), self.weights[1].floats()]
    }
}

/// Blocks of one part that passed the early depth test, in submitted order.
pub type ShadeQueue = [QueuedBlock; QUEUE_LEN];

/// Corrects the weights of each block for perspective.
pub struct Perspective<'a> {
    pub slots: &'a mut [QueuedBlock],
    pub points: &'a [ScreenPoint],
}

impl SimdTask for Perspective<'_> {
    #[inline(always)]
    fn run<S: Simd>(self) {
        for slot in self.slots {
            let [a, b, c] = with_perspective::<S>(slot.weights(), slot.block.points(self.points));
            slot.perspective = [a.into(), b.into(), c.into()];
        }
    }
}

#[inline(always)]
fn with_perspective<S: Simd>(
    [second, third]: [F32<S>; 2],
    [a, b, c]: [&ScreenPoint; 3],
) -> [F32<S>; 3] {
    if a.inverse_w == b.inverse_w && a.inverse_w == c.inverse_w {
        return [1.0 - second - third, second, third];
    }
    let first = (1.0 - second - third) * a.inverse_w;
    let (second, third) = (second * b.inverse_w, third * c.inverse_w);
    let w = 1.0 / (first + second + third);
    [first * w, second * w, third * w]
}

/// Queued blocks, and the varyings that their corners name.
pub struct Shading<'a> {
    pub(super) slots: &'a mut [QueuedBlock],
    pub(super) varyings: &'a [f32],
}

impl Shading<'_> {
    #[inline(always)]
    pub fn run<S: Simd, T: Shader<N>, const N: usize>(self, shader: &T, constants: &T::Constants) {
        for QueuedBlock {
            block,
            perspective,
            color,
            ..
        } in self.slots
        {
            let varyings = |k: usize| -> &[f32; N] {
                let first = usize::from(block.corners[k]) * N;
                self.varyings[first..first + N]
                    .try_into()
                    .expect("the slice has N items")
            };
            let fragments = Fragments::<S, N> {
                corners: [varyings(0), varyings(1), varyings(2)],
                weights: [
                    perspective[0].floats(),
                    perspective[1].floats(),
                    perspective[2].floats(),
                ],
                origin: block.origin,
                front_facing: block.front_facing,
            };
            let [red, green, blue, alpha] = shader.fragment(constants, &fragments).0;
            *color = [red.into(), green.into(), blue.into(), alpha.into()];
        }
    }
}

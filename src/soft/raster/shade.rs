//! The back end's second half: runs a fragment shader on queued blocks, and blends the colours in.

use super::depth::{Coverage, DepthPlane};
use super::geometry::Point;
use crate::soft::simd::{I32, LANES, Simd};
use crate::soft::target::{Block, Tile};
use crate::soft::{Blend, F32, Fragments, Shader, State, Vector};

/// Enough to hide the cost of calling the shader, and few enough to stay in the nearest cache.
pub const QUEUE_LEN: usize = 32;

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

/// Blocks of one part that passed the early depth test, in submitted order.
pub struct Queue {
    pub weights: [[Block; 2]; QUEUE_LEN],
    pub blocks: [Covered; QUEUE_LEN],
}

impl Default for Queue {
    fn default() -> Self {
        Self {
            weights: [[Block([0; LANES]); 2]; QUEUE_LEN],
            blocks: [Covered::default(); QUEUE_LEN],
        }
    }
}

/// Queued blocks, with all that shading them needs.
pub struct Shading<'a> {
    pub(super) queue: &'a Queue,
    pub(super) len: usize,
    pub(super) points: &'a [Point],
    pub(super) varyings: &'a [f32],
    pub(super) state: State,
    pub(super) samples: usize,
    pub(super) tile: &'a mut Tile,
}

impl Shading<'_> {
    #[inline(always)]
    pub fn run<S: Simd, T: Shader<N>, const N: usize>(self, shader: &T, constants: &T::Constants) {
        let Self {
            points,
            state,
            samples,
            ..
        } = self;
        let (colors, depths) = (
            self.tile.color.as_mut_slice(),
            self.tile.depth.as_mut_slice(),
        );
        let varyings = |corner: usize| -> &[f32; N] {
            self.varyings[corner * N..]
                .first_chunk()
                .expect("each vertex has N varyings")
        };
        for (block, [second, third]) in self.queue.blocks[..self.len]
            .iter()
            .zip(&self.queue.weights)
        {
            let [a, b, c] = block.corners;
            let [a, b, c] = [usize::from(a), usize::from(b), usize::from(c)];
            let corners = [&points[a], &points[b], &points[c]];
            let weights = [
                F32::<S>::from_bits(I32::load(second.0)),
                F32::from_bits(I32::load(third.0)),
            ];
            let fragments = Fragments {
                corners: [varyings(a), varyings(b), varyings(c)],
                weights: with_perspective(weights, corners),
                origin: block.origin,
                front_facing: block.front_facing,
            };
            let color = saturate(shader.fragment(constants, &fragments));

            let (mut coverage, first) = (block.coverage, block.index as usize * samples);
            if let Some(cutoff) = state.alpha_cutoff {
                let kept = color.alpha().ge(cutoff).0;
                coverage = coverage.map(|covered| covered & kept);
                DepthPlane::new(corners).test(
                    state.depth,
                    weights,
                    &mut depths[first..][..samples],
                    &mut coverage,
                );
            }
            if samples == 1 {
                write(state.blend, color, coverage[0], &mut colors[first]);
            } else {
                for (stored, covered) in colors[first..][..samples].iter_mut().zip(coverage) {
                    write(state.blend, color, covered, stored);
                }
            }
        }
    }
}

#[inline(always)]
fn with_perspective<S: Simd>([second, third]: [F32<S>; 2], [a, b, c]: [&Point; 3]) -> [F32<S>; 3] {
    if a.inverse_w == b.inverse_w && a.inverse_w == c.inverse_w {
        return [1.0 - second - third, second, third];
    }
    let first = (1.0 - second - third) * a.inverse_w;
    let (second, third) = (second * b.inverse_w, third * c.inverse_w);
    let w = 1.0 / (first + second + third);
    [first * w, second * w, third * w]
}

#[inline(always)]
fn saturate<S: Simd>(mut color: Vector<S, 4>) -> Vector<S, 4> {
    for channel in &mut color.0 {
        *channel = channel.clamp(0.0, 1.0);
    }
    color
}

#[inline(always)]
fn write<S: Simd>(blend: Blend, color: Vector<S, 4>, covered: u16, stored: &mut Block) {
    let old = I32::load(stored.0);
    let new = match blend {
        Blend::Off => color * 255.0,
        _ => blended(blend, color, unpack(old)),
    };
    stored.0 = old.replace(covered, pack(new)).store();
}

/// `src` runs from 0 to 1, and `dst` and the result from 0 to 255.
#[inline(always)]
fn blended<S: Simd>(blend: Blend, src: Vector<S, 4>, dst: Vector<S, 4>) -> Vector<S, 4> {
    let alpha = src.alpha();
    let mut sum = match blend {
        Blend::Off | Blend::Alpha => {
            return dst.lerp((src.rgb() * 255.0).extend(255.0), alpha);
        }
        Blend::Premultiplied => src * 255.0 + dst * (1.0 - alpha),
        Blend::Additive => dst + src * 255.0,
        Blend::Subtractive => (dst.rgb() - src.rgb() * 255.0).extend(dst.alpha()),
    };
    for channel in &mut sum.0 {
        *channel = channel.clamp(0.0, 255.0);
    }
    sum
}

#[inline(always)]
fn unpack<S: Simd>(rgba: I32<S>) -> Vector<S, 4> {
    Vector([
        F32::from_int(rgba & 0xff),
        F32::from_int(rgba >> 8 & 0xff),
        F32::from_int(rgba >> 16 & 0xff),
        F32::from_int(rgba >> 24 & 0xff),
    ])
}

#[inline(always)]
fn pack<S: Simd>(Vector([red, green, blue, alpha]): Vector<S, 4>) -> I32<S> {
    red.round() | green.round() << 8 | blue.round() << 16 | alpha.round() << 24
}

/// One colour as [`write`] would store it.
pub fn pack_color(rgba: [f32; 4]) -> u32 {
    u32::from_le_bytes(rgba.map(|channel| (channel * 255.0).round_ties_even() as u8))
}

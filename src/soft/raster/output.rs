//! Discards, blends and stores shaded blocks.

use super::depth::DepthPlane;
use super::geometry::ScreenPoint;
use super::shade::QueuedBlock;
use crate::soft::simd::{I32, Simd, SimdTask};
use crate::soft::target::{PixelBlock, Tile};
use crate::soft::{BlendState, F32, State, Vector};

pub struct WriteBlocks<'a, const SAMPLES: usize> {
    pub slots: &'a [QueuedBlock],
    pub points: &'a [ScreenPoint],
    pub state: State,
    pub tile: &'a mut Tile,
}

impl<const SAMPLES: usize> SimdTask for WriteBlocks<'_, SAMPLES> {
    #[inline(always)]
    fn run<S: Simd>(self) {
        let Self {
            slots,
            points,
            state,
            tile,
        } = self;
        let (colors, _) = tile.color.as_chunks_mut::<SAMPLES>();
        let (depths, _) = tile.depth.as_chunks_mut::<SAMPLES>();
        for slot in slots {
            let mut color = Vector::<S, 4>::from(0.0);
            for (channel, shaded) in color.0.iter_mut().zip(&slot.color) {
                *channel = shaded.floats().clamp(0.0, 1.0);
            }
            let (mut coverage, index) = (slot.block.coverage, slot.block.index as usize);
            if let Some(cutoff) = state.alpha_cutoff {
                let kept = color.alpha().ge(cutoff).0;
                coverage = coverage.map(|covered| covered & kept);
                let plane = DepthPlane::new(slot.block.points(points));
                plane.test::<S>(
                    state.depth,
                    slot.weights(),
                    &mut depths[index],
                    &mut coverage,
                );
            }
            for (stored, covered) in colors[index].iter_mut().zip(coverage) {
                write(state.blend, color, covered, stored);
            }
        }
    }
}

#[inline(always)]
fn write<S: Simd>(blend: BlendState, color: Vector<S, 4>, covered: u16, stored: &mut PixelBlock) {
    let old = I32::load(stored.0);
    let new = match blend {
        BlendState::OFF => color * 255.0,
        _ => blended(blend, color, unpack(old)),
    };
    stored.0 = old.replace(covered, pack(new)).store();
}

/// `src` runs from 0 to 1, and `dst` and the result from 0 to 255.
#[inline(always)]
fn blended<S: Simd>(blend: BlendState, src: Vector<S, 4>, dst: Vector<S, 4>) -> Vector<S, 4> {
    let alpha = src.alpha();
    let mut sum = match blend {
        BlendState::OFF | BlendState::ALPHA => {
            return dst.lerp((src.rgb() * 255.0).extend(255.0), alpha);
        }
        BlendState::PREMULTIPLIED => src * 255.0 + dst * (1.0 - alpha),
        BlendState::ADDITIVE => dst + src * 255.0,
        BlendState::SUBTRACTIVE => (dst.rgb() - src.rgb() * 255.0).extend(dst.alpha()),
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

//! Filtering. Texels stay 8-bit, two channels to a lane, until the very end.

use super::texture::{Filter, Mipmaps};
use super::{F32, Texture, Vector, Wrap};
use crate::soft::simd::{I32, Simd, prefetch};

/// Positions between texels, and between levels, have this many bits.
const FRACTION_BITS: u32 = 8;
const ONE: i32 = 1 << FRACTION_BITS;

impl Texture {
    /// Red, green, blue and alpha, from 0 to 1, at the coordinates `uv`.
    ///
    /// The mipmap is chosen from the derivatives of `uv`. Coordinates that are infinite or NaN
    /// give a colour from the texture's edge.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, uv: Vector<S, 2>) -> Vector<S, 4> {
        // Unoptimised, each inlined copy takes some 250 KB of stack, and a few would overflow it.
        if cfg!(debug_assertions) {
            return S::outlined(
                #[inline(always)]
                || self.sample_inline(uv),
            );
        }
        self.sample_inline(uv)
    }

    #[inline(always)]
    fn sample_inline<S: Simd>(&self, uv: Vector<S, 2>) -> Vector<S, 4> {
        let levels = &*self.0;
        let Vector([u, v]) = uv;
        let [u, v] = match levels.sampler.wrap {
            Wrap::Repeat => [u.fract(), v.fract()],
            Wrap::Clamp => [u.max(0.0), v.max(0.0)],
        };
        let at = Vector([u.min(1.0), v.min(1.0)]);
        let texels = match levels.sampler.filter {
            Filter::Nearest => levels.nearest(at),
            Filter::Linear => levels.bilinear(levels.base(), at),
            Filter::Trilinear => levels.trilinear(levels.detail(uv), at),
        };
        texels.unpack()
    }
}

/// The level that each lane reads.
struct Level<S: Simd> {
    width: I32<S>,
    height: I32<S>,
    start: I32<S>,
}

impl Mipmaps {
    #[inline(always)]
    fn base<S: Simd>(&self) -> Level<S> {
        Level {
            width: I32::splat(self.widths[0] as i32),
            height: I32::splat(self.heights[0] as i32),
            start: I32::splat(0),
        }
    }

    #[inline(always)]
    fn level<S: Simd>(&self, index: I32<S>) -> Level<S> {
        Level {
            width: I32(S::lookup(S::load(self.widths), index.0)),
            height: I32(S::lookup(S::load(self.heights), index.0)),
            start: I32(S::lookup(S::load(self.starts), index.0)),
        }
    }

    /// The level of detail in fixed point.
    #[inline(always)]
    fn detail<S: Simd>(&self, uv: Vector<S, 2>) -> I32<S> {
        let texel = uv * [self.widths[0] as f32, self.heights[0] as f32];
        let (across, down) = (texel.ddx(), texel.ddy());
        let step_squared = across.dot(across).max(down.dot(down)).max(1.0);
        // A float's bits are its logarithm to within 0.09, and the square root halves that.
        let log = step_squared.to_bits() - 1f32.to_bits() as i32;
        (log >> (24 - FRACTION_BITS)).min((self.count as i32 - 1) * ONE)
    }

    #[inline(always)]
    fn nearest<S: Simd>(&self, at: Vector<S, 2>) -> TexelLanes<S> {
        let Level { width, height, .. } = self.base();
        let x = (at.0[0] * F32::from_int(width)).floor().round();
        let y = (at.0[1] * F32::from_int(height)).floor().round();
        let [texel, _] = ((y + 1) * (width + 2) + x + 1).gather_pairs(&self.texels);
        TexelLanes::split(texel)
    }

    #[inline(always)]
    fn bilinear<S: Simd>(&self, level: Level<S>, at: Vector<S, 2>) -> TexelLanes<S> {
        // Half a texel back to count from texel centres, and one on for the border.
        let x = (at.0[0] * F32::from_int(level.width << FRACTION_BITS)).round() + ONE / 2;
        let y = (at.0[1] * F32::from_int(level.height << FRACTION_BITS)).round() + ONE / 2;
        let stride = level.width + 2;
        let index = level.start + (y >> FRACTION_BITS) * stride + (x >> FRACTION_BITS);
        self.prefetch_ahead(index + stride);
        let [a, b] = index.gather_pairs(&self.texels);
        let [c, d] = (index + stride).gather_pairs(&self.texels);
        let upper = TexelLanes::split(a).lerp(TexelLanes::split(b), x);
        upper.lerp(TexelLanes::split(c).lerp(TexelLanes::split(d), x), y)
    }

    /// Blocks are shaded from left to right, so this asks for what each of their rows will read some
    /// fifteen pixels on.
    #[inline(always)]
    fn prefetch_ahead<S: Simd>(&self, index: I32<S>) {
        let index = index.store();
        let ahead = index[3].wrapping_sub(index[0]).wrapping_mul(5);
        for row in 0..4 {
            prefetch(&self.texels, index[row * 4].wrapping_add(ahead));
        }
    }

    #[inline(always)]
    fn trilinear<S: Simd>(&self, detail: I32<S>, at: Vector<S, 2>) -> TexelLanes<S> {
        if (detail - 1).negative() == u16::MAX {
            return self.bilinear(self.base(), at);
        }
        let index = detail >> FRACTION_BITS;
        let fine = self.bilinear(self.level(index), at);
        fine.lerp(self.bilinear(self.level(index + 1), at), detail)
    }
}

/// A texel for each lane, with each channel in 16 bits.
#[derive(Clone, Copy)]
struct TexelLanes<S: Simd> {
    red_blue: I32<S>,
    green_alpha: I32<S>,
}

impl<S: Simd> TexelLanes<S> {
    #[inline(always)]
    fn split(rgba: I32<S>) -> Self {
        Self {
            red_blue: rgba & 0x00ff_00ff,
            green_alpha: (rgba >> 8) & 0x00ff_00ff,
        }
    }

    /// Moves towards `other` by the fraction of the fixed-point `position`.
    #[inline(always)]
    fn lerp(self, other: Self, position: I32<S>) -> Self {
        let weight = (position & (ONE - 1)) << (15 - FRACTION_BITS);
        let weight = (weight | weight << 16).0;
        Self {
            red_blue: I32(S::lerp_i16(self.red_blue.0, other.red_blue.0, weight)),
            green_alpha: I32(S::lerp_i16(self.green_alpha.0, other.green_alpha.0, weight)),
        }
    }

    #[inline(always)]
    fn unpack(self) -> Vector<S, 4> {
        let channels = [
            F32::from_int(self.red_blue & 0xff),
            F32::from_int(self.green_alpha & 0xff),
            F32::from_int(self.red_blue >> 16),
            F32::from_int(self.green_alpha >> 16),
        ];
        Vector(channels) * (1.0 / 255.0)
    }
}

//! One number, or one condition, for each pixel of a block.

use core::fmt;
use core::ops::{Add, AddAssign, BitAnd, BitOr, Div, DivAssign, Mul, MulAssign};
use core::ops::{Neg, Not, Sub, SubAssign};

use crate::soft::simd::{I32, LANES, Simd};

/// An `f32` for each pixel of a 4x4 block, which is four 2x2 quads.
///
/// Arithmetic works as on `f32`, and a plain `f32` may stand on either side. Where scalar code
/// would branch, compare and [`select`](Mask::select):
///
/// ```
/// use command_buffer::soft::{F32, Simd};
///
/// #[inline(always)]
/// fn stripes<S: Simd>(u: F32<S>) -> F32<S> {
///     (u * 8.0).fract().lt(0.5).select(1.0 - u, 0.2)
/// }
/// ```
#[derive(Clone, Copy)]
pub struct F32<S: Simd>(S::Reg);

impl<S: Simd> F32<S> {
    /// The same value for every pixel.
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self(S::splat(value.to_bits()))
    }

    /// The block's values, row by row from the top left.
    #[inline(always)]
    pub fn from_array(values: [f32; LANES]) -> Self {
        Self(S::load(bytemuck::cast(values)))
    }

    /// The block's values, row by row from the top left.
    #[inline(always)]
    pub fn to_array(self) -> [f32; LANES] {
        bytemuck::cast(S::store(self.0))
    }

    /// Calls a scalar function, such as [`f32::sin`], for one pixel after another.
    #[inline(always)]
    pub fn map(self, function: impl FnMut(f32) -> f32) -> Self {
        Self::from_array(self.to_array().map(function))
    }

    /// The lesser value, or `other` if either is NaN.
    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        Self(S::min_f32(self.0, other.into().0))
    }

    /// The greater value, or `other` if either is NaN.
    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        Self(S::max_f32(self.0, other.into().0))
    }

    /// Holds the value to `low..=high`. NaN becomes `low`.
    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.max(low).min(high)
    }

    /// The value without its sign.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::from_bits(self.to_bits() & i32::MAX)
    }

    /// The square root.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(S::sqrt_f32(self.0))
    }

    /// The greatest whole number that is not above the value.
    #[inline(always)]
    pub fn floor(self) -> Self {
        Self(S::floor_f32(self.0))
    }

    /// `self - self.floor()`, as in GLSL.
    #[inline(always)]
    pub fn fract(self) -> Self {
        self - self.floor()
    }

    /// This value where `t` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn lerp(self, other: impl Into<Self>, t: impl Into<Self>) -> Self {
        self + (other.into() - self) * t.into()
    }

    /// The base-2 logarithm, within 0.0001. Zero, negative values and NaN give -126.
    #[inline(always)]
    pub fn log2(self) -> Self {
        let bits = self.max(f32::MIN_POSITIVE).to_bits();
        let mantissa = Self::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
        // The series of 2 atanh(t) / ln 2.
        let t = (mantissa - 1.0) / (mantissa + 1.0);
        let series = (t * t).polynomial([2.885_39, 0.961_796_7, 0.577_078, 0.412_198_6]);
        Self::from_int((bits >> 23) - 127) + t * series
    }

    /// Two to the power of the value, within 0.01%. The value is first held to `-126.0..=127.0`.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let x = self.clamp(-126.0, 127.0);
        let whole = x.round();
        let terms = [
            1.0,
            core::f32::consts::LN_2,
            0.240_226_5,
            0.055_504_1,
            0.009_618_1,
        ];
        (x - Self::from_int(whole)).polynomial(terms) * Self::from_bits((whole + 127) << 23)
    }

    /// A value that is not negative to the power of `exponent`, through [`log2`](Self::log2) and
    /// [`exp2`](Self::exp2).
    #[inline(always)]
    pub fn powf(self, exponent: impl Into<Self>) -> Self {
        (self.log2() * exponent.into()).exp2()
    }

    /// How much the value grows from one pixel to the next on its right, within each quad.
    #[inline(always)]
    pub fn ddx(self) -> Self {
        Self(S::ddx_f32(self.0))
    }

    /// How much the value grows from one pixel to the next below it, within each quad.
    #[inline(always)]
    pub fn ddy(self) -> Self {
        Self(S::ddy_f32(self.0))
    }

    /// Where `self < other`.
    #[inline(always)]
    pub fn lt(self, other: impl Into<Self>) -> Mask {
        Mask(S::lt_f32(self.0, other.into().0))
    }

    /// Where `self <= other`.
    #[inline(always)]
    pub fn le(self, other: impl Into<Self>) -> Mask {
        Mask(S::le_f32(self.0, other.into().0))
    }

    /// Where `self > other`.
    #[inline(always)]
    pub fn gt(self, other: impl Into<Self>) -> Mask {
        other.into().lt(self)
    }

    /// Where `self >= other`.
    #[inline(always)]
    pub fn ge(self, other: impl Into<Self>) -> Mask {
        other.into().le(self)
    }

    /// `terms` begins with the constant one.
    #[inline(always)]
    fn polynomial<const N: usize>(self, terms: [f32; N]) -> Self {
        let mut sum = Self::splat(terms[N - 1]);
        for power in (0..N - 1).rev() {
            sum = sum * self + terms[power];
        }
        sum
    }

    /// The nearest integer to a value within ±2²².
    #[inline(always)]
    pub(in crate::soft) fn round(self) -> I32<S> {
        // Floats from 2²³ to 2²⁴ are one apart, so the addition rounds and the bits count.
        const MIDDLE: f32 = (3 << 22) as f32;
        (self + MIDDLE).to_bits() - MIDDLE.to_bits() as i32
    }

    #[inline(always)]
    pub(in crate::soft) fn from_int(value: I32<S>) -> Self {
        Self(S::i32_to_f32(value.0))
    }

    #[inline(always)]
    pub(in crate::soft) fn from_bits(bits: I32<S>) -> Self {
        Self(bits.0)
    }

    #[inline(always)]
    pub(in crate::soft) fn to_bits(self) -> I32<S> {
        I32(self.0)
    }
}

impl<S: Simd> From<f32> for F32<S> {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self::splat(value)
    }
}

impl<S: Simd> fmt::Debug for F32<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_array().fmt(f)
    }
}

impl<S: Simd> Neg for F32<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_bits(self.to_bits() + i32::MIN)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident $op:ident),*) => {$(
        impl<S: Simd, T: Into<Self>> $trait<T> for F32<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(S::$op(self.0, other.into().0))
            }
        }

        impl<S: Simd> $trait<F32<S>> for f32 {
            type Output = F32<S>;

            #[inline(always)]
            fn $method(self, other: F32<S>) -> F32<S> {
                F32::splat(self).$method(other)
            }
        }

        impl<S: Simd, T: Into<Self>> $assign_trait<T> for F32<S> {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        }
    )*};
}

operators! {
    Add add AddAssign add_assign add_f32,
    Sub sub SubAssign sub_assign sub_f32,
    Mul mul MulAssign mul_assign mul_f32,
    Div div DivAssign div_assign div_f32
}

/// A `bool` for each pixel of a block. Combine masks with `&`, `|` and `!`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mask(pub(in crate::soft) u16);

impl Mask {
    /// `yes` where the condition holds, and `no` elsewhere.
    #[inline(always)]
    pub fn select<S: Simd>(self, yes: impl Into<F32<S>>, no: impl Into<F32<S>>) -> F32<S> {
        F32(S::select(self.0, yes.into().0, no.into().0))
    }

    /// Whether the condition holds for some pixel, so that costly work can be skipped.
    #[inline(always)]
    pub fn any(self) -> bool {
        self.0 != 0
    }

    /// Whether the condition holds for every pixel.
    #[inline(always)]
    pub fn all(self) -> bool {
        self.0 == u16::MAX
    }
}

impl BitAnd for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

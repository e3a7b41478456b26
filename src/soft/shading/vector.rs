//! Short vectors of lanes: positions, directions and colours.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::F32;
use crate::soft::simd::Simd;

/// A vector of `N` components for each pixel of a block.
///
/// Arithmetic goes component by component. The right side may be another vector, an `[f32; N]`,
/// an [`F32`] or an `f32`.
///
/// ```
/// use command_buffer::soft::{Simd, Vector};
///
/// #[inline(always)]
/// fn sunlit<S: Simd>(albedo: Vector<S, 3>, normal: Vector<S, 3>) -> Vector<S, 4> {
///     let sun = normal.normalize().dot([0.0, 0.8, 0.6]).max(0.0);
///     (albedo * [1.0, 0.9, 0.8] * (sun + 0.1)).extend(1.0)
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Vector<S: Simd, const N: usize>(pub [F32<S>; N]);

/// Builds a vector from an expression for component `$i`. It is a loop, and not a closure passed
/// to `array::from_fn`, because a closure would be compiled without the instruction set.
macro_rules! components {
    ($i:ident => $component:expr) => {{
        let mut vector = Vector([F32::splat(0.0); _]);
        for ($i, component) in vector.0.iter_mut().enumerate() {
            *component = $component;
        }
        vector
    }};
}
pub(super) use components;

impl<S: Simd, const N: usize> Vector<S, N> {
    /// The dot product.
    #[inline(always)]
    pub fn dot(self, other: impl Into<Self>) -> F32<S> {
        let products = (self * other).0;
        let Some((&first, rest)) = products.split_first() else {
            return F32::splat(0.0);
        };
        let mut sum = first;
        for &product in rest {
            sum += product;
        }
        sum
    }

    /// The Euclidean length.
    #[inline(always)]
    pub fn length(self) -> F32<S> {
        self.dot(self).sqrt()
    }

    /// The same direction with length 1. A vector of zeros stays as it is.
    #[inline(always)]
    pub fn normalize(self) -> Self {
        self * (1.0 / self.length().max(f32::MIN_POSITIVE))
    }

    /// This vector where `t` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn lerp(self, other: impl Into<Self>, t: impl Into<Self>) -> Self {
        self + (other.into() - self) * t
    }

    /// [`F32::ddx`] of each component.
    #[inline(always)]
    pub fn ddx(self) -> Self {
        components!(i => self.0[i].ddx())
    }

    /// [`F32::ddy`] of each component.
    #[inline(always)]
    pub fn ddy(self) -> Self {
        components!(i => self.0[i].ddy())
    }
}

impl<S: Simd> Vector<S, 3> {
    /// The cross product.
    #[inline(always)]
    pub fn cross(self, other: impl Into<Self>) -> Self {
        let (a, b) = (self.0, other.into().0);
        components!(i => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
    }

    /// Appends a fourth component, such as alpha.
    #[inline(always)]
    pub fn extend(self, last: impl Into<F32<S>>) -> Vector<S, 4> {
        let [x, y, z] = self.0;
        Vector([x, y, z, last.into()])
    }
}

impl<S: Simd> Vector<S, 4> {
    /// The first three components.
    #[inline(always)]
    pub fn rgb(self) -> Vector<S, 3> {
        components!(i => self.0[i])
    }

    /// The fourth component.
    #[inline(always)]
    pub fn alpha(self) -> F32<S> {
        self.0[3]
    }
}

impl<S: Simd, const N: usize> From<[f32; N]> for Vector<S, N> {
    #[inline(always)]
    fn from(values: [f32; N]) -> Self {
        components!(i => F32::splat(values[i]))
    }
}

impl<S: Simd, const N: usize> From<F32<S>> for Vector<S, N> {
    #[inline(always)]
    fn from(value: F32<S>) -> Self {
        Self([value; N])
    }
}

impl<S: Simd, const N: usize> From<f32> for Vector<S, N> {
    #[inline(always)]
    fn from(value: f32) -> Self {
        F32::splat(value).into()
    }
}

impl<S: Simd, const N: usize> Neg for Vector<S, N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        components!(i => -self.0[i])
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd, const N: usize, T: Into<Self>> $trait<T> for Vector<S, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let other = other.into();
                components!(i => self.0[i].$method(other.0[i]))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

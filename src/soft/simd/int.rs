//! Integer lanes, for coverage, addresses and packed colours.

use core::ops::{Add, BitAnd, BitOr, Mul, Shl, Shr, Sub};

use super::ops::{LANES, Simd};

/// Sixteen `i32`s. Arithmetic wraps.
#[derive(Clone, Copy)]
pub struct I32<S: Simd>(pub S::Reg);

impl<S: Simd> I32<S> {
    #[inline(always)]
    pub fn splat(value: i32) -> Self {
        Self(S::splat(value as u32))
    }

    #[inline(always)]
    pub fn load(lanes: [u32; LANES]) -> Self {
        Self(S::load(lanes))
    }

    #[inline(always)]
    pub fn store(self) -> [u32; LANES] {
        S::store(self.0)
    }

    /// Each lane's column in its block.
    #[inline(always)]
    pub fn columns() -> Self {
        Self::load([0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3])
    }

    /// Each lane's row in its block.
    #[inline(always)]
    pub fn rows() -> Self {
        Self::load([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3])
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        Self(S::min_i32(self.0, other.into().0))
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        Self(S::max_i32(self.0, other.into().0))
    }

    /// A bit for each lane that is below zero.
    #[inline(always)]
    pub fn negative(self) -> u16 {
        S::negative_i32(self.0)
    }

    /// Takes the lanes in `mask` from `other`.
    #[inline(always)]
    pub fn replace(self, mask: u16, other: impl Into<Self>) -> Self {
        Self(S::select(mask, other.into().0, self.0))
    }

    /// The words at this index and the next.
    #[inline(always)]
    pub fn gather_pairs(self, words: &[u32]) -> [Self; 2] {
        let [first, second] = S::gather_pairs(words, self.0);
        [Self(first), Self(second)]
    }
}

impl<S: Simd> From<i32> for I32<S> {
    #[inline(always)]
    fn from(value: i32) -> Self {
        Self::splat(value)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $op:ident),*; $($shift:ident $by:ident $shift_op:ident),*) => {
        $(impl<S: Simd, T: Into<Self>> $trait<T> for I32<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(S::$op(self.0, other.into().0))
            }
        })*
        $(impl<S: Simd> $shift<u32> for I32<S> {
            type Output = Self;

            #[inline(always)]
            fn $by(self, count: u32) -> Self {
                Self(S::$shift_op(self.0, count))
            }
        })*
    };
}

operators! {
    Add add add_i32, Sub sub sub_i32, Mul mul mul_i32, BitAnd bitand and, BitOr bitor or;
    Shl shl shl_i32, Shr shr shr_i32
}

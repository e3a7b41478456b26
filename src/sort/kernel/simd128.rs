//! Rows in WebAssembly's vectors.

use core::arch::wasm32::*;

use super::quads::{self, Quad};
use super::words::WordSort;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Simd128(v128);

// SAFETY: the shape and the sort are those of `quads`.
unsafe impl WordSort for Simd128 {
    const LANES: usize = quads::LANES;
    const MIN_WORD: i32 = 0;

    #[inline(always)]
    fn shape(len: usize) -> (usize, u32) {
        quads::shape(len)
    }

    #[inline(always)]
    unsafe fn sort(words: &mut [i32]) {
        // SAFETY: the caller vouches that they start a `Words`.
        quads::sort::<Self>(unsafe { quads::as_blocks(words) });
    }
}

// SAFETY: it is four `u32`.
unsafe impl Quad for Simd128 {
    #[inline(always)]
    fn min_max(self, other: Self) -> (Self, Self) {
        (
            Self(u32x4_min(self.0, other.0)),
            Self(u32x4_max(self.0, other.0)),
        )
    }

    #[inline(always)]
    fn merge_lanes<const WIDTH: usize>(self, Self(mirror): Self) -> (Self, Self) {
        let (Self(low), Self(high)) = if WIDTH == 2 {
            self.min_max(Self(i32x4_shuffle::<1, 0, 3, 2>(mirror, mirror)))
        } else {
            let (Self(low), Self(high)) =
                self.min_max(Self(i32x4_shuffle::<3, 2, 1, 0>(mirror, mirror)));
            let even = Self(i32x4_shuffle::<0, 2, 4, 6>(low, high));
            even.min_max(Self(i32x4_shuffle::<1, 3, 5, 7>(low, high)))
        };
        (
            Self(i32x4_shuffle::<0, 4, 2, 6>(low, high)),
            Self(i32x4_shuffle::<1, 5, 3, 7>(low, high)),
        )
    }
}

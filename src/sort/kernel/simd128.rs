//! Rows in WebAssembly's vectors.

use core::arch::wasm32::*;
use core::mem::{MaybeUninit, transmute};

use super::quads::{self, Quad};
use super::words::{KEY_BLOCK, WordSort};
use crate::sort::fields::Fields;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Simd128(v128);

// SAFETY: the shape and the sort are those of `quads`. The other steps give the same results as the
// defaults.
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

    /// It packs four keys at a time, where the compiler would pack two.
    #[inline(always)]
    fn pack<const N: usize>(
        keys: &[[u64; KEY_BLOCK]],
        fields: Fields<N>,
        position_bits: u32,
        words: &mut [[MaybeUninit<i32>; KEY_BLOCK]],
    ) {
        let fields = fields
            .shifts_and_masks()
            .map(|(shift, mask)| (shift, u32x4_splat(mask)));
        let mut positions = u32x4(0, 1, 2, 3);
        for (words, keys) in words.iter_mut().zip(keys) {
            // SAFETY: all bits are valid in vectors and arrays.
            let keys = unsafe { transmute::<[u64; KEY_BLOCK], [[v128; 2]; 4]>(*keys) };
            let mut packed = [u32x4_splat(0); 4];
            for (word, [a, b]) in packed.iter_mut().zip(keys) {
                for (shift, mask) in fields {
                    let field =
                        i32x4_shuffle::<0, 2, 4, 6>(u64x2_shr(a, shift), u64x2_shr(b, shift));
                    *word = v128_or(*word, v128_and(field, mask));
                }
                *word = v128_or(u32x4_shl(*word, position_bits), positions);
                positions = u32x4_add(positions, u32x4_splat(4));
            }
            // SAFETY: as above.
            *words = unsafe { transmute::<[v128; 4], [MaybeUninit<i32>; KEY_BLOCK]>(packed) };
        }
    }

    /// It looks for ties even if that is not asked for, since it does so in the same pass.
    #[inline(always)]
    unsafe fn keep_positions(words: &mut [i32], position_bits: u32, find_ties: bool) -> bool {
        // SAFETY: the caller vouches that they start a `Words`.
        let blocks = unsafe { quads::as_blocks::<Self>(words) };
        let (mask, ones) = (u32x4_splat((1 << position_bits) - 1), u32x4_splat(u32::MAX));
        // A word of the first row follows the end of the column before. The very first follows
        // itself.
        let ends = blocks[blocks.len() - 1][quads::BLOCK_ROWS - 1].0;
        let mut above = i32x4_shuffle::<0, 4, 5, 6>(blocks[0][0].0, ends);
        let mut least_gap = ones;
        for block in blocks {
            for Self(row) in block {
                least_gap = u32x4_min(least_gap, u32x4_add(v128_xor(above, *row), ones));
                (above, *row) = (*row, v128_and(*row, mask));
            }
        }
        find_ties & v128_any_true(u32x4_lt(least_gap, mask))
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

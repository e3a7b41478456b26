//! Ranks a leaf's keys by sorting 64-bit words, with AVX-512.
//!
//! That takes twice as long as sorting 32-bit words. But a word has room for at least 54 bits of
//! the key, so that ties, which cost far more, are all but ruled out.

use core::arch::x86_64::*;
use core::mem::MaybeUninit;

use super::network::{self, Row};
use super::words::{MAX_LEAF, Ranking, Words};
use crate::sort::fields::Fields;
use crate::sort::slots::{assume_init_mut, init_with};

const POSITION_BITS: u32 = MAX_LEAF.ilog2();

#[repr(C, align(64))]
struct WideWords([MaybeUninit<u64>; MAX_LEAF]);

/// Ranks the first `len` of `keys`, which differ in the bits `varying`. The others fill the last
/// block.
#[target_feature(enable = "avx2,bmi1,bmi2,avx512f,avx512vl")]
#[inline(never)]
pub(super) fn rank<'w>(
    keys: &[u64],
    len: usize,
    varying: u64,
    words: &'w mut Words,
) -> Ranking<'w> {
    let fields = Fields::<4>::new(varying, u64::BITS - POSITION_BITS);
    let mut memory = WideWords([MaybeUninit::uninit(); _]);
    let wide = &mut memory.0;
    init_with(&mut wide[..keys.len()], |position| {
        fields.extract(keys[position]) << POSITION_BITS | position as u64
    });
    init_with(&mut wide[len..], |_| u64::MAX);
    // SAFETY: the keys' words and the padding were just written.
    let wide = unsafe { assume_init_mut(wide) };
    // SAFETY: the words are aligned for rows, all bits are valid in either, and the CPU has
    // AVX-512.
    network::sort::<WideRow>(unsafe {
        core::slice::from_raw_parts_mut(wide.as_mut_ptr().cast(), MAX_LEAF / WideRow::LANES)
    });
    let positions = init_with(&mut words.0, |index| (wide[index] % MAX_LEAF as u64) as i32);
    let (lanes, unranked_bits) = (WideRow::LANES, fields.remaining_bits());
    Ranking {
        positions,
        lanes,
        len,
        unranked_bits,
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct WideRow(__m512i);

// SAFETY: it is eight `u64`.
unsafe impl Row for WideRow {
    type Word = u64;
    const LANES: usize = 8;

    #[inline(always)]
    fn min_max(self, other: Self) -> (Self, Self) {
        // SAFETY: these rows exist only within `rank`.
        unsafe {
            (
                Self(_mm512_min_epu64(self.0, other.0)),
                Self(_mm512_max_epu64(self.0, other.0)),
            )
        }
    }

    #[inline(always)]
    fn swap_lanes(self, mask: usize) -> Self {
        // SAFETY: these rows exist only within `rank`.
        unsafe {
            let lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
            let from = _mm512_xor_si512(lanes, _mm512_set1_epi64(mask as i64));
            Self(_mm512_permutexvar_epi64(from, self.0))
        }
    }

    #[inline(always)]
    fn blend(self, other: Self, bit: usize) -> Self {
        let lanes = match bit {
            1 => 0xAA,
            2 => 0xCC,
            _ => 0xF0,
        };
        // SAFETY: these rows exist only within `rank`.
        Self(unsafe { _mm512_mask_blend_epi64(lanes, self.0, other.0) })
    }
}

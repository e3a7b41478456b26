//! Rows in AVX2 and AVX-512 registers.

use core::arch::x86_64::*;
use core::mem::{offset_of, transmute};

use super::network::Row;
use super::wide;
use super::words::{self, MAX_NARROW_LEAF, Ranking, Words, varying_bits};
use crate::sort::RadixKey;

cpufeatures::new!(avx2_cpu, "avx2", "bmi1", "bmi2");
cpufeatures::new!(avx512_cpu, "avx512f", "avx512vl");

pub(super) fn has_avx2() -> bool {
    avx2_cpu::get()
}

pub(super) fn has_avx512() -> bool {
    has_avx2() && avx512_cpu::get()
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn rank_avx2<'w>(keys: &[u64], len: usize, words: &'w mut Words) -> Ranking<'w> {
    // SAFETY: this function runs only with AVX2.
    unsafe { words::rank::<Avx2>(keys, len, varying_bits(keys), words) }
}

#[target_feature(enable = "avx2,bmi1,bmi2,avx512f,avx512vl")]
pub(super) fn rank_avx512<'w>(keys: &[u64], len: usize, words: &'w mut Words) -> Ranking<'w> {
    let varying = varying_bits(keys);
    let fits_narrow = varying.count_ones() + super::MAX_LEAF.ilog2() <= i32::BITS;
    if len > MAX_NARROW_LEAF && !fits_narrow {
        return wide::rank(keys, len, varying, words);
    }
    // SAFETY: this function runs only with AVX-512.
    unsafe { words::rank::<Avx512>(keys, len, varying, words) }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// The keys of `pairs`, in one vector.
#[target_feature(enable = "avx512f")]
#[inline]
pub(in crate::sort) fn load_keys<K: RadixKey, V>(pairs: &[(K, V); 8]) -> __m512i {
    if size_of::<K>() != 8 || size_of::<(K, V)>() != 16 {
        // SAFETY: all bits are valid in either.
        return unsafe {
            transmute::<[u64; 8], __m512i>(pairs.each_ref().map(|pair| pair.0.into()))
        };
    }
    let lane = offset_of!((K, V), 0) / 8;
    let [first, second] = [&pairs[..4], &pairs[4..]].map(|half| half.as_ptr().cast());
    let even_lanes = _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14);
    // SAFETY: each half has 64 bytes. The masks leave out the values, which may have padding.
    unsafe {
        _mm512_permutex2var_epi64(
            _mm512_maskz_loadu_epi64(0x55 << lane, first),
            _mm512_add_epi64(even_lanes, _mm512_set1_epi64(lane as i64)),
            _mm512_maskz_loadu_epi64(0x55 << lane, second),
        )
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx2(__m256i);

// SAFETY: it is eight `i32`.
unsafe impl Row for Avx2 {
    type Word = i32;
    const LANES: usize = 8;

    #[inline(always)]
    fn min_max(self, other: Self) -> (Self, Self) {
        // SAFETY: these rows exist only within `rank_avx2`.
        unsafe {
            (
                Self(_mm256_min_epi32(self.0, other.0)),
                Self(_mm256_max_epi32(self.0, other.0)),
            )
        }
    }

    #[inline(always)]
    fn swap_lanes(self, mask: usize) -> Self {
        // SAFETY: these rows exist only within `rank_avx2`.
        unsafe {
            let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
            let from = _mm256_xor_si256(lanes, _mm256_set1_epi32(mask as i32));
            Self(_mm256_permutevar8x32_epi32(self.0, from))
        }
    }

    #[inline(always)]
    fn blend(self, other: Self, bit: usize) -> Self {
        // SAFETY: these rows exist only within `rank_avx2`.
        Self(unsafe {
            match bit {
                1 => _mm256_blend_epi32::<0xAA>(self.0, other.0),
                2 => _mm256_blend_epi32::<0xCC>(self.0, other.0),
                _ => _mm256_blend_epi32::<0xF0>(self.0, other.0),
            }
        })
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx512(__m512i);

// SAFETY: it is sixteen `i32`.
unsafe impl Row for Avx512 {
    type Word = i32;
    const LANES: usize = 16;

    #[inline(always)]
    fn min_max(self, other: Self) -> (Self, Self) {
        // SAFETY: these rows exist only within `rank_avx512`.
        unsafe {
            (
                Self(_mm512_min_epi32(self.0, other.0)),
                Self(_mm512_max_epi32(self.0, other.0)),
            )
        }
    }

    #[inline(always)]
    fn swap_lanes(self, mask: usize) -> Self {
        // SAFETY: these rows exist only within `rank_avx512`.
        unsafe {
            let lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let from = _mm512_xor_si512(lanes, _mm512_set1_epi32(mask as i32));
            Self(_mm512_permutexvar_epi32(from, self.0))
        }
    }

    #[inline(always)]
    fn blend(self, other: Self, bit: usize) -> Self {
        let lanes = match bit {
            1 => 0xAAAA,
            2 => 0xCCCC,
            4 => 0xF0F0,
            _ => 0xFF00,
        };
        // SAFETY: these rows exist only within `rank_avx512`.
        Self(unsafe { _mm512_mask_blend_epi32(lanes, self.0, other.0) })
    }
}

//! The lanes as one 512-bit register.

use core::arch::x86_64::{_mm512_castps_si512 as bits, _mm512_castsi512_ps as floats, *};
use core::mem::transmute;
use std::is_x86_feature_detected;

use super::ops::{LANES, Ops, SimdTask, intrinsics};
use super::x86::load_pairs;

#[derive(Clone, Copy, Debug)]
struct Avx512;

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && super::avx2::is_available()
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2")]
pub fn run(kernel: impl SimdTask) {
    kernel.run::<Avx512>();
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2")]
fn call<R>(work: impl FnOnce() -> R) -> R {
    work()
}

macro_rules! binary {
    (floats: $($float:ident = $ps:ident),*; integers: $($int:ident = $epi:ident),*) => {
        intrinsics! {
            $(fn $float(a: __m512i, b: __m512i) -> __m512i { bits($ps(floats(a), floats(b))) })*
            $(fn $int(a: __m512i, b: __m512i) -> __m512i { $epi(a, b) })*
        }
    };
}

impl Ops for Avx512 {
    type Reg = __m512i;

    #[inline(always)]
    fn outlined<R>(work: impl FnOnce() -> R) -> R {
        // SAFETY: the processor has these instructions (see `Ops`).
        unsafe { call(work) }
    }

    binary! {
        floats: add_f32 = _mm512_add_ps, sub_f32 = _mm512_sub_ps, mul_f32 = _mm512_mul_ps,
            div_f32 = _mm512_div_ps, min_f32 = _mm512_min_ps, max_f32 = _mm512_max_ps;
        integers: add_i32 = _mm512_add_epi32, sub_i32 = _mm512_sub_epi32,
            mul_i32 = _mm512_mullo_epi32, min_i32 = _mm512_min_epi32, max_i32 = _mm512_max_epi32,
            min_u32 = _mm512_min_epu32, and = _mm512_and_si512, or = _mm512_or_si512
    }

    intrinsics! {
        fn load(lanes: [u32; LANES]) -> __m512i { transmute::<[u32; LANES], __m512i>(lanes) }
        fn store(a: __m512i) -> [u32; LANES] { transmute::<__m512i, [u32; LANES]>(a) }
        fn splat(value: u32) -> __m512i { _mm512_set1_epi32(value as i32) }
        fn sqrt_f32(a: __m512i) -> __m512i { bits(_mm512_sqrt_ps(floats(a))) }
        fn floor_f32(a: __m512i) -> __m512i {
            bits(_mm512_roundscale_ps::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(floats(a)))
        }
        fn lt_f32(a: __m512i, b: __m512i) -> u16 { _mm512_cmplt_ps_mask(floats(a), floats(b)) }
        fn le_f32(a: __m512i, b: __m512i) -> u16 { _mm512_cmple_ps_mask(floats(a), floats(b)) }
        fn ddx_f32(a: __m512i) -> __m512i {
            bits(_mm512_sub_ps(_mm512_movehdup_ps(floats(a)), _mm512_moveldup_ps(floats(a))))
        }
        fn ddy_f32(a: __m512i) -> __m512i {
            let lower = _mm512_shuffle_i32x4::<0b11_11_01_01>(a, a);
            Self::sub_f32(lower, _mm512_shuffle_i32x4::<0b10_10_00_00>(a, a))
        }
        fn shl_i32(a: __m512i, count: u32) -> __m512i { _mm512_sllv_epi32(a, Self::splat(count)) }
        fn shr_i32(a: __m512i, count: u32) -> __m512i { _mm512_srav_epi32(a, Self::splat(count)) }
        fn negative_i32(a: __m512i) -> u16 { _mm512_movepi32_mask(a) }
        fn i32_to_f32(a: __m512i) -> __m512i { bits(_mm512_cvtepi32_ps(a)) }
        fn lerp_i16(a: __m512i, b: __m512i, weight: __m512i) -> __m512i {
            _mm512_add_epi16(a, _mm512_mulhrs_epi16(_mm512_sub_epi16(b, a), weight))
        }
        fn select(mask: u16, set: __m512i, unset: __m512i) -> __m512i {
            _mm512_mask_blend_epi32(mask, unset, set)
        }
        fn lookup(table: __m512i, index: __m512i) -> __m512i {
            _mm512_permutexvar_epi32(index, table)
        }
        fn gather_pairs(words: &[u32], index: __m512i) -> [__m512i; 2] {
            let [a, b, c, d, e, f, g, h] = load_pairs::<Self>(words, index);
            let low = _mm512_castsi256_si512(_mm256_set_m128i(b, a));
            let low = _mm512_inserti64x4::<1>(low, _mm256_set_m128i(d, c));
            let high = _mm512_castsi256_si512(_mm256_set_m128i(f, e));
            let high = _mm512_inserti64x4::<1>(high, _mm256_set_m128i(h, g));
            let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let odd = _mm512_add_epi32(even, _mm512_set1_epi32(1));
            [_mm512_permutex2var_epi32(low, even, high), _mm512_permutex2var_epi32(low, odd, high)]
        }
    }
}

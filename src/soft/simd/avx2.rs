//! The lanes as two 256-bit registers.

use core::arch::x86_64::{_mm256_castps_si256 as bits, _mm256_castsi256_ps as floats, *};
use core::mem::transmute;
use std::is_x86_feature_detected;

use super::ops::{LANES, Ops, SimdTask, intrinsics};
use super::x86::load_pairs;

#[derive(Clone, Copy, Debug)]
struct Avx2;

type Reg = [__m256i; 2];

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn run(kernel: impl SimdTask) {
    kernel.run::<Avx2>();
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn call<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Evaluates the body for each half of the named registers.
macro_rules! halves {
    ($($reg:ident),* => $body:expr) => {
        [{ $(let $reg = $reg[0];)* $body }, { $(let $reg = $reg[1];)* $body }]
    };
}

macro_rules! binary {
    (floats: $($float:ident = $ps:ident),*; integers: $($int:ident = $epi:ident),*) => {
        intrinsics! {
            $(fn $float(a: Reg, b: Reg) -> Reg { halves!(a, b => bits($ps(floats(a), floats(b)))) })*
            $(fn $int(a: Reg, b: Reg) -> Reg { halves!(a, b => $epi(a, b)) })*
        }
    };
}

impl Ops for Avx2 {
    type Reg = Reg;

    #[inline(always)]
    fn outlined<R>(work: impl FnOnce() -> R) -> R {
        // SAFETY: the processor has these instructions (see `Ops`).
        unsafe { call(work) }
    }

    binary! {
        floats: add_f32 = _mm256_add_ps, sub_f32 = _mm256_sub_ps, mul_f32 = _mm256_mul_ps,
            div_f32 = _mm256_div_ps, min_f32 = _mm256_min_ps, max_f32 = _mm256_max_ps;
        integers: add_i32 = _mm256_add_epi32, sub_i32 = _mm256_sub_epi32,
            mul_i32 = _mm256_mullo_epi32, min_i32 = _mm256_min_epi32, max_i32 = _mm256_max_epi32,
            min_u32 = _mm256_min_epu32, and = _mm256_and_si256, or = _mm256_or_si256
    }

    intrinsics! {
        fn load(lanes: [u32; LANES]) -> Reg { transmute::<[u32; LANES], Reg>(lanes) }
        fn store(a: Reg) -> [u32; LANES] { transmute::<Reg, [u32; LANES]>(a) }
        fn splat(value: u32) -> Reg { [_mm256_set1_epi32(value as i32); 2] }
        fn sqrt_f32(a: Reg) -> Reg { halves!(a => bits(_mm256_sqrt_ps(floats(a)))) }
        fn floor_f32(a: Reg) -> Reg { halves!(a => bits(_mm256_floor_ps(floats(a)))) }
        fn lt_f32(a: Reg, b: Reg) -> u16 {
            Self::negative_i32(halves!(a, b => bits(_mm256_cmp_ps::<_CMP_LT_OQ>(floats(a), floats(b)))))
        }
        fn le_f32(a: Reg, b: Reg) -> u16 {
            Self::negative_i32(halves!(a, b => bits(_mm256_cmp_ps::<_CMP_LE_OQ>(floats(a), floats(b)))))
        }
        fn ddx_f32(a: Reg) -> Reg {
            let right = halves!(a => _mm256_shuffle_epi32::<0b11_11_01_01>(a));
            Self::sub_f32(right, halves!(a => _mm256_shuffle_epi32::<0b10_10_00_00>(a)))
        }
        fn ddy_f32(a: Reg) -> Reg {
            let lower = halves!(a => _mm256_permute2x128_si256::<0x11>(a, a));
            Self::sub_f32(lower, halves!(a => _mm256_permute2x128_si256::<0x00>(a, a)))
        }
        fn shl_i32(a: Reg, count: u32) -> Reg {
            halves!(a => _mm256_sllv_epi32(a, _mm256_set1_epi32(count as i32)))
        }
        fn shr_i32(a: Reg, count: u32) -> Reg {
            halves!(a => _mm256_srav_epi32(a, _mm256_set1_epi32(count as i32)))
        }
        fn negative_i32(a: Reg) -> u16 {
            let [low, high] = halves!(a => _mm256_movemask_ps(floats(a)));
            (low | high << 8) as u16
        }
        fn i32_to_f32(a: Reg) -> Reg { halves!(a => bits(_mm256_cvtepi32_ps(a))) }
        fn lerp_i16(a: Reg, b: Reg, weight: Reg) -> Reg {
            halves!(a, b, weight => {
                _mm256_add_epi16(a, _mm256_mulhrs_epi16(_mm256_sub_epi16(b, a), weight))
            })
        }
        fn select(mask: u16, set: Reg, unset: Reg) -> Reg {
            let to_sign = [
                _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24),
                _mm256_setr_epi32(23, 22, 21, 20, 19, 18, 17, 16),
            ];
            halves!(set, unset, to_sign => {
                let sign = _mm256_sllv_epi32(_mm256_set1_epi32(mask.into()), to_sign);
                bits(_mm256_blendv_ps(floats(unset), floats(set), floats(sign)))
            })
        }
        fn lookup(table: Reg, index: Reg) -> Reg {
            halves!(index => {
                let [low, high] = halves!(table => floats(_mm256_permutevar8x32_epi32(table, index)));
                bits(_mm256_blendv_ps(low, high, floats(_mm256_slli_epi32::<28>(index))))
            })
        }
        fn gather_pairs(words: &[u32], index: Reg) -> [Reg; 2] {
            let [a, b, c, d, e, f, g, h] = load_pairs::<Self>(words, index);
            // The shuffles work within 128 bits, so take lanes 0 1 4 5, then 2 3 6 7.
            let left = [_mm256_set_m128i(c, a), _mm256_set_m128i(g, e)];
            let right = [_mm256_set_m128i(d, b), _mm256_set_m128i(h, f)];
            [
                halves!(left, right => bits(_mm256_shuffle_ps::<0b10_00_10_00>(floats(left), floats(right)))),
                halves!(left, right => bits(_mm256_shuffle_ps::<0b11_01_11_01>(floats(left), floats(right)))),
            ]
        }
    }
}

//! The lanes as four 128-bit registers, one for each row of the block.

#![allow(clippy::useless_transmute)] // For the bodies of `rows!` that already have the type.

use core::arch::aarch64::{vreinterpretq_f32_u32 as floats, vreinterpretq_s32_u32 as signed, *};
use core::mem::transmute;

use super::ops::{LANES, Ops, SimdTask, intrinsics, last_pair};

#[derive(Clone, Copy, Debug)]
struct Neon;

type Reg = [uint32x4_t; 4];

#[inline(never)]
pub fn run(kernel: impl SimdTask) {
    kernel.run::<Neon>();
}

/// Evaluates the body, which gives any vector of 128 bits, for each row of the named registers.
macro_rules! rows {
    ($($reg:ident),* => $body:expr) => {
        transmute::<[_; 4], Reg>([
            { $(let $reg = $reg[0];)* $body },
            { $(let $reg = $reg[1];)* $body },
            { $(let $reg = $reg[2];)* $body },
            { $(let $reg = $reg[3];)* $body },
        ])
    };
}

macro_rules! binary {
    ($($view:path: $($name:ident = $op:ident),*;)*) => {
        intrinsics! {
            $($(fn $name(a: Reg, b: Reg) -> Reg { rows!(a, b => $op($view(a), $view(b))) })*)*
        }
    };
}

intrinsics! {
    /// A bit for each lane of `tests`, which is all ones or all zeros. NEON has no such instruction.
    fn to_mask(tests: Reg) -> u16 {
        let [a, b, c, d] = transmute::<Reg, [uint16x8_t; 4]>(tests);
        // Lane `i` of these eight has test `i` in its low byte, and test `i + 8` in its high one.
        let both = vsliq_n_u16::<8>(vuzp1q_u16(a, b), vuzp1q_u16(c, d));
        let bits = [0x101, 0x202, 0x404, 0x808, 0x1010, 0x2020, 0x4040, 0x8080];
        vaddvq_u16(vandq_u16(both, transmute::<[u16; 8], uint16x8_t>(bits)))
    }
}

impl Ops for Neon {
    type Reg = Reg;

    #[inline]
    fn outlined<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    binary! {
        floats: add_f32 = vaddq_f32, sub_f32 = vsubq_f32, mul_f32 = vmulq_f32, div_f32 = vdivq_f32;
        signed: add_i32 = vaddq_s32, sub_i32 = vsubq_s32, mul_i32 = vmulq_s32, min_i32 = vminq_s32,
            max_i32 = vmaxq_s32, and = vandq_s32, or = vorrq_s32;
    }

    intrinsics! {
        fn load(lanes: [u32; LANES]) -> Reg { transmute::<[u32; LANES], Reg>(lanes) }
        fn store(a: Reg) -> [u32; LANES] { transmute::<Reg, [u32; LANES]>(a) }
        fn splat(value: u32) -> Reg { [vdupq_n_u32(value); 4] }
        // NEON's own minimum and maximum treat NaN and the two zeros otherwise.
        fn min_f32(a: Reg, b: Reg) -> Reg {
            rows!(a, b => vbslq_u32(vcltq_f32(floats(a), floats(b)), a, b))
        }
        fn max_f32(a: Reg, b: Reg) -> Reg {
            rows!(a, b => vbslq_u32(vcgtq_f32(floats(a), floats(b)), a, b))
        }
        fn sqrt_f32(a: Reg) -> Reg { rows!(a => vsqrtq_f32(floats(a))) }
        fn floor_f32(a: Reg) -> Reg { rows!(a => vrndmq_f32(floats(a))) }
        fn lt_f32(a: Reg, b: Reg) -> u16 { to_mask(rows!(a, b => vcltq_f32(floats(a), floats(b)))) }
        fn le_f32(a: Reg, b: Reg) -> u16 { to_mask(rows!(a, b => vcleq_f32(floats(a), floats(b)))) }
        fn ddx_f32(a: Reg) -> Reg {
            Self::sub_f32(rows!(a => vtrn2q_u32(a, a)), rows!(a => vtrn1q_u32(a, a)))
        }
        fn min_u32(a: Reg, b: Reg) -> Reg { rows!(a, b => vminq_u32(a, b)) }
        fn shl_i32(a: Reg, count: u32) -> Reg { rows!(a => vshlq_u32(a, vdupq_n_s32(count as i32))) }
        fn shr_i32(a: Reg, count: u32) -> Reg {
            rows!(a => vshlq_s32(signed(a), vnegq_s32(vdupq_n_s32(count as i32))))
        }
        fn negative_i32(a: Reg) -> u16 { to_mask(rows!(a => vcltzq_s32(signed(a)))) }
        fn i32_to_f32(a: Reg) -> Reg { rows!(a => vcvtq_f32_s32(signed(a))) }
        fn lerp_i16(a: Reg, b: Reg, weight: Reg) -> Reg {
            let [a, b, weight] = transmute::<[Reg; 3], [[int16x8_t; 4]; 3]>([a, b, weight]);
            rows!(a, b, weight => vaddq_s16(a, vqrdmulhq_s16(vsubq_s16(b, a), weight)))
        }
        fn select(mask: u16, set: Reg, unset: Reg) -> Reg {
            let bit = Self::load(core::array::from_fn(|lane| 1 << lane));
            let mask = vdupq_n_u32(mask.into());
            rows!(bit, set, unset => vbslq_u32(vtstq_u32(mask, bit), set, unset))
        }
        fn lookup(table: Reg, index: Reg) -> Reg {
            let table = transmute::<Reg, uint8x16x4_t>(table);
            rows!(index => {
                let lane = vandq_u32(index, vdupq_n_u32(LANES as u32 - 1));
                let bytes = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), lane, 0x0404_0404);
                vqtbl4q_u8(table, vreinterpretq_u8_u32(bytes))
            })
        }
    }

    #[inline(always)]
    fn ddy_f32([a, b, c, d]: Reg) -> Reg {
        Self::sub_f32([b, b, d, d], [a, a, c, c])
    }

    #[inline(always)]
    fn gather_pairs(words: &[u32], index: Reg) -> [Reg; 2] {
        let index = Self::min_u32(index, Self::splat(last_pair(words)));
        // SAFETY: the target has NEON, and all bits are valid in any vector or array. Every index is
        // at most `last_pair`, so both words are inside `words`.
        unsafe {
            let index = transmute::<Reg, [[u32; 4]; 4]>(index);
            let pair = |index: u32| vld1_u32(words.as_ptr().add(index as usize));
            let left = rows!(index => vcombine_u32(pair(index[0]), pair(index[1])));
            let right = rows!(index => vcombine_u32(pair(index[2]), pair(index[3])));
            [
                rows!(left, right => vuzp1q_u32(left, right)),
                rows!(left, right => vuzp2q_u32(left, right)),
            ]
        }
    }
}

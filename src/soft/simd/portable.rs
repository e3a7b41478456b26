//! The lanes as a plain array, in loops that the compiler vectorises for the build's target.
//!
//! These are `#[inline]` and not `#[inline(always)]`, so that each loop is unrolled once and not
//! at every use. That halves the time that shaders take to compile.

use bytemuck::cast;

use super::ops::{LANES, Ops, SimdTask, last_pair};

#[derive(Clone, Copy, Debug)]
struct Portable;

type Reg = [u32; LANES];

#[inline(never)]
pub fn run(kernel: impl SimdTask) {
    kernel.run::<Portable>();
}

#[inline]
fn lanes<T: Copy + Default, const N: usize>(lane: impl Fn(usize) -> T) -> [T; N] {
    let mut out = [T::default(); N];
    for (index, out) in out.iter_mut().enumerate() {
        *out = lane(index);
    }
    out
}

#[inline]
fn mask(test: impl Fn(usize) -> bool) -> u16 {
    (0..LANES).fold(0, |mask, lane| mask | u16::from(test(lane)) << lane)
}

/// Defines operations that take each lane of their arguments as a `$type`.
macro_rules! lanewise {
    ($type:ty: $($name:ident($($arg:ident),*) = $body:expr;)*) => {$(
        #[inline]
        fn $name($($arg: Reg),*) -> Reg {
            lanes(|lane| {
                $(let $arg: $type = cast($arg[lane]);)*
                cast($body)
            })
        }
    )*};
}

impl Ops for Portable {
    type Reg = Reg;

    #[inline]
    fn outlined<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    lanewise! { f32:
        add_f32(a, b) = a + b;
        sub_f32(a, b) = a - b;
        mul_f32(a, b) = a * b;
        div_f32(a, b) = a / b;
        min_f32(a, b) = if a < b { a } else { b };
        max_f32(a, b) = if a > b { a } else { b };
        sqrt_f32(a) = a.sqrt();
        floor_f32(a) = a.floor();
    }

    lanewise! { i32:
        add_i32(a, b) = a.wrapping_add(b);
        sub_i32(a, b) = a.wrapping_sub(b);
        mul_i32(a, b) = a.wrapping_mul(b);
        min_i32(a, b) = a.min(b);
        min_u32(a, b) = (a as u32).min(b as u32);
        max_i32(a, b) = a.max(b);
        and(a, b) = a & b;
        or(a, b) = a | b;
        i32_to_f32(a) = a as f32;
    }

    #[inline]
    fn load(lanes: Reg) -> Reg {
        lanes
    }

    #[inline]
    fn store(a: Reg) -> Reg {
        a
    }

    #[inline]
    fn splat(bits: u32) -> Reg {
        [bits; LANES]
    }

    #[inline]
    fn lt_f32(a: Reg, b: Reg) -> u16 {
        mask(|lane| f32::from_bits(a[lane]) < f32::from_bits(b[lane]))
    }

    #[inline]
    fn le_f32(a: Reg, b: Reg) -> u16 {
        mask(|lane| f32::from_bits(a[lane]) <= f32::from_bits(b[lane]))
    }

    #[inline]
    fn ddx_f32(a: Reg) -> Reg {
        Self::sub_f32(lanes(|lane| a[lane | 1]), lanes(|lane| a[lane & !1]))
    }

    #[inline]
    fn ddy_f32(a: Reg) -> Reg {
        Self::sub_f32(lanes(|lane| a[lane | 4]), lanes(|lane| a[lane & !4]))
    }

    #[inline]
    fn shl_i32(a: Reg, count: u32) -> Reg {
        lanes(|lane| a[lane] << count)
    }

    #[inline]
    fn shr_i32(a: Reg, count: u32) -> Reg {
        lanes(|lane| (a[lane] as i32 >> count) as u32)
    }

    #[inline]
    fn negative_i32(a: Reg) -> u16 {
        mask(|lane| (a[lane] as i32) < 0)
    }

    #[inline]
    fn lerp_i16(a: Reg, b: Reg, weight: Reg) -> Reg {
        let [a, b, weight]: [[i16; 2 * LANES]; 3] = cast([a, b, weight]);
        cast::<[i16; 2 * LANES], Reg>(lanes(|half| {
            let product = i32::from(b[half].wrapping_sub(a[half])) * i32::from(weight[half]);
            a[half].wrapping_add(((product + 0x4000) >> 15) as i16)
        }))
    }

    #[inline]
    fn select(mask: u16, set: Reg, unset: Reg) -> Reg {
        lanes(|lane| {
            let chosen = u32::from(u32::from(mask) & 1 << lane != 0).wrapping_neg();
            set[lane] & chosen | unset[lane] & !chosen
        })
    }

    #[inline]
    fn lookup(table: Reg, index: Reg) -> Reg {
        lanes(|lane| table[index[lane] as usize % LANES])
    }

    #[inline]
    fn gather_pairs(words: &[u32], index: Reg) -> [Reg; 2] {
        let last = last_pair(words) as usize;
        let mut pairs = [[0; LANES]; 2];
        for (lane, index) in index.into_iter().enumerate() {
            let index = last.min(index as usize);
            pairs[0][lane] = words[index];
            pairs[1][lane] = words[index + 1];
        }
        pairs
    }
}

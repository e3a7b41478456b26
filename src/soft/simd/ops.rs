//! The interface between the instruction sets and the code that is written once for all of them.
//!
//! Each operation takes registers and returns registers. Nothing here names an instruction set.

use core::fmt::Debug;

/// How many values one vector holds: a block of 4x4 pixels, row by row.
pub const LANES: usize = 16;

/// The instruction set that a fragment shader is being compiled for.
///
/// A shader only names it as a bound and passes it on to [`F32`](crate::soft::F32) and
/// [`Vector`](crate::soft::Vector). It cannot be implemented outside this crate.
pub trait Simd: Ops {}

impl<S: Ops> Simd for S {}

/// The operations that each instruction set supplies. A mask has one bit for each lane.
///
/// The implementing types are private to their files, and only `Cpu::run` starts a task with one.
/// So code that is generic over one runs only on a processor that supports it. A shader can reach
/// these methods through its bound, so each must be safe for any arguments: only `gather_pairs`
/// reads memory, and it clamps its indices to the slice.
#[doc(hidden)]
pub trait Ops: Copy + Debug + 'static {
    type Reg: Copy;

    /// Runs an `#[inline(always)]` closure in a stack frame of its own, with the instruction set on.
    fn outlined<R>(work: impl FnOnce() -> R) -> R;

    fn load(lanes: [u32; LANES]) -> Self::Reg;
    fn store(a: Self::Reg) -> [u32; LANES];
    fn splat(bits: u32) -> Self::Reg;

    fn add_f32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sub_f32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_f32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn div_f32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// `a` if it is less than `b`, otherwise `b`.
    fn min_f32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// `a` if it is greater than `b`, otherwise `b`.
    fn max_f32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sqrt_f32(a: Self::Reg) -> Self::Reg;
    fn floor_f32(a: Self::Reg) -> Self::Reg;
    fn lt_f32(a: Self::Reg, b: Self::Reg) -> u16;
    fn le_f32(a: Self::Reg, b: Self::Reg) -> u16;
    /// The right pixel of each pair minus the left one.
    fn ddx_f32(a: Self::Reg) -> Self::Reg;
    /// The lower pixel of each pair minus the upper one.
    fn ddy_f32(a: Self::Reg) -> Self::Reg;

    fn add_i32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn sub_i32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn mul_i32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn min_i32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn min_u32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn max_i32(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn and(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    fn or(a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// `count` is below 32.
    fn shl_i32(a: Self::Reg, count: u32) -> Self::Reg;
    /// Keeps the sign. `count` is below 32.
    fn shr_i32(a: Self::Reg, count: u32) -> Self::Reg;
    fn negative_i32(a: Self::Reg) -> u16;
    fn i32_to_f32(a: Self::Reg) -> Self::Reg;

    /// In each 16-bit half, `a + (b - a) * weight / 32768`, rounded. No weight is negative.
    fn lerp_i16(a: Self::Reg, b: Self::Reg, weight: Self::Reg) -> Self::Reg;
    fn select(mask: u16, set: Self::Reg, unset: Self::Reg) -> Self::Reg;
    /// `table[index % 16]`.
    fn lookup(table: Self::Reg, index: Self::Reg) -> Self::Reg;
    /// `words[index]` and `words[index + 1]`, with `index` held to [`last_pair`].
    fn gather_pairs(words: &[u32], index: Self::Reg) -> [Self::Reg; 2];
}

/// Defines operations whose bodies are intrinsics that touch no memory.
#[allow(unused_macros)] // On a target with only the portable set.
macro_rules! intrinsics {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) -> $out:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $name($($arg: $type),*) -> $out {
            // SAFETY: the processor has these instructions (see `Ops`). The body reads no memory,
            // and transmutes only between vectors and arrays, for which all bits are valid.
            unsafe { $body }
        }
    )*};
}
#[allow(unused_imports)]
pub(super) use intrinsics;

/// An algorithm written once for all instruction sets.
///
/// `run`, and everything generic that it calls, must be `#[inline(always)]`: only then is it
/// compiled with the instruction set switched on.
pub trait SimdTask {
    fn run<S: Simd>(self);
}

/// The greatest index at which two words can be read.
#[inline(always)]
pub(super) fn last_pair(words: &[u32]) -> u32 {
    assert!(words.len() >= 2);
    (words.len() - 2).min(u32::MAX as usize) as u32
}

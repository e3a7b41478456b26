//! Sixteen 32-bit lanes on each instruction set, and the run-time choice between them.
//!
//! All of the backend's `unsafe` is in this module. Every operation gives the same bits on every
//! instruction set, which is why there is no fused multiply-add and no approximate reciprocal.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod int;
#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
mod neon;
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use core::fmt::Debug;

use crate::prefetch::Cache;

pub(super) use int::I32;

/// How many values one vector holds: a block of 4x4 pixels, row by row.
pub(super) const LANES: usize = 16;

/// The instruction set that a fragment shader is being compiled for.
///
/// A shader only names it as a bound and passes it on to [`F32`](super::F32) and
/// [`Vector`](super::Vector). It cannot be implemented outside this crate.
pub trait Simd: Ops {}

impl<S: Ops> Simd for S {}

/// The operations that each instruction set supplies. A mask has one bit for each lane.
///
/// The implementing types are private to this module, and only [`Cpu::run`] names them. So code
/// that is generic over one runs only on a processor that supports it. A shader can reach these
/// through its bound, so each must be safe for any arguments.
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
use intrinsics;

/// Asks for `words[index]` to be cached. It does no harm if that is out of range.
#[inline(always)]
pub(super) fn prefetch(words: &[u32], index: u32) {
    Cache::L1.prefetch(words.as_ptr().wrapping_add(index as usize).cast());
}

/// The positions of the bits that are set, from the lowest.
#[inline(always)]
pub(super) fn set_bits(mut mask: u16) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (mask != 0).then_some(mask.trailing_zeros() as usize % 16);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// The greatest index at which two words can be read.
#[inline(always)]
fn last_pair(words: &[u32]) -> u32 {
    assert!(words.len() >= 2);
    (words.len() - 2).min(u32::MAX as usize) as u32
}

/// The vector instructions that the rasteriser uses. The picture is the same with each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Whatever the compiler makes of plain Rust for the build's target. Runs everywhere.
    Portable,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512 F, BW, DQ and VL.
    Avx512,
    /// 64-bit ARM with NEON.
    Neon,
}

impl InstructionSet {
    /// Those that this processor runs, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Portable, Self::Avx2, Self::Avx512, Self::Neon]
            .into_iter()
            .filter(|set| set.is_available())
    }

    fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => avx2::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => avx512::is_available(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
            Self::Neon => cfg!(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            )),
        }
    }
}

/// An algorithm written once for all instruction sets.
///
/// `run`, and everything generic that it calls, must be `#[inline(always)]`: only then is it
/// compiled with the instruction set switched on.
pub(super) trait SimdTask {
    fn run<S: Simd>(self);
}

/// An instruction set that this processor is known to support.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cpu(InstructionSet);

impl Cpu {
    pub fn new(set: InstructionSet) -> Option<Self> {
        set.is_available().then_some(Self(set))
    }

    pub fn best() -> Self {
        let best = InstructionSet::available().last();
        Self(best.unwrap_or(InstructionSet::Portable))
    }

    pub fn instruction_set(self) -> InstructionSet {
        self.0
    }

    pub fn run(self, kernel: impl SimdTask) {
        match self.0 {
            // SAFETY: a `Cpu` is only made from an instruction set that was detected.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::run(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { avx512::run(kernel) },
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            InstructionSet::Neon => neon::run(kernel),
            _ => portable::run(kernel),
        }
    }
}

//! Sixteen 32-bit lanes on each instruction set, and the run-time choice between them.
//!
//! `ops` declares the operations, a file for each instruction set supplies them, and `cpu` runs a
//! task with the chosen set. They touch no memory but their arguments.
//!
//! All of the backend's `unsafe` is in this module. Every operation gives the same bits on every
//! instruction set, which is why there is no fused multiply-add and no approximate reciprocal.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod cpu;
mod int;
#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
mod neon;
mod ops;
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use crate::prefetch::Cache;

pub(super) use cpu::Cpu;
pub use cpu::InstructionSet;
pub(super) use int::I32;
pub use ops::Simd;
pub(super) use ops::{LANES, SimdTask};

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

//! What the x86-64 instruction sets share.

use core::arch::x86_64::*;

use super::ops::{LANES, Ops, last_pair};

/// The pair of words at each index, two lanes to a register.
///
/// These are plain loads: the gather instructions are microcoded on AMD, and slowed by a security
/// fix on much of Intel.
#[inline(always)]
pub fn load_pairs<S: Ops>(words: &[u32], index: S::Reg) -> [__m128i; LANES / 2] {
    let index = S::store(S::min_u32(index, S::splat(last_pair(words))));
    // SAFETY: a volatile read of a local is valid. Every index is at most `last_pair`, so both words
    // are inside `words`. The intrinsics are SSE2, which every x86-64 processor has.
    unsafe {
        let mut registers = [_mm_setzero_si128(); LANES / 2];
        for (register, lanes) in registers.iter_mut().zip(index.as_chunks::<2>().0) {
            // Volatile, since taking lanes out of a register one by one is slower than memory.
            let first = core::ptr::read_volatile(&lanes[0]) as usize;
            let second = core::ptr::read_volatile(&lanes[1]) as usize;
            // As `f64`, which keeps the bits and lets the second load merge into the register.
            let pair = |index| words.as_ptr().add(index).cast::<f64>().read_unaligned();
            *register = _mm_castpd_si128(_mm_set_pd(pair(second), pair(first)));
        }
        registers
    }
}

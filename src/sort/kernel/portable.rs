//! Rows of four lanes in plain Rust, which the compiler turns into SSE2 or NEON where it can.

use core::array::from_fn;

use super::network::Row;

/// SSE2 has a vector minimum for floats but not for integers. Positive, normal floats are ordered
/// as their bits are, so there the words are kept to that range and compared as floats.
#[cfg(all(target_feature = "sse2", not(target_feature = "sse4.1")))]
type Lane = f32;
#[cfg(not(all(target_feature = "sse2", not(target_feature = "sse4.1"))))]
type Lane = i32;

#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(super) struct Portable([Lane; 4]);

impl Row for Portable {
    const LANES: usize = 4;
    const WORD_BITS: u32 = 30;
    const MIN_WORD: i32 = 1 << 29;

    #[inline(always)]
    fn min_max(self, other: Self) -> (Self, Self) {
        let (a, b) = (self.0, other.0);
        let low = from_fn(|lane| if a[lane] < b[lane] { a[lane] } else { b[lane] });
        let high = from_fn(|lane| if a[lane] > b[lane] { a[lane] } else { b[lane] });
        (Self(low), Self(high))
    }

    #[inline(always)]
    fn swap_lanes(self, mask: usize) -> Self {
        Self(from_fn(|lane| self.0[lane ^ mask]))
    }

    #[inline(always)]
    fn blend(self, other: Self, bit: usize) -> Self {
        Self(from_fn(|lane| {
            if lane & bit == 0 {
                self.0[lane]
            } else {
                other.0[lane]
            }
        }))
    }
}

//! Rows of four lanes in plain Rust, which the compiler turns into SSE2 or NEON where it can.

use core::array::from_fn;

use super::network::Row;

#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(super) struct Portable([i32; 4]);

impl Row for Portable {
    const LANES: usize = 4;

    #[inline(always)]
    fn min_max(self, other: Self) -> (Self, Self) {
        let low = from_fn(|lane| self.0[lane].min(other.0[lane]));
        let high = from_fn(|lane| self.0[lane].max(other.0[lane]));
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

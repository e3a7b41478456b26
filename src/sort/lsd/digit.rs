//! How a pass reads its digit from a key.

use crate::sort::fields::Fields;

/// A number that is read from a key.
///
/// # Safety
///
/// It is always the same for one key, and below `values`.
pub(super) unsafe trait LsdDigit: Copy {
    fn values(self) -> usize;
    fn of(self, key: u64) -> usize;
}

// SAFETY: `extract` reads only its arguments, and its masks lie within the low `width` bits.
unsafe impl<const N: usize> LsdDigit for Fields<N> {
    fn values(self) -> usize {
        1 << self.width()
    }

    #[inline(always)]
    fn of(self, key: u64) -> usize {
        self.extract(key) as usize
    }
}

/// Reads several fields of a key with one multiplication.
///
/// The product is a sum of shifted copies of the masked key, and each copy brings one field to its
/// place in the top bits. That works if the rest of every copy stays clear of those.
#[derive(Clone, Copy)]
pub(super) struct Multiplier {
    mask: u64,
    factor: u64,
    width: u32,
}

impl Multiplier {
    /// Reads what `fields` does, unless the copies would disturb each other.
    pub(super) fn new(fields: Fields<4>) -> Option<Self> {
        let (mask, width) = (fields.mask(), fields.width().max(1));
        let (mut factor, mut top_bits) = (0_u64, 0);
        for (shift, _) in fields.shifts_and_masks().into_iter().filter(|it| it.1 != 0) {
            factor += 1 << (u64::BITS - width - shift);
            top_bits += mask << (u64::BITS - width - shift) >> (u64::BITS - width);
        }
        // With every bit set, no copy may add a stray bit to the digit, or carry into it.
        let (digit, all_ones) = (
            Self {
                mask,
                factor,
                width,
            },
            fields.of(u64::MAX),
        );
        (top_bits == all_ones as u64 && digit.of(u64::MAX) == all_ones).then_some(digit)
    }
}

// SAFETY: it reads only its arguments, and the shift leaves no more than `width` bits.
unsafe impl LsdDigit for Multiplier {
    fn values(self) -> usize {
        1 << self.width
    }

    #[inline(always)]
    fn of(self, key: u64) -> usize {
        ((key & self.mask).wrapping_mul(self.factor) >> (u64::BITS - self.width)) as usize
    }
}

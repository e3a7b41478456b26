//! The ways in which a pass reads its digit from a key.

use core::ptr;

use super::RadixKey;
use super::fields::Fields;
use super::squeeze::Squeeze;

/// A number that is read from a key.
///
/// # Safety
///
/// It is always the same for one key, and below `values`.
pub(super) unsafe trait LsdDigit: Copy {
    fn values(self) -> usize;
    fn of<K: RadixKey>(self, key: &K) -> usize;
}

// SAFETY: a squeeze reads only its arguments, and its last shift leaves no more bits.
unsafe impl LsdDigit for Squeeze {
    fn values(self) -> usize {
        Squeeze::values(&self)
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, &key: &K) -> usize {
        self.digit(key.into())
    }
}

/// The byte at this offset in a key's memory, which takes one load and no arithmetic.
#[derive(Clone, Copy)]
pub(super) struct Byte(pub(super) usize);

// SAFETY: it reads only its arguments.
unsafe impl LsdDigit for Byte {
    fn values(self) -> usize {
        1 << u8::BITS
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, key: &K) -> usize {
        // SAFETY: the offset lies within the key, which is an integer.
        unsafe {
            ptr::from_ref(key)
                .cast::<u8>()
                .add(self.0 % size_of::<K>())
                .read()
                .into()
        }
    }
}

/// Adjacent bits of a key, which need no multiplication.
#[derive(Clone, Copy)]
pub(super) struct Adjacent {
    shift: u32,
    mask: usize,
}

impl Adjacent {
    /// From the lowest bit that `digit` takes, as many as it takes.
    pub(super) fn like(digit: Squeeze) -> Self {
        let (shift, mask) = (
            digit.mask().trailing_zeros() % u64::BITS,
            digit.values() - 1,
        );
        Self { shift, mask }
    }
}

// SAFETY: it reads only its arguments, and gives no more than the mask.
unsafe impl LsdDigit for Adjacent {
    fn values(self) -> usize {
        self.mask + 1
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, &key: &K) -> usize {
        (key.into() >> self.shift) as usize & self.mask
    }
}

// SAFETY: `extract` reads only its arguments, and its masks lie within the low `width` bits.
unsafe impl LsdDigit for Fields<2> {
    fn values(self) -> usize {
        1 << self.width()
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, &key: &K) -> usize {
        self.extract(key.into()) as usize
    }
}

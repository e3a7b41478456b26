//! One field of a key layout, and the values it can hold.

use core::fmt;
use core::marker::PhantomData;
use core::ops::RangeInclusive;

use super::SortKey;

/// A type that a field of a [`key_layout!`](crate::key_layout) can hold.
pub trait FieldValue: Copy {
    /// The widest field whose every value this type can give back.
    const BITS: u32;

    /// The number to store in a field of `width` bits. One that does not fit is reported as a
    /// [`FieldOverflow`], so do not mask it.
    fn to_field(self, width: u32) -> u64;

    /// The value that a field of `width` bits holds.
    fn from_field(bits: u64, width: u32) -> Self;
}

macro_rules! integer_fields {
    ($($integer:ty),+) => {$(
        impl FieldValue for $integer {
            const BITS: u32 = <$integer>::BITS;

            #[inline]
            fn to_field(self, _width: u32) -> u64 {
                self.into()
            }

            #[inline]
            fn from_field(bits: u64, _width: u32) -> Self {
                bits as Self
            }
        }
    )+};
}

integer_fields!(u8, u16, u32, u64);

impl FieldValue for bool {
    const BITS: u32 = 1;

    #[inline]
    fn to_field(self, _width: u32) -> u64 {
        self.into()
    }

    #[inline]
    fn from_field(bits: u64, _width: u32) -> Self {
        bits != 0
    }
}

/// Where a value of type `T` lies in the key `K`. Every [`key_layout!`](crate::key_layout) has
/// one for each field, in its `FIELDS` constant.
#[derive(Clone, Copy, Debug)]
pub struct Field<K, T> {
    layout: &'static str,
    name: &'static str,
    shift: u32,
    width: u32,
    types: PhantomData<fn(K, T)>,
}

impl<K: SortKey, T: FieldValue> Field<K, T> {
    /// Field number `index` of a layout with these `widths`, most significant first.
    #[doc(hidden)]
    pub const fn __declare(
        layout: &'static str,
        name: &'static str,
        widths: &[u32],
        index: usize,
    ) -> Self {
        let width = widths[index];
        let mut shift = 0;
        let mut below = index + 1;
        while below < widths.len() {
            shift += widths[below];
            below += 1;
        }
        assert!(width > 0, "a key field needs at least one bit");
        assert!(shift + width <= 64, "a key layout has at most 64 bits");
        assert!(width <= T::BITS, "a key field is wider than its type");
        Self {
            layout,
            name,
            shift,
            width,
            types: PhantomData,
        }
    }

    /// The number of bits in the field.
    pub const fn width(self) -> u32 {
        self.width
    }

    /// The position of the field's lowest bit.
    pub const fn shift(self) -> u32 {
        self.shift
    }

    /// The largest number that the field holds.
    pub const fn max(self) -> u64 {
        u64::MAX >> (64 - self.width)
    }

    /// The field's bits, in their place in the key.
    pub const fn mask(self) -> u64 {
        self.max() << self.shift
    }

    /// The field's value in `key`.
    #[inline]
    pub fn get(self, key: K) -> T {
        T::from_field((key.to_bits() >> self.shift) & self.max(), self.width)
    }

    /// `key` with this field replaced.
    ///
    /// # Panics
    /// If `value` does not fit the field.
    #[inline]
    #[track_caller]
    #[must_use]
    pub fn set(self, key: K, value: T) -> K {
        FieldOverflow::__or_panic(self.try_set(key, value))
    }

    /// Like [`set`](Self::set), but returns the error.
    #[inline]
    pub fn try_set(self, key: K, value: T) -> Result<K, FieldOverflow> {
        let Self {
            layout,
            name,
            width,
            ..
        } = self;
        let value = value.to_field(width);
        if value > self.max() {
            return Err(FieldOverflow {
                layout,
                field: name,
                value,
                width,
            });
        }
        Ok(K::from_bits(
            (key.to_bits() & !self.mask()) | (value << self.shift),
        ))
    }

    /// All keys that agree with `key` in this field and those above it, such as all keys of one
    /// view. Pass it to [`submit_range`](crate::CommandBuffer::submit_range).
    pub fn range(self, key: K) -> RangeInclusive<K> {
        let below = (1 << self.shift) - 1;
        K::from_bits(key.to_bits() & !below)..=K::from_bits(key.to_bits() | below)
    }
}

/// A value is too wide for its field of a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldOverflow {
    layout: &'static str,
    field: &'static str,
    value: u64,
    width: u32,
}

impl FieldOverflow {
    /// The name of the field.
    pub fn field(&self) -> &'static str {
        self.field
    }

    /// The value that was asked for.
    pub fn value(&self) -> u64 {
        self.value
    }

    /// The largest value that fits.
    pub fn max(&self) -> u64 {
        u64::MAX >> (64 - self.width)
    }

    #[doc(hidden)]
    #[inline]
    #[track_caller]
    pub fn __or_panic<K>(result: Result<K, Self>) -> K {
        crate::error::or_panic(result)
    }
}

impl fmt::Display for FieldOverflow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            layout,
            field,
            value,
            width,
        } = self;
        let max = self.max();
        write!(
            f,
            "{field} {value} does not fit {layout}'s {width} bits (at most {max}); declare a wider layout"
        )?;
        match *field {
            "material" => f.write_str(
                ", or, if materials come and go, make them with `add_material`, which reuses the numbers of deleted ones",
            ),
            _ => Ok(()),
        }
    }
}

impl core::error::Error for FieldOverflow {}

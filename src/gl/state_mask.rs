//! Bit masks over the parts of a draw's state, so that only the parts that have changed are compared
//! and set.

use super::error::{Result, ensure};
use super::limits::{STORAGE_SLOTS, TABLE_SLOTS, TEXTURE_UNITS, UNIFORM_SLOTS};
use core::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// From the lowest bit up: one for each texture unit, uniform slot and storage slot, and then the
/// named parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateMask(u64);

impl StateMask {
    pub const NONE: Self = Self(0);
    pub const TEXTURES: Self = Self((1 << TEXTURE_UNITS) - 1);
    pub const UNIFORMS: Self = Self(((1 << UNIFORM_SLOTS) - 1) << TEXTURE_UNITS);
    const STORAGE: Self = Self(((1 << STORAGE_SLOTS) - 1) << (TEXTURE_UNITS + UNIFORM_SLOTS));
    pub const BUFFERS: Self = Self(Self::UNIFORMS.0 | Self::STORAGE.0);
    pub const IMAGES: Self = Self::named(0);
    /// The material's name, and which slots it binds.
    pub const MATERIAL: Self = Self::named(1);
    pub const PROGRAM: Self = Self::named(2);
    pub const RENDER: Self = Self::named(3);
    pub const VIEWPORT: Self = Self::named(4);
    pub const SCISSOR: Self = Self::named(5);
    pub const VERTICES: Self = Self::named(6);
    pub const CONSTANTS: Self = Self::named(7);
    /// Not a part: the last draw's state could not be planned. It also means all that `STALE` does.
    pub const FAILED: Self = Self::named(8);
    /// Not a part: GL may no longer have what the last draw set, or a handle may have gone stale.
    pub const STALE: Self = Self::named(9);
    /// Not a part: a command has set state since the last draw.
    pub const UNUSED: Self = Self::named(10);
    /// The parts that often change with every draw.
    pub const PER_DRAW: Self = Self(Self::CONSTANTS.0 | Self::UNIFORMS.0);
    /// Every part, [`FAILED`](Self::FAILED) and [`STALE`](Self::STALE).
    pub const ALL: Self = Self(Self::UNUSED.0 - 1);

    const fn named(number: usize) -> Self {
        Self(1 << (TEXTURE_UNITS + UNIFORM_SLOTS + STORAGE_SLOTS + number))
    }

    #[inline]
    pub const fn texture(unit: usize) -> Self {
        Self(1 << unit)
    }

    #[inline]
    pub const fn uniforms(slot: usize) -> Self {
        Self(1 << (TEXTURE_UNITS + slot))
    }

    #[inline]
    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    #[inline]
    pub fn units(self) -> impl Iterator<Item = usize> {
        bits((self & Self::TEXTURES).0)
    }

    #[inline]
    pub fn slots(self) -> impl Iterator<Item = usize> {
        bits((self & Self::UNIFORMS).0 >> TEXTURE_UNITS)
    }

    /// Indices of `Slots::uniforms`, those of storage too.
    #[inline]
    pub fn buffers(self) -> impl Iterator<Item = usize> {
        bits((self & Self::BUFFERS).0 >> TEXTURE_UNITS)
    }
}

#[inline]
fn bits(mut left: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (left != 0).then(|| left.trailing_zeros() as usize)?;
        left &= left - 1;
        Some(lowest)
    })
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$left:ident, $right:ident| $bits:expr) => {
        impl $trait for StateMask {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                let ($left, $right) = (self.0, other.0);
                Self($bits)
            }
        }
    };
}

operator!(BitOr, bitor, |left, right| left | right);
operator!(BitAnd, bitand, |left, right| left & right);
operator!(Sub, sub, |left, right| left & !right);

impl BitOrAssign for StateMask {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

#[inline]
fn below(limit: usize, what: &str, number: u32) -> Result<usize> {
    ensure!(
        (number as usize) < limit,
        LimitExceeded,
        "{what} {number} is past the last, {}",
        limit - 1
    );
    Ok(number as usize)
}

/// The part for a texture unit that the user named.
#[inline]
pub fn checked_unit(unit: u32) -> Result<StateMask> {
    below(TEXTURE_UNITS, "texture unit", unit).map(StateMask::texture)
}

/// The part for a uniform slot that the user named.
#[inline]
pub fn checked_slot(slot: u32) -> Result<StateMask> {
    below(UNIFORM_SLOTS, "uniform slot", slot).map(StateMask::uniforms)
}

/// The part for a storage slot that the user named.
pub fn checked_storage(slot: u32) -> Result<StateMask> {
    below(STORAGE_SLOTS, "storage slot", slot).map(|slot| StateMask::uniforms(UNIFORM_SLOTS + slot))
}

/// A table slot that the user named.
pub fn checked_table(slot: u32) -> Result<usize> {
    below(TABLE_SLOTS, "table slot", slot)
}

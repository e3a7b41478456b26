//! Sets of the parts of a draw's state, by which only what has changed is looked at.

use super::error::{Result, ensure};
use super::limits::{STORAGE_SLOTS, TEXTURE_UNITS, UNIFORM_SLOTS};
use core::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A set of parts of a [`DrawState`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts(u64);

impl Parts {
    pub const NONE: Self = Self(0);
    pub const TEXTURES: Self = Self((1 << TEXTURE_UNITS) - 1);
    pub const UNIFORMS: Self = Self(((1 << UNIFORM_SLOTS) - 1) << TEXTURE_UNITS);
    const STORAGE: Self = Self(((1 << STORAGE_SLOTS) - 1) << (TEXTURE_UNITS + UNIFORM_SLOTS));
    pub const BUFFERS: Self = Self(Self::UNIFORMS.0 | Self::STORAGE.0);
    pub const IMAGES: Self = Self(1 << 39);
    /// The material's name and the program.
    pub const PROGRAM: Self = Self(1 << 40);
    pub const RENDER: Self = Self(1 << 41);
    pub const VIEWPORT: Self = Self(1 << 42);
    pub const SCISSOR: Self = Self(1 << 43);
    pub const VERTICES: Self = Self(1 << 44);
    pub const CONSTANTS: Self = Self(1 << 45);
    /// Not a part: GL may no longer have what the last draw set, or a handle may have gone stale.
    pub const STALE: Self = Self(1 << 46);
    /// Not a part: a command has set state since the last draw.
    pub const UNUSED: Self = Self(1 << 47);
    pub const ALL: Self = Self(Self::TEXTURES.0 | Self::BUFFERS.0 | 0xff << 39);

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

    /// Indices of [`Slots::uniforms`], those of storage too.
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

impl BitOr for Parts {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Parts {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Parts {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Parts {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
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
pub fn checked_unit(unit: u32) -> Result<Parts> {
    below(TEXTURE_UNITS, "texture unit", unit).map(Parts::texture)
}

/// The part for a uniform slot that the user named.
#[inline]
pub fn checked_slot(slot: u32) -> Result<Parts> {
    below(UNIFORM_SLOTS, "uniform slot", slot).map(Parts::uniforms)
}

/// The part for a storage slot that the user named.
pub fn checked_storage(slot: u32) -> Result<Parts> {
    below(STORAGE_SLOTS, "storage slot", slot).map(|slot| Parts::uniforms(UNIFORM_SLOTS + slot))
}

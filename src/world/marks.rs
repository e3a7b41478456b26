//! Which objects one view sees, and at which level of detail: a bit for each position and level.

use alloc::vec::Vec;

pub(super) const WORD_BITS: u32 = u64::BITS;

/// An object's place in the order of drawing. Each bin has a range of positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Position(pub u32);

#[derive(Default)]
pub(super) struct Marks {
    /// Level after level. Each ends with spare bytes, so that a word can be read from any position.
    bytes: Vec<u8>,
    bytes_per_level: usize,
}

/// [`Marks`] as a value that a loop can keep in registers.
pub(super) struct Marker<'a> {
    bytes: &'a mut [u8],
    bytes_per_level: usize,
}

impl Marker<'_> {
    #[inline(always)]
    pub fn set(&mut self, position: Position, level: usize) {
        self.bytes[level * self.bytes_per_level + position.0 as usize / 8] |= 1 << (position.0 % 8);
    }
}

impl Marks {
    /// Clears all marks, and makes room for so many positions and levels.
    pub fn reset(&mut self, positions: usize, levels: usize) -> Marker<'_> {
        self.bytes_per_level = positions.div_ceil(8) + size_of::<u64>();
        self.bytes.clear();
        self.bytes.resize(self.bytes_per_level * levels, 0);
        Marker {
            bytes: &mut self.bytes,
            bytes_per_level: self.bytes_per_level,
        }
    }

    /// Adds the marks of another job.
    pub fn merge(&mut self, other: &Self) {
        (self.bytes.iter_mut().zip(&other.bytes)).for_each(|(ours, theirs)| *ours |= theirs);
    }

    /// The marks of up to 64 of the positions from `start` to `end`. `start` is a multiple of 8, and
    /// is below `end`.
    #[inline(always)]
    pub fn word(&self, level: usize, start: u32, end: u32) -> u64 {
        let bytes = &self.bytes[level * self.bytes_per_level + start as usize / 8..];
        let word = u64::from_le_bytes(*bytes.first_chunk().expect("a level ends with spare bytes"));
        word & u64::MAX >> WORD_BITS.saturating_sub(end - start)
    }
}

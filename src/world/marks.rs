//! Which objects one view sees, and at which level of detail: a bit for each position and level.

use alloc::vec::Vec;

pub(super) const WORD_BITS: usize = u64::BITS as usize;

/// An object's place in the order of drawing. Each bin has a range of positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Position(pub u32);

#[derive(Default)]
pub(super) struct Marks {
    /// Level after level.
    words: Vec<u64>,
    words_per_level: usize,
}

impl Marks {
    /// Clears all marks, and makes room for so many positions and levels.
    pub fn reset(&mut self, positions: usize, levels: usize) {
        self.words_per_level = positions.div_ceil(WORD_BITS);
        self.words.clear();
        self.words.resize(self.words_per_level * levels, 0);
    }

    #[inline(always)]
    pub fn set(&mut self, position: Position, level: usize) {
        let word = level * self.words_per_level + position.0 as usize / WORD_BITS;
        self.words[word] |= 1 << (position.0 as usize % WORD_BITS);
    }

    /// Adds the marks of another job.
    pub fn merge(&mut self, other: &Self) {
        (self.words.iter_mut().zip(&other.words)).for_each(|(ours, theirs)| *ours |= theirs);
    }

    /// The marks of the `len` positions from `start` on. There is at least one, and all
    /// of them lie in one word.
    #[inline(always)]
    pub fn word(&self, level: usize, start: usize, len: usize) -> u64 {
        let word = self.words[level * self.words_per_level + start / WORD_BITS];
        word >> (start % WORD_BITS) & u64::MAX >> (WORD_BITS - len)
    }
}

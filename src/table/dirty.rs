//! The set of rows that have changed since the last upload.

use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

const WORD_BITS: usize = u64::BITS as usize;

/// A bit for each row, and a list of the words that have any set. So draining takes time for the
/// changes, and none for the rest of the table.
#[derive(Default)]
pub struct DirtyRows {
    words: Vec<u64>,
    /// It has room for every word, so marking never allocates.
    dirty_words: Vec<u32>,
}

impl DirtyRows {
    /// Makes room for the rows below `len`.
    #[inline]
    pub fn grow(&mut self, len: usize) {
        let words = len.div_ceil(WORD_BITS);
        if words > self.words.len() {
            self.words.resize(words, 0);
            self.dirty_words.reserve(words - self.dirty_words.len());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.dirty_words.is_empty()
    }

    #[inline]
    pub fn mark(&mut self, row: usize) {
        let word = &mut self.words[row / WORD_BITS];
        if *word == 0 {
            self.dirty_words.push((row / WORD_BITS) as u32);
        }
        *word |= 1 << (row % WORD_BITS);
    }

    /// Empties the set, and visits its ranges in ascending order. Ranges with at most `max_gap` rows
    /// between them are joined.
    pub fn drain(&mut self, max_gap: usize, mut visit: impl FnMut(Range<usize>)) {
        self.dirty_words.sort_unstable();
        let mut open: Option<Range<usize>> = None;
        for index in self.dirty_words.drain(..).map(|index| index as usize) {
            let mut bits = mem::take(&mut self.words[index]);
            while bits != 0 {
                let first = bits.trailing_zeros();
                let start = index * WORD_BITS + first as usize;
                let end = start + (bits >> first).trailing_ones() as usize;
                // The carry clears the lowest run of ones.
                bits &= bits.wrapping_add(1 << first);
                match &mut open {
                    Some(range) if start - range.end <= max_gap => range.end = end,
                    _ => open.replace(start..end).into_iter().for_each(&mut visit),
                }
            }
        }
        open.into_iter().for_each(visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_ascend_and_join_across_words_and_small_gaps() {
        let mut dirty = DirtyRows::default();
        dirty.grow(1000);
        let rows = [999, 5, 8, 12, 63, 5].into_iter().chain(64..200);
        rows.for_each(|row| dirty.mark(row));
        let mut ranges = Vec::new();
        dirty.drain(2, |range| ranges.push(range));
        assert_eq!(ranges, [5..9, 12..13, 63..200, 999..1000]);
        dirty.drain(2, |range| panic!("{range:?} was drained before"));
    }
}

//! Which commands are hidden, a bit for each.

use alloc::vec::Vec;
use core::ops::Range;

#[derive(Default)]
pub(crate) struct Hidden {
    /// Numbers past the last word are shown.
    words: Vec<u64>,
    count: usize,
}

impl Hidden {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.count = 0;
    }

    pub fn set(&mut self, number: u32, hidden: bool) {
        let (word, bit) = ((number / u64::BITS) as usize, 1 << (number % u64::BITS));
        if self.words.get(word).is_some_and(|word| word & bit != 0) != hidden {
            self.words.resize(self.words.len().max(word + 1), 0);
            self.words[word] ^= bit;
            self.count = if hidden {
                self.count + 1
            } else {
                self.count - 1
            };
        }
    }

    #[inline(always)]
    pub fn shows_all(&self, numbers: Range<u32>) -> bool {
        self.count == 0 || self.find(numbers.clone(), true) == numbers.end
    }

    /// Takes the first stretch of shown commands off `numbers`.
    #[inline(always)]
    pub fn take_shown(&self, numbers: &mut Range<u32>) -> Option<Range<u32>> {
        let mut shown = numbers.clone();
        if self.count > 0 && !shown.is_empty() {
            shown.start = self.find(shown.clone(), false);
            shown.end = self.find(shown.clone(), true);
        }
        numbers.start = shown.end;
        (!shown.is_empty()).then_some(shown)
    }

    /// The first of `numbers` that is hidden, or that is not; failing that, their end.
    fn find(&self, Range { mut start, end }: Range<u32>, hidden: bool) -> u32 {
        while start < end {
            let word = self.words.get((start / u64::BITS) as usize).unwrap_or(&0);
            let offset = start % u64::BITS;
            match (if hidden { *word } else { !word }) >> offset {
                0 => start = start.saturating_add(u64::BITS - offset),
                bits => return end.min(start + bits.trailing_zeros()),
            }
        }
        end
    }
}

//! Hides the lowest bits of keys from a sort, for keys that carry a material but do not sort by it.
//!
//! The sort compares whole keys. So before it, those bits are replaced with the number of times that
//! they have changed so far in recording order. That number never falls, so keys that are otherwise
//! equal stay in recording order. Afterwards a table turns each number back into the bits.

use alloc::vec::Vec;

use super::{Entry, SortError};

#[derive(Default)]
pub(super) struct UnsortedBits {
    /// Zero for most keys, which are sorted by all their bits.
    pub(super) mask: u64,
    /// The hidden bits, by the number that stands in for them.
    hidden: Vec<u64>,
}

impl UnsortedBits {
    /// `mask` is of the lowest bits.
    pub(super) fn new(mask: u64) -> Self {
        let hidden = Vec::new();
        Self { mask, hidden }
    }

    /// Makes sure that [`hide`](Self::hide) can number the `len` keys of `lists`.
    pub(super) fn prepare<'a>(
        &mut self,
        len: usize,
        lists: impl Iterator<Item = &'a [Entry]>,
    ) -> Result<(), SortError> {
        if self.mask == 0 {
            return Ok(());
        }
        let mut most_changes = len;
        if len as u64 > self.mask {
            let mut last = 0;
            let bits = lists.flatten().map(|entry| entry.0 & self.mask);
            most_changes =
                (bits.filter(|&bits| core::mem::replace(&mut last, bits) != bits)).count();
        }
        if most_changes as u64 > self.mask {
            return Err(SortError::TooManyMaterialChanges {
                changes: most_changes,
                limit: self.mask as usize,
            });
        }
        self.hidden.clear();
        (self.hidden.try_reserve(most_changes + 1)).map_err(|_| SortError::OutOfMemory)?;
        self.hidden.push(0);
        Ok(())
    }

    /// Numbers the next of the prepared lists.
    pub(super) fn hide(&mut self, list: &mut [Entry]) {
        let (mask, Some(mut last)) = (self.mask, self.hidden.last().copied()) else {
            return;
        };
        let mut number = self.hidden.len() as u64 - 1;
        for (key, _) in list {
            if *key & mask != last {
                last = *key & mask;
                self.hidden.push(last);
                number += 1;
            }
            *key = *key & !mask | number;
        }
    }

    /// Undoes [`hide`](Self::hide).
    pub(super) fn restore(&self, sorted: &mut [Entry]) {
        let (mask, hidden) = (self.mask, &self.hidden[..]);
        if mask != 0 {
            for (key, _) in sorted {
                *key = *key & !mask | hidden[(*key & mask) as usize];
            }
        }
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        self.hidden.capacity() * size_of::<u64>()
    }
}

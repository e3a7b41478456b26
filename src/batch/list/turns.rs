//! Merges any number of sorted lists by key, with a heap of their next keys.

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

/// Says which list runs next. Among equal keys, earlier lists go first.
#[derive(Default)]
pub(crate) struct Turns {
    /// The next key of each list that waits, and the list's number.
    heads: BinaryHeap<Reverse<(u64, usize)>>,
    /// Keys that differ only in these bits are equal.
    unsorted_mask: u64,
}

impl Turns {
    /// Starts from the first key of each list.
    pub fn begin(&mut self, unsorted_mask: u64, heads: impl Iterator<Item = Option<u64>>) {
        self.heads.clear();
        self.unsorted_mask = unsorted_mask;
        heads
            .enumerate()
            .for_each(|(list, key)| self.push(list, key));
    }

    /// Lets a list wait for its next key, if it has one.
    #[inline]
    pub fn push(&mut self, list: usize, key: Option<u64>) {
        (self.heads).extend(key.map(|key| Reverse((key & !self.unsorted_mask, list))));
    }

    /// Whose turn it is, and up to which key. That list no longer waits.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, u64)> {
        let Reverse((_, list)) = self.heads.pop()?;
        let limit = self.heads.peek().map_or(u64::MAX, |&Reverse((key, next))| {
            key - u64::from(next < list)
        });
        Some((list, limit | self.unsorted_mask))
    }
}

//! Which items of a buffer are free.

use alloc::collections::{BTreeMap, BTreeSet};
use core::ops::Range;

/// Hands out the smallest gap that fits, and joins gaps that touch.
#[derive(Default)]
pub(crate) struct Space {
    capacity: u32,
    used: u32,
    /// The length of each gap, by its start.
    gaps: BTreeMap<u32, u32>,
    /// The same gaps, as length and start.
    by_len: BTreeSet<(u32, u32)>,
}

impl Space {
    pub fn capacity(&self) -> u32 {
        self.capacity
    }

    #[cfg(feature = "gl")]
    pub fn used(&self) -> u32 {
        self.used
    }

    /// The least capacity, from the present one up, that has a gap of `len`.
    pub fn capacity_for(&self, len: u32) -> u64 {
        if self.by_len.last().map_or(0, |gap| gap.0) >= len {
            return self.capacity.into();
        }
        let last = self.gaps.last_key_value();
        let tail = last.filter(|&(start, len)| start + len == self.capacity);
        u64::from(tail.map_or(self.capacity, |gap| *gap.0)) + u64::from(len)
    }

    pub fn grow(&mut self, capacity: u32) {
        let added = self.capacity..capacity;
        (self.capacity, self.used) = (capacity, self.used + added.len() as u32);
        self.give(added);
    }

    /// # Panics
    ///
    /// If no gap is that long.
    pub fn take(&mut self, len: u32) -> Range<u32> {
        if len == 0 {
            return 0..0;
        }
        let gap = self.by_len.range((len, 0)..).next();
        let &(room, start) = gap.expect("room is made before it is taken");
        self.close(start, room);
        self.open(start + len..start + room);
        self.used += len;
        start..start + len
    }

    pub fn give(&mut self, mut items: Range<u32>) {
        if items.is_empty() {
            return;
        }
        self.used -= items.len() as u32;
        if let Some((&start, &len)) = self.gaps.range(..items.start).next_back()
            && start + len == items.start
        {
            self.close(start, len);
            items.start = start;
        }
        if let Some(&len) = self.gaps.get(&items.end) {
            self.close(items.end, len);
            items.end += len;
        }
        self.open(items);
    }

    fn open(&mut self, gap: Range<u32>) {
        if !gap.is_empty() {
            self.gaps.insert(gap.start, gap.len() as u32);
            self.by_len.insert((gap.len() as u32, gap.start));
        }
    }

    fn close(&mut self, start: u32, len: u32) {
        self.gaps.remove(&start);
        self.by_len.remove(&(len, start));
    }
}

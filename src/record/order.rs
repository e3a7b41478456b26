//! The order that a store's entries run in.
//!
//! It holds the memory that a sort reads and writes, and touches the lanes' lists only to clear them.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use super::Entry;
use super::lane::ENTRY_BYTES;
use super::lock::LaneLock;
use super::unsorted_bits::UnsortedBits;
use crate::sort;

/// The sorted entries of a store, and the memory that ordering them reuses.
///
/// Sorting moves entries out of the lanes, whose emptied lists are the sort's scratch. So a
/// command costs two entries and a header, and no more.
#[derive(Default)]
pub(super) struct Order {
    pub(super) sorted: Vec<Entry>,
    /// An order made for one borrow: unsorted, or merged with retained entries. Its entries may
    /// dangle afterwards, so it is cleared before each use.
    pub(super) temporary: Vec<Entry>,
    /// Scratch for sorting the entries of retained buffers that are too many to merge.
    pub(super) merge_scratch: Vec<Entry>,
    /// The lanes' lists while they are being sorted.
    pub(super) lists: Vec<Vec<Entry>>,
    /// Each arena block's addresses, and the number of its lane.
    pub(super) blocks: Vec<(Range<usize>, usize)>,
    /// The keys and indices that a user's sort is given.
    pub(super) pairs: Vec<(u64, u32)>,
    /// The lane whose list the sort exchanged with `sorted`.
    pub(super) swapped_lane: Option<usize>,
    pub(super) unsorted_bits: UnsortedBits,
}

impl Order {
    pub(super) fn new(unsorted_mask: u64) -> Self {
        Self {
            unsorted_bits: UnsortedBits::new(unsorted_mask),
            ..Self::default()
        }
    }

    /// Makes room for sorting `entries` in all, in a list that `sorted` keeps from now on.
    pub(super) fn reserve(&mut self, entries: usize, lanes: usize) -> Result<(), TryReserveError> {
        self.swapped_lane = None;
        self.make_room(entries, lanes)
    }

    pub(super) fn make_room(
        &mut self,
        entries: usize,
        lanes: usize,
    ) -> Result<(), TryReserveError> {
        self.lists.try_reserve(lanes)?;
        let room = sort::scratch_len::<Entry>(entries);
        self.sorted.try_reserve(room - self.sorted.len())
    }

    /// Forgets the sorted entries, and undoes a swap of lists. One lane's list would be too short
    /// for the sorted entries of a later frame that is recorded on many lanes.
    pub(super) fn clear<F>(&mut self, locks: &mut [LaneLock<F>]) {
        self.sorted.clear();
        self.lists.clear();
        if let Some(number) = self.swapped_lane.take() {
            let entries = &mut locks[number].lane().entries;
            entries.clear();
            mem::swap(entries, &mut self.sorted);
        }
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.sorted.shrink_to_fit();
        *self = Self {
            sorted: mem::take(&mut self.sorted),
            ..Self::new(self.unsorted_bits.mask)
        };
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        (self.sorted.capacity() + self.temporary.capacity() + self.merge_scratch.capacity())
            * ENTRY_BYTES
            + self.pairs.capacity() * size_of::<(u64, u32)>()
            + self.unsorted_bits.allocated_bytes()
    }
}

//! Numbers the entries of a frame by where they were recorded.
//!
//! A lane and a position in its list come in, and one 32-bit index goes out. Nothing here reads an
//! entry.

use alloc::vec::Vec;
use core::array;

use super::Entry;

/// The low bits of an index are the position in a lane. The others are the lane's number.
pub(super) const POSITION_BITS: u32 = 25;
pub(super) const MAX_LANES: usize = 1 << (u32::BITS - POSITION_BITS);

/// A lane, and a position in its list. Entries with equal keys run in the order of their indices.
pub(super) type EntryIndex = u32;

pub(super) fn entry_index(lane: usize, position: usize) -> EntryIndex {
    (lane << POSITION_BITS | position) as EntryIndex
}

#[inline(always)]
pub(super) fn lane_of(index: EntryIndex) -> usize {
    (index >> POSITION_BITS) as usize
}

#[inline(always)]
pub(super) fn position_of(index: EntryIndex) -> usize {
    index as usize % (1 << POSITION_BITS)
}

/// How many entries each lane has.
pub(super) struct LaneLengths([u32; MAX_LANES]);

impl LaneLengths {
    pub(super) fn of(lists: &[Vec<Entry>]) -> Self {
        Self(array::from_fn(|lane| {
            lists.get(lane).map_or(0, Vec::len) as u32
        }))
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.0.iter().map(|&len| len as usize)
    }

    /// Whether there is an entry with this index.
    #[inline(always)]
    pub(super) fn contains(&self, index: EntryIndex) -> bool {
        position_of(index) < self.0[lane_of(index)] as usize
    }
}

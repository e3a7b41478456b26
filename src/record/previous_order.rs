//! Sorts a frame by starting from the order of the last one.
//!
//! The lanes' lists come in, and the sorted entries go out. A scene that is walked in the same order
//! each frame gives each object the same [`EntryIndex`], so entries that are taken in the last
//! frame's order of indices are nearly sorted.
//!
//! It allocates nothing, and touches only the lists that it is given, with their spare capacity.
//! During the sort the entries are [packed](PackedEntry). Afterwards the sorted indices lie in the
//! lanes' emptied lists, and while the next frame is recorded, at the end of the emptied list of
//! sorted entries.

use alloc::vec::Vec;
use core::{mem, ptr};

use super::Entry;
use super::coherence_heuristic::{CoherenceHeuristic, is_nearly_sorted};
use super::entry_index::{EntryIndex, LaneLengths, entry_index, lane_of, position_of};
use super::packed_entry::{ArenaBases, PackedEntry};
use super::repair::{indices_in, repair, unpack_all};
use crate::sort;

/// Where the last frame's sorted indices are stored.
#[derive(Clone, Copy, Default, PartialEq)]
enum Storage {
    #[default]
    Nowhere,
    /// Each list holds as many as it had entries, at its [`indices_in`].
    InLists,
    /// At the end of the sorted list, if that still has this capacity.
    InSorted(usize),
}

/// What a store remembers of its last sort.
pub(super) struct PreviousOrder {
    storage: Storage,
    lens: LaneLengths,
    heuristic: CoherenceHeuristic,
}

impl Default for PreviousOrder {
    fn default() -> Self {
        Self {
            storage: Storage::Nowhere,
            lens: LaneLengths::of(&[]),
            heuristic: CoherenceHeuristic::default(),
        }
    }
}

impl PreviousOrder {
    /// Must be called when the sorted list or the lanes' lists are put to any other use.
    pub(super) fn forget(&mut self) {
        self.storage = Storage::Nowhere;
    }

    /// Must be called when the lanes' lists may have moved.
    pub(super) fn forget_lists(&mut self) {
        if self.storage == Storage::InLists {
            self.forget();
        }
    }

    /// Whether the last sort has stored its order for the next frame.
    #[cfg(all(test, target_pointer_width = "64"))]
    pub(super) fn is_stored(&self) -> bool {
        self.storage == Storage::InLists
    }

    /// Moves the stored indices out of the way of the next frame's recording.
    ///
    /// # Safety
    /// These are the lists of the last [`sort`](Self::sort), or it was [forgotten](Self::forget).
    /// A list that has been written to since is not empty.
    pub(super) unsafe fn put_aside<'a>(
        &mut self,
        lists: impl Iterator<Item = &'a mut Vec<Entry>>,
        sorted: &mut Vec<Entry>,
    ) {
        sorted.clear();
        if self.storage != Storage::InLists {
            return;
        }
        self.storage = Storage::InSorted(sorted.capacity());
        let mut room = self.indices_at_end(sorted).cast::<EntryIndex>();
        for (list, len) in lists.zip(self.lens.iter()) {
            if !list.is_empty() {
                self.storage = Storage::Nowhere;
                return;
            }
            // SAFETY: the sort left `len` indices there, and the room is for all lists' indices.
            unsafe {
                room.copy_from_nonoverlapping(indices_in(list, len), len);
                room = room.add(len);
            }
        }
    }

    fn indices_at_end(&self, sorted: &mut Vec<Entry>) -> *mut [EntryIndex] {
        let (end, len) = (
            sorted.as_mut_ptr().wrapping_add(sorted.capacity()),
            self.lens.iter().sum(),
        );
        ptr::slice_from_raw_parts_mut(end.cast::<EntryIndex>().wrapping_sub(len), len)
    }

    /// Does what [`sort::sort_lists`] does.
    ///
    /// # Safety
    /// The packets of each list lie in the block of its base. `sorted` is empty, has room for all
    /// entries, and is as [`put_aside`](Self::put_aside) left it, or that was forgotten.
    pub(super) unsafe fn sort(
        &mut self,
        bases: &ArenaBases,
        lists: &mut [Vec<Entry>],
        sorted: &mut Vec<Entry>,
    ) {
        let lens = LaneLengths::of(lists);
        let is_known = mem::take(&mut self.storage) == Storage::InSorted(sorted.capacity());
        let is_coherent = self.heuristic.sample(lists);
        // The list is moved out, so that not even a panic leaves packed entries in the store.
        let mut packed = mem::take(sorted);
        let indices = self.indices_at_end(&mut packed);
        // SAFETY: the caller vouches for the indices at the end of the list.
        if is_known && self.helps(unsafe { &*indices }, lists) {
            // SAFETY: the caller vouches for the packets and the room too. The indices are those
            // of `self.lens`.
            let outliers = unsafe { repair(bases, lists, &mut packed, indices, &self.lens) };
            self.heuristic.note_outcome(outliers <= packed.len() / 8);
        } else if !is_known && is_coherent {
            pack_and_sort(bases, lists, &mut packed, &mut self.heuristic);
        } else {
            if is_known {
                self.heuristic.note_outcome(false);
            }
            *sorted = packed;
            return self.heuristic.note_effort(sort::sort_lists(lists, sorted));
        }
        // SAFETY: both branches have packed all entries, and sorted all but the outliers.
        unsafe { unpack_all(bases, &mut packed, lists, &lens) };
        (*sorted, self.lens) = (packed, lens);
        if self.heuristic.expects_gain() {
            self.storage = Storage::InLists;
        }
    }

    /// Whether few entries are new, and the others are nearly sorted in the order of `indices`.
    fn helps(&self, indices: &[EntryIndex], lists: &[Vec<Entry>]) -> bool {
        let lens = lists.iter().zip(self.lens.iter());
        let new = lens.map(|(list, known)| list.len().saturating_sub(known));
        let key = |index| Some(lists.get(lane_of(index))?.get(position_of(index))?.0);
        new.sum::<usize>() <= indices.len() / 16
            && is_nearly_sorted(indices.len(), |position| key(indices[position]))
    }
}

/// Packs the entries of `lists`, and gives them a full sort.
fn pack_and_sort(
    bases: &ArenaBases,
    lists: &mut [Vec<Entry>],
    packed: &mut Vec<PackedEntry>,
    heuristic: &mut CoherenceHeuristic,
) {
    for (lane, list) in lists.iter_mut().enumerate() {
        for (position, entry) in list.iter_mut().enumerate() {
            *entry = bases.pack(entry_index(lane, position), *entry);
        }
    }
    let memory = packed.as_ptr();
    heuristic.note_effort(sort::sort_lists(lists, packed));
    // The sort may have swapped two lists. That is undone, since each lane stores indices in its own.
    if let Some(swapped) = lists.iter_mut().find(|list| list.as_ptr() == memory) {
        swapped.extend_from_slice(packed);
        mem::swap(swapped, packed);
        swapped.clear();
    }
}

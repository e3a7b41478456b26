//! Putting a store's entries in the order that they run in.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::ops::{Range, RangeBounds};
use core::{mem, slice};

use super::lane::ENTRY_BYTES;
use super::packet::RawPacket;
use super::store::Slot;
use super::{Entry, Frozen, Run, SortError, Store};
use crate::sort;

/// Merging moves an entry once for each list before its own. With more moves than this for each
/// entry, the radix sort reaches the same order sooner.
const MAX_MERGE_MOVES: usize = 3;

/// The sorted entries of a store, and the memory that ordering them reuses.
///
/// Sorting moves entries out of the lanes, whose emptied lists are the sort's scratch. So a
/// command costs two entries and a header, and no more.
#[derive(Default)]
pub(super) struct Order {
    sorted: Vec<Entry>,
    /// An order made for one borrow: unsorted, or merged with retained entries. Its entries may
    /// dangle afterwards, so it is cleared before each use.
    lent: Vec<Entry>,
    /// Empty. Its room is for the entries of lists that are too many to merge.
    gathered: Vec<Entry>,
    /// The lanes' lists while they are being sorted.
    lists: Vec<Vec<Entry>>,
    /// Each arena block's addresses, and the number of its lane.
    blocks: Vec<(Range<usize>, usize)>,
    /// What a user's sort works on.
    pairs: Vec<(u64, u32)>,
    /// The lane whose list the sort exchanged with `sorted`.
    traded_with: Option<usize>,
}

impl Order {
    pub(super) fn sorted(&self) -> &[Entry] {
        &self.sorted
    }

    /// Makes room for sorting `entries` in all, in a list that `sorted` keeps from now on.
    pub(super) fn reserve(&mut self, entries: usize, lanes: usize) -> Result<(), TryReserveError> {
        self.traded_with = None;
        self.make_room(entries, lanes)
    }

    fn make_room(&mut self, entries: usize, lanes: usize) -> Result<(), TryReserveError> {
        self.lists.try_reserve(lanes)?;
        self.sorted.try_reserve(entries - self.sorted.len())
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.sorted.shrink_to_fit();
        *self = Self {
            sorted: mem::take(&mut self.sorted),
            ..Self::default()
        };
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        (self.sorted.capacity() + self.lent.capacity() + self.gathered.capacity()) * ENTRY_BYTES
            + self.pairs.capacity() * size_of::<(u64, u32)>()
    }
}

impl<F> Store<F> {
    /// Forgets the sorted entries, and undoes a trade of lists: one lane's list would be too
    /// short for the next frame that is recorded on many.
    pub(super) fn clear_order(&mut self) {
        self.order.sorted.clear();
        self.order.lists.clear();
        if let Some(number) = self.order.traded_with.take() {
            let entries = &mut self.slots[number].lane().entries;
            entries.clear();
            mem::swap(entries, &mut self.order.sorted);
        }
    }

    pub(crate) fn sort(&mut self) -> Result<(), SortError> {
        self.sort_lists(sort::sort_lists)
    }

    #[cfg(feature = "rayon")]
    pub(crate) fn par_sort(&mut self) -> Result<(), SortError> {
        self.sort_lists(sort::par_sort_lists)
    }

    fn sort_lists(
        &mut self,
        sort: fn(&mut [Vec<Entry>], &mut Vec<Entry>),
    ) -> Result<(), SortError> {
        if self.unsorted_len() == 0 {
            return Ok(());
        }
        crate::profile::scope!("sort");
        self.prepare().map_err(|_| SortError::OutOfMemory)?;
        let Order {
            sorted,
            lists,
            traded_with,
            ..
        } = &mut self.order;
        let in_use = self
            .slots
            .iter_mut()
            .rposition(|slot| !slot.lane().entries.is_empty());
        let slots = &mut self.slots[..in_use.map_or(0, |last| last + 1)];
        for lane in slots.iter_mut().map(Slot::lane) {
            lane.sorted = lane.entries.len();
            lists.push(mem::take(&mut lane.entries));
        }
        let memory = sorted.as_ptr();
        sort(lists, sorted);
        // Only a lone list is traded, and that is the last. A second trade undoes the first, and
        // a list that has held many lanes' entries is one to keep.
        let traded = sorted.as_ptr() != memory && traded_with.is_none();
        *traded_with = traded.then(|| lists.len() - 1);
        for (slot, list) in slots.iter_mut().zip(lists.drain(..)) {
            slot.lane().entries = list;
        }
        Ok(())
    }

    /// Sorts with the user's function. It sees only keys and indices, and what it leaves is
    /// checked, so nothing it does can reach a pointer. On failure the store is left unsorted.
    pub(crate) fn sort_with(
        &mut self,
        sort: impl FnOnce(&mut [(u64, u32)]),
    ) -> Result<(), SortError> {
        crate::profile::scope!("sort");
        let commands = self.len();
        let count = u32::try_from(commands).map_err(|_| SortError::TooManyCommands { commands })?;
        self.prepare().map_err(|_| SortError::OutOfMemory)?;
        self.lend(&(..)).map_err(|_| SortError::OutOfMemory)?;
        let Order {
            sorted,
            lent,
            pairs,
            ..
        } = &mut self.order;
        pairs.clear();
        pairs
            .try_reserve(commands)
            .map_err(|_| SortError::OutOfMemory)?;
        pairs.extend(lent.iter().map(|entry| entry.0).zip(0..count));
        sort(pairs);
        permute(lent, pairs, sorted).inspect_err(|_| sorted.clear())?;
        for lane in self.lanes() {
            lane.sorted = lane.entries.len();
            lane.entries.clear();
        }
        Ok(())
    }

    /// Leaves all entries in their lanes, and `sorted` empty with room for them.
    fn prepare(&mut self) -> Result<(), TryReserveError> {
        let total = self.len();
        self.order.make_room(total, self.slots.len())?;
        if self.order.sorted.is_empty() {
            Ok(())
        } else {
            self.unsort()
        }
    }

    /// Returns the sorted entries to the fronts of their lanes, so that sorting again gives what
    /// one sort of everything would have. Equal keys of one lane keep their order.
    #[cold]
    fn unsort(&mut self) -> Result<(), TryReserveError> {
        let Order { sorted, blocks, .. } = &mut self.order;
        blocks.clear();
        for lane in self.slots.iter_mut().map(Slot::lane) {
            lane.entries.try_reserve(lane.sorted)?;
            blocks.try_reserve(lane.arena.blocks().count())?;
            blocks.extend(lane.arena.blocks().map(|block| (block, lane.number)));
        }
        blocks.sort_unstable_by_key(|(block, _)| block.end);

        // Appending in reverse to reversed lists prepends.
        self.slots
            .iter_mut()
            .for_each(|slot| slot.lane().entries.reverse());
        for entry in sorted.drain(..).rev() {
            let address = entry.1.as_ptr().addr();
            let (_, lane) = blocks[blocks.partition_point(|(block, _)| block.end <= address)];
            self.slots[lane].lane().entries.push(entry);
        }
        self.lanes().for_each(|lane| lane.entries.reverse());
        Ok(())
    }

    /// Fills `lent` with the entries in `keys`: the sorted ones, then each lane's.
    fn lend(&mut self, keys: &impl RangeBounds<u64>) -> Result<(), TryReserveError> {
        let total = self.len();
        let Order { sorted, lent, .. } = &mut self.order;
        lent.clear();
        lent.try_reserve(total)?;
        let unsorted = self.slots.iter_mut().flat_map(|slot| &slot.lane().entries);
        lent.extend(
            sorted
                .iter()
                .chain(unsorted)
                .filter(|entry| keys.contains(&entry.0)),
        );
        Ok(())
    }

    /// The entries in `keys`, as they stand: the sorted ones, then those recorded since.
    pub(crate) fn run(
        &mut self,
        keys: &impl RangeBounds<u64>,
    ) -> Result<Run<'_, F>, TryReserveError> {
        if self.unsorted_len() == 0 {
            return Ok(self.sorted_run().range(keys));
        }
        self.lend(keys)?;
        let packet_size = self.mean_packet_size();
        // SAFETY: `lent` was just filled from this store, which the run borrows.
        Ok(unsafe { Run::new(&self.order.lent, packet_size) })
    }

    /// The entries that the last sort ordered.
    pub(crate) fn sorted_run(&mut self) -> Run<'_, F> {
        let packet_size = self.mean_packet_size();
        // SAFETY: these are the entries of this store, which the run borrows.
        unsafe { Run::new(&self.order.sorted, packet_size) }
    }

    /// The sorted entries merged with retained ones, which come first among equal keys.
    pub(crate) fn merged_run<'a>(
        &'a mut self,
        retained: impl DoubleEndedIterator<Item = &'a Frozen<F>> + Clone,
    ) -> Result<Run<'a, F>, TryReserveError> {
        let packet_size = self.mean_packet_size();
        let Order {
            sorted,
            lent,
            gathered,
            ..
        } = &mut self.order;
        let mut parts = retained.clone();
        let scenery = if let (Some(only), None) = (parts.next(), parts.next()) {
            only.run()
        } else {
            combine(retained.clone().map(Frozen::entries), gathered, lent)?;
            let bytes = retained
                .map(Frozen::packet_bytes)
                .fold(0, usize::saturating_add);
            // SAFETY: `combine` replaced `lent` with the retained entries, which the run borrows.
            unsafe { Run::new(lent, bytes / lent.len().max(1)) }
        };
        // SAFETY: these are the entries of this store, which the run borrows.
        Ok(scenery.merged_with(unsafe { Run::new(sorted, packet_size) }))
    }
}

/// Replaces the contents of `out` with the entries of the sorted `lists`, in key order. Among
/// equal keys, an earlier list comes first.
fn combine<'a>(
    lists: impl DoubleEndedIterator<Item = &'a [Entry]> + Clone,
    scratch: &mut Vec<Entry>,
    out: &mut Vec<Entry>,
) -> Result<(), TryReserveError> {
    let (mut total, mut moves) = (0_usize, 0_usize);
    for list in lists.clone().rev().filter(|list| !list.is_empty()) {
        total = total.saturating_add(list.len());
        moves = moves.saturating_add(total);
    }
    if moves / MAX_MERGE_MOVES <= total {
        return sort::merge(lists, out);
    }
    for list in [&mut *scratch, &mut *out] {
        list.clear();
        list.try_reserve(total)?;
    }
    lists.for_each(|list| scratch.extend_from_slice(list));
    sort::sort_lists(slice::from_mut(scratch), out);
    Ok(())
}

/// Appends the `entries` to `out` in the order of `pairs`, if that is a sorted permutation.
fn permute(
    entries: &mut [Entry],
    pairs: &[(u64, u32)],
    out: &mut Vec<Entry>,
) -> Result<(), SortError> {
    let mut previous = 0;
    for (position, &(key, index)) in pairs.iter().enumerate() {
        let entry = entries
            .get_mut(index as usize)
            .filter(|entry| entry.0 == key && entry.1 != RawPacket::NONE)
            .ok_or(SortError::NotAPermutation { position })?;
        if key < previous {
            return Err(SortError::NotAscending { position });
        }
        previous = key;
        out.push((key, mem::replace(&mut entry.1, RawPacket::NONE)));
    }
    Ok(())
}

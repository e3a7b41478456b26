//! Putting a store's entries in the order that they run in.
//!
//! The lanes' lists come in, and a [`Sequence`] over the sorted entries goes out. It moves entries
//! between the store's lists, and reads no packet.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::ops::RangeBounds;
use core::{mem, slice};

use super::lock::LaneLock;
use super::order::Order;
use super::packet::RawPacket;
use super::unsorted_bits::UnsortedBits;
use super::{Entry, Frozen, Sequence, SortError, Store};
use crate::sort;

type SortLists = fn(&mut [Vec<Entry>], &mut Vec<Entry>);

impl<F> Store<F> {
    pub(crate) fn sort(&mut self) -> Result<(), SortError> {
        self.sort_lists(sort::sort_lists)
    }

    #[cfg(feature = "rayon")]
    pub(crate) fn par_sort(&mut self) -> Result<(), SortError> {
        self.sort_lists(sort::par_sort_lists)
    }

    fn sort_lists(&mut self, sort: SortLists) -> Result<(), SortError> {
        if self.unsorted_len() == 0 {
            return Ok(());
        }
        crate::profile::scope!("sort");
        let len = self.prepare().map_err(|_| SortError::OutOfMemory)?;
        let Order {
            sorted,
            lists,
            swapped_lane,
            unsorted_bits,
            ..
        } = &mut self.order;
        let lanes = self.locks.iter_mut().map(LaneLock::lane);
        unsorted_bits.prepare(len, lanes.map(|lane| &lane.entries[..]))?;
        let in_use = self
            .locks
            .iter_mut()
            .rposition(|lock| !lock.lane().entries.is_empty());
        let locks = &mut self.locks[..in_use.map_or(0, |last| last + 1)];
        for lane in locks.iter_mut().map(LaneLock::lane) {
            lane.sorted = lane.entries.len();
            unsorted_bits.hide(&mut lane.entries);
            lists.push(mem::take(&mut lane.entries));
        }
        let (memory, is_one_list) = (sorted.as_ptr(), lists.iter().any(|list| list.len() == len));
        sort(lists, sorted);
        unsorted_bits.restore(sorted);
        // The sort may swap `sorted` with a list only if that has all the entries, so it is the
        // last in use. A second swap undoes the first. Once `sorted` has grown to hold the entries
        // of several lanes, it keeps its memory.
        if sorted.as_ptr() != memory {
            *swapped_lane = swapped_lane.is_none().then(|| lists.len() - 1);
        } else if !is_one_list {
            *swapped_lane = None;
        }
        for (lock, list) in locks.iter_mut().zip(lists.drain(..)) {
            lock.lane().entries = list;
        }
        Ok(())
    }

    /// Sorts with the user's function. It sees only keys and indices, and what it leaves is
    /// checked, so nothing it does can last_offset a pointer. On failure the store is left
    /// unsorted.
    pub(crate) fn sort_with(
        &mut self,
        sort: impl FnOnce(&mut [(u64, u32)]),
    ) -> Result<(), SortError> {
        crate::profile::scope!("sort");
        let commands = self.len();
        let count = u32::try_from(commands).map_err(|_| SortError::TooManyCommands { commands })?;
        self.prepare().map_err(|_| SortError::OutOfMemory)?;
        self.collect_range(&(..))
            .map_err(|_| SortError::OutOfMemory)?;
        let sorted_bits = !self.order.unsorted_bits.mask;
        let Order {
            sorted,
            temporary,
            pairs,
            ..
        } = &mut self.order;
        pairs.clear();
        pairs
            .try_reserve(commands)
            .map_err(|_| SortError::OutOfMemory)?;
        pairs.extend(
            temporary
                .iter()
                .map(|entry| entry.0 & sorted_bits)
                .zip(0..count),
        );
        sort(pairs);
        permute(temporary, pairs, sorted_bits, sorted).inspect_err(|_| sorted.clear())?;
        for lane in self.lanes() {
            lane.sorted = lane.entries.len();
            lane.entries.clear();
        }
        Ok(())
    }

    /// Leaves all entries in their lanes, and `sorted` empty with room for them. Returns how many
    /// they are.
    fn prepare(&mut self) -> Result<usize, TryReserveError> {
        let total = self.len();
        self.order.make_room(total, self.locks.len())?;
        if !self.order.sorted.is_empty() {
            self.unsort()?;
        }
        Ok(total)
    }

    /// Returns the sorted entries to the fronts of their lanes, so that sorting again gives what
    /// one sort of everything would have. Equal keys of one lane keep their order.
    #[cold]
    fn unsort(&mut self) -> Result<(), TryReserveError> {
        let Order { sorted, blocks, .. } = &mut self.order;
        blocks.clear();
        for lane in self.locks.iter_mut().map(LaneLock::lane) {
            lane.entries.try_reserve(lane.sorted)?;
            blocks.try_reserve(lane.arena.blocks().count())?;
            blocks.extend(lane.arena.blocks().map(|block| (block, lane.number)));
        }
        blocks.sort_unstable_by_key(|(block, _)| block.end);

        // Appending in reverse to reversed lists prepends.
        self.locks
            .iter_mut()
            .for_each(|lock| lock.lane().entries.reverse());
        for entry in sorted.drain(..).rev() {
            let address = entry.1.as_ptr().addr();
            let (_, lane) = blocks[blocks.partition_point(|(block, _)| block.end <= address)];
            self.locks[lane].lane().entries.push(entry);
        }
        self.lanes().for_each(|lane| lane.entries.reverse());
        Ok(())
    }

    /// Fills `temporary` with the entries in `keys`: the sorted ones, then each lane's.
    fn collect_range(&mut self, keys: &impl RangeBounds<u64>) -> Result<(), TryReserveError> {
        let total = self.len();
        let Order {
            sorted, temporary, ..
        } = &mut self.order;
        temporary.clear();
        temporary.try_reserve(total)?;
        let unsorted = self.locks.iter_mut().flat_map(|lock| &lock.lane().entries);
        temporary.extend(
            sorted
                .iter()
                .chain(unsorted)
                .filter(|entry| keys.contains(&entry.0)),
        );
        Ok(())
    }

    /// The entries in `keys`, as they stand: the sorted ones, then those recorded since.
    pub(crate) fn sequence(
        &mut self,
        keys: &impl RangeBounds<u64>,
    ) -> Result<Sequence<'_, F>, TryReserveError> {
        if self.unsorted_len() == 0 {
            return Ok(self.sorted_sequence().range(keys));
        }
        self.collect_range(keys)?;
        let packet_size = self.mean_packet_size();
        // SAFETY: `temporary` was just filled from this store, which the sequence borrows.
        Ok(unsafe { Sequence::new(&self.order.temporary, packet_size) })
    }

    /// The entries that the last sort ordered.
    pub(crate) fn sorted_sequence(&mut self) -> Sequence<'_, F> {
        let packet_size = self.mean_packet_size();
        // SAFETY: these are the entries of this store, which the sequence borrows.
        unsafe { Sequence::new(&self.order.sorted, packet_size) }
    }

    /// The sorted entries merged with retained ones, which come first among equal keys.
    pub(crate) fn merged_sequence<'a>(
        &'a mut self,
        retained: impl Iterator<Item = &'a Frozen<F>> + Clone,
    ) -> Result<Sequence<'a, F>, SortError> {
        let packet_size = self.mean_packet_size();
        let Order {
            sorted,
            temporary,
            merge_scratch,
            unsorted_bits,
            ..
        } = &mut self.order;
        let mut parts = retained.clone();
        let retained = if let (Some(only), None) = (parts.next(), parts.next()) {
            only.sequence()
        } else {
            let lists = retained.clone().map(Frozen::entries);
            combine(lists, unsorted_bits, merge_scratch, temporary)?;
            let bytes = retained
                .map(Frozen::packet_bytes)
                .fold(0, usize::saturating_add);
            // SAFETY: `combine` replaced `temporary` with the retained entries, which the sequence
            // borrows.
            unsafe { Sequence::new(temporary, bytes / temporary.len().max(1)) }
        };
        // SAFETY: these are the entries of this store, which the sequence borrows.
        let own = unsafe { Sequence::new(sorted, packet_size) };
        Ok(retained.merged_with(own, unsorted_bits.mask))
    }
}

/// Replaces the contents of `out` with the entries of the sorted `lists`, in key order. Among
/// equal keys, an earlier list comes first.
fn combine<'a>(
    lists: impl Iterator<Item = &'a [Entry]> + Clone,
    unsorted_bits: &mut UnsortedBits,
    scratch: &mut Vec<Entry>,
    out: &mut Vec<Entry>,
) -> Result<(), SortError> {
    let total = (lists.clone()).fold(0, |total: usize, list| total.saturating_add(list.len()));
    out.clear();
    out.try_reserve(total).map_err(|_| SortError::OutOfMemory)?;
    if unsorted_bits.mask == 0 && sort::try_merge(lists.clone(), out) {
        return Ok(());
    }
    scratch.clear();
    scratch
        .try_reserve(total)
        .map_err(|_| SortError::OutOfMemory)?;
    unsorted_bits.prepare(total, lists.clone())?;
    lists.for_each(|list| scratch.extend_from_slice(list));
    unsorted_bits.hide(scratch);
    sort::sort_lists(slice::from_mut(scratch), out);
    unsorted_bits.restore(out);
    Ok(())
}

/// Appends the `entries` to `out` in the order of `pairs`, if that is a sorted permutation.
fn permute(
    entries: &mut [Entry],
    pairs: &[(u64, u32)],
    sorted_bits: u64,
    out: &mut Vec<Entry>,
) -> Result<(), SortError> {
    let mut previous = 0;
    for (position, &(key, index)) in pairs.iter().enumerate() {
        let entry = entries
            .get_mut(index as usize)
            .filter(|entry| entry.0 & sorted_bits == key && entry.1 != RawPacket::NONE)
            .ok_or(SortError::NotAPermutation { position })?;
        if key < previous {
            return Err(SortError::NotAscending { position });
        }
        previous = key;
        out.push((entry.0, mem::replace(&mut entry.1, RawPacket::NONE)));
    }
    Ok(())
}

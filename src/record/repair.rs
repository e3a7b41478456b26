//! Takes entries in the last frame's order, and repairs that order where keys have changed.
//!
//! The lanes' lists and the last frame's sorted indices come in. The sorted entries go out, and this
//! frame's sorted indices are left in the lists' spare capacity. No packet is read.
//!
//! An entry that has moved a little is put in cursor by insertion. One that has moved far is an
//! *outlier*: those are set aside, sorted, and merged in while the entries are unpacked.

use alloc::vec::Vec;
use core::cell::Cell;
use core::ptr;

use super::Entry;
use super::entry_index::{EntryIndex, LaneLengths, MAX_LANES, entry_index, lane_of};
use super::packed_entry::{ArenaBases, PackedEntry, rank};
use crate::prefetch::Cache;

/// An entry that is greater than both of those this many positions later is an outlier. There are
/// two because either may be an outlier itself.
const OUTLIER_PROBES: [usize; 2] = [40, 41];
/// An entry that would have to move back further than this is an outlier.
const MAX_INSERTION_DISTANCE: usize = 96;
/// How many indices ahead an entry is prefetched.
const PREFETCH_DISTANCE: usize = 64;
/// Entries are unpacked this many at a time where no outlier comes between them.
const UNROLL: usize = 8;

/// Packs the entry of each of `indices`, and writes it to the same position of `packed`.
///
/// # Safety
/// The indices have entries in `lists`, and `packed` has room for as many. The two may overlap, but
/// for each `n`, the first `n` slots of `packed` end before index number `n` starts.
#[inline(never)]
unsafe fn gather(
    bases: &ArenaBases,
    lists: &[Vec<Entry>],
    indices: *const [EntryIndex],
    packed: *mut PackedEntry,
) {
    // Each list's address is biased by its lane's first index, so that an index is an offset from it.
    let mut origins = [ptr::null::<Entry>(); MAX_LANES];
    for (lane, (origin, list)) in origins.iter_mut().zip(lists).enumerate() {
        *origin = list.as_ptr().wrapping_sub(entry_index(lane, 0) as usize);
    }
    let entry = |index: EntryIndex| origins[lane_of(index)].wrapping_add(index as usize);
    // SAFETY: the caller's promise. All positions are below the number of indices.
    unsafe {
        let index_at = |position: usize| indices.cast::<EntryIndex>().add(position).read();
        let take = |position: usize| {
            let index = index_at(position);
            packed
                .add(position)
                .write(bases.pack(index, entry(index).read()));
        };
        let fetched = indices.len().saturating_sub(PREFETCH_DISTANCE);
        for position in 0..fetched {
            Cache::L1.prefetch(entry(index_at(position + PREFETCH_DISTANCE)).cast());
            take(position);
        }
        (fetched..indices.len()).for_each(take);
    }
}

/// An insertion sort that hands outliers to `set_aside`. It leaves the other entries sorted at the
/// start of `packed`, and returns how many they are.
#[inline(never)]
fn sort_by_insertion(packed: &mut [PackedEntry], mut set_aside: impl FnMut(PackedEntry)) -> usize {
    let (mut kept, mut next) = (0_usize, 0);
    let last_rank = |packed: &[PackedEntry]| packed.last().map_or(0, rank);
    loop {
        let mut highest = last_rank(&packed[..kept]);
        let cells = Cell::from_mut(&mut *packed).as_slice_of_cells();
        let mut in_order = 0;
        for (from, to) in cells[next..].iter().zip(&cells[kept..]) {
            let entry = from.get();
            if rank(&entry) < highest {
                break;
            }
            to.set(entry);
            (highest, in_order) = (rank(&entry), in_order + 1);
        }
        (kept, next) = (kept + in_order, next + in_order);
        let Some(&entry) = packed.get(next) else {
            return kept;
        };
        let is_below = |far: &usize| packed.get(next + far).is_some_and(|it| rank(it) < highest);
        if OUTLIER_PROBES.iter().all(is_below) {
            kept -= 1;
            set_aside(packed[kept]);
            continue;
        }
        next += 1;
        if kept >= MAX_INSERTION_DISTANCE
            && rank(&entry) < rank(&packed[kept - MAX_INSERTION_DISTANCE])
        {
            set_aside(entry);
            continue;
        }
        let mut hole = kept;
        while rank(&entry) < last_rank(&packed[..hole]) {
            packed[hole] = packed[hole - 1];
            hole -= 1;
        }
        packed[hole] = entry;
        kept += 1;
    }
}

/// Fills `packed` with all entries, and returns how many were outliers. If those are few, they are
/// left sorted in `lists`, with as many free slots at the end of `packed`, whose other entries are
/// sorted. Otherwise all of `packed` is sorted, and the lists are empty.
///
/// # Safety
/// The packets of each list lie in the block of its base. `packed` is empty, and has room for all
/// entries. That room ends with `indices`, which are all those of lanes with the `known` lengths.
pub(super) unsafe fn repair(
    bases: &ArenaBases,
    lists: &mut [Vec<Entry>],
    packed: &mut Vec<PackedEntry>,
    mut indices: *mut [EntryIndex],
    known: &LaneLengths,
) -> usize {
    let lens = LaneLengths::of(lists);
    // SAFETY: the indices that are left have entries. An index is a quarter the size of an entry, so
    // the entries, which are written from the front, never reach an index that is still to be read.
    unsafe {
        if lens
            .iter()
            .zip(known.iter())
            .any(|(len, known)| len < known)
        {
            indices = retain_existing(&mut *indices, &lens);
        }
        gather(bases, lists, indices, packed.as_mut_ptr());
        packed.set_len(indices.len());
    }
    for (lane, (list, known)) in lists.iter_mut().zip(known.iter()).enumerate() {
        let new = list.iter().enumerate().skip(known);
        packed.extend(new.map(|(position, &entry)| bases.pack(entry_index(lane, position), entry)));
        list.clear();
    }

    // Together the lists have room for every entry.
    let mut lane = 0;
    let kept = sort_by_insertion(packed, |outlier| {
        while lists[lane].len() == lists[lane].capacity() {
            lane += 1;
        }
        lists[lane].push(outlier);
    });
    packed.truncate(kept);
    lists.iter_mut().for_each(|list| packed.append(list));
    let outliers = packed.len() - kept;
    if outliers > packed.len() / 4 {
        packed.sort_unstable_by_key(rank);
        return outliers;
    }
    packed[kept..].sort_unstable_by_key(rank);
    let mut rest = &packed[kept..];
    for (list, len) in lists.iter_mut().zip(lens.iter()) {
        let (share, others) = rest.split_at(rest.len().min(len / 2));
        list.extend_from_slice(share);
        rest = others;
    }
    outliers
}

/// Moves the indices that still have entries to the end, and returns those.
fn retain_existing<'a>(indices: &'a mut [EntryIndex], lens: &LaneLengths) -> &'a mut [EntryIndex] {
    let mut first = indices.len();
    for position in (0..indices.len()).rev() {
        let index = indices[position];
        indices[first - 1] = index;
        first -= usize::from(lens.contains(index));
    }
    &mut indices[first..]
}

/// Where a list stores `len` indices: in the last quarter of its room for `len` entries.
pub(super) fn indices_in(list: &mut Vec<Entry>, len: usize) -> *mut EntryIndex {
    assert!(len <= list.capacity());
    let end = list.as_mut_ptr().wrapping_add(len);
    end.cast::<EntryIndex>().wrapping_sub(len)
}

/// Merges the outliers in `lists` into `packed`, and unpacks every entry in cursor. It empties the
/// lists, and stores the sorted indices in them: each gets as many as its `lens`, at [`indices_in`].
///
/// # Safety
/// All entries were packed with `bases`. `lens` add up to the length of `packed`, and each list has
/// at most half as many outliers as its `lens`. `packed` ends with a free slot for each outlier.
#[inline(never)]
pub(super) unsafe fn unpack_all(
    bases: &ArenaBases,
    packed: &mut [PackedEntry],
    lists: &mut [Vec<Entry>],
    lens: &LaneLengths,
) {
    let mut shares = [ptr::null_mut(); MAX_LANES];
    for ((share, list), len) in shares.iter_mut().zip(&mut *lists).zip(lens.iter()) {
        *share = indices_in(list, len);
    }
    let mut outliers = lists.iter().flatten().rev().copied();
    let mut outlier = outliers.next();
    let start = packed.as_mut_ptr();
    let gap: usize = lists.iter().map(Vec::len).sum();
    // SAFETY: the slots from `done` on are finished, and the entries before `unread` are still to
    // come. Between them lies a free slot for each outlier that is left, so there is an entry or an
    // outlier for each slot. In each list, the indices are written behind the outliers.
    unsafe {
        let mut done = start.add(packed.len());
        let mut unread = done.sub(gap);
        let mut finish = |entry: PackedEntry, cursor: &mut *mut EntryIndex| {
            let (entry, index) = bases.unpack(entry);
            (done, *cursor) = (done.sub(1), cursor.sub(1));
            done.write(entry);
            cursor.write(index);
        };
        for (&share, len) in shares.iter().zip(lens.iter()).rev() {
            let mut cursor = share.wrapping_add(len);
            while cursor > share {
                let limit = outlier.as_ref().map_or(0, rank);
                let most = cursor.offset_from_unsigned(share);
                let last = unread.sub(most.min(unread.offset_from_unsigned(start)));
                while unread.offset_from_unsigned(last) >= UNROLL
                    && rank(&*unread.sub(UNROLL)) > limit
                {
                    Cache::L1.prefetch_lines(
                        unread.wrapping_sub(2 * PREFETCH_DISTANCE).cast(),
                        size_of::<[Entry; UNROLL]>(),
                    );
                    for _ in 0..UNROLL {
                        unread = unread.sub(1);
                        finish(unread.read(), &mut cursor);
                    }
                }
                while unread > last && rank(&*unread.sub(1)) > limit {
                    unread = unread.sub(1);
                    finish(unread.read(), &mut cursor);
                }
                if let Some(next) = outlier.filter(|_| cursor > share) {
                    finish(next, &mut cursor);
                    outlier = outliers.next();
                }
            }
        }
    }
    lists.iter_mut().for_each(Vec::clear);
}

//! A borrowed list of entries, which prefetches packets before they run.

use core::ops::{Bound, Range, RangeBounds};

use super::Entry;
use super::packet::PREFETCH_BYTES;
use crate::prefetch::{Cache, LINE_BYTES, PAGE_BYTES};

/// How many entries ahead of the running one a packet is fetched. After sorting, packets are
/// visited in random order, and this covers the wait for main memory.
pub(super) const PREFETCH_DISTANCE: usize = 64;
/// Longer packets mostly carry geometry, and are fetched up to [`MAX_FETCHED_BYTES`].
const LONG_PACKET_BYTES: usize = 160;
const MAX_FETCHED_BYTES: usize = 384;
/// How many packets have their pages touched at once.
const PAGE_PREFETCH_BATCH: usize = 2048;
/// Packets that should be a page apart, and are further than this, do not lie in order.
const MAX_STEP: usize = 16 * PAGE_BYTES;

#[derive(Clone, Copy)]
pub(super) struct EntryList<'a> {
    entries: &'a [Entry],
    /// The offset of the last byte to prefetch in each packet.
    last_offset: usize,
    /// How many bytes to prefetch beyond that, if most packets have long trailers.
    trailer_bytes: usize,
}

impl<'a> EntryList<'a> {
    pub(super) fn new(entries: &'a [Entry], packet_size: usize) -> Self {
        let last_offset = packet_size.clamp(1, PREFETCH_BYTES) - 1;
        // Such packets differ in length, so more than their mean is fetched.
        let trailer_bytes = match packet_size > LONG_PACKET_BYTES {
            true => (packet_size + packet_size / 2).min(MAX_FETCHED_BYTES) - PREFETCH_BYTES,
            false => 0,
        };
        Self {
            entries,
            last_offset,
            trailer_bytes,
        }
    }

    pub(super) fn len(self) -> usize {
        self.entries.len()
    }

    pub(super) fn slice(self, positions: Range<usize>) -> Self {
        Self {
            entries: &self.entries[positions],
            ..self
        }
    }

    /// The part of a sorted list that lies in `keys`.
    pub(super) fn range(self, keys: &impl RangeBounds<u64>) -> Self {
        let below = |key: u64| self.entries.partition_point(|entry| entry.0 < key);
        let up_to = |key: u64| self.entries.partition_point(|entry| entry.0 <= key);
        let start = match keys.start_bound() {
            Bound::Included(&key) => below(key),
            Bound::Excluded(&key) => up_to(key),
            Bound::Unbounded => 0,
        };
        let end = match keys.end_bound() {
            Bound::Included(&key) => up_to(key),
            Bound::Excluded(&key) => below(key),
            Bound::Unbounded => self.len(),
        };
        self.slice(start..end.max(start))
    }

    /// How many of the first `count` entries of a merge with `later` come from this list.
    pub(super) fn count_in_merge(self, count: usize, later: Self, unsorted_mask: u64) -> usize {
        let (mut least, mut most) = (count.saturating_sub(later.len()), count.min(self.len()));
        while least < most {
            let middle = least.midpoint(most);
            if self.entries[middle].0 <= later.entries[count - middle - 1].0 | unsorted_mask {
                least = middle + 1;
            } else {
                most = middle;
            }
        }
        least
    }

    #[inline(always)]
    pub(super) fn next_key(self) -> Option<u64> {
        self.entries.first().map(|entry| entry.0)
    }

    #[inline(always)]
    pub(super) fn entries(self) -> &'a [Entry] {
        self.entries
    }

    /// Drops entries whose successors have been prefetched by other means.
    #[inline(always)]
    pub(super) fn skip(&mut self, count: usize) {
        let rest = &self.entries[count..];
        if rest.len().div_ceil(PAGE_PREFETCH_BATCH) != self.len().div_ceil(PAGE_PREFETCH_BATCH) {
            prefetch_pages(rest);
        }
        self.entries = rest;
    }

    /// Takes the next entry, unless its key is above `limit`.
    #[inline(always)]
    pub(super) fn pop_up_to(&mut self, limit: u64) -> Option<Entry> {
        let (&entry, rest) = self.entries.split_first()?;
        if entry.0 > limit {
            return None;
        }
        if let Some(&(_, ahead)) = rest.get(PREFETCH_DISTANCE) {
            Cache::L2.prefetch(ahead.as_ptr());
            Cache::L2.prefetch(ahead.as_ptr().wrapping_add(self.last_offset / 2));
            Cache::L2.prefetch(ahead.as_ptr().wrapping_add(self.last_offset));
            let trailer = ahead.as_ptr().wrapping_add(self.last_offset + LINE_BYTES);
            Cache::L2.prefetch_lines(trailer, self.trailer_bytes);
        }
        if rest.len().is_multiple_of(PAGE_PREFETCH_BATCH) {
            prefetch_pages(rest);
        }
        self.entries = rest;
        Some(entry)
    }
}

/// Prefetches an address in each page of the batch of packets after the next, if those lie in order,
/// as retained ones do. The first access to a page misses the TLB and waits for the page tables.
/// Here those waits overlap.
#[cold]
#[inline(never)]
fn prefetch_pages(entries: &[Entry]) {
    let ahead = entries
        .iter()
        .skip(PAGE_PREFETCH_BATCH)
        .take(PAGE_PREFETCH_BATCH);
    let mut last = None;
    for packet in ahead
        .step_by(PAGE_BYTES / PREFETCH_BYTES)
        .map(|entry| entry.1.as_ptr())
    {
        let step = last
            .replace(packet)
            .map_or(0, |last| packet.addr().abs_diff(last.addr()));
        if step > MAX_STEP {
            return;
        }
        Cache::L2.prefetch(packet);
    }
}

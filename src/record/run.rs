//! Safe, borrowed views of entries and their packets.

use core::marker::PhantomData;
use core::ops::{Bound, Range, RangeBounds};

use super::packet::RawPacket;
use super::prefetch::prefetch;
use super::{ContextFamily, Entry, Site};

/// How many entries ahead of the running one a packet is fetched. After sorting, packets are
/// visited in random order, and this covers the wait for main memory.
const PREFETCH_DISTANCE: usize = 24;
/// No more of a packet than this is prefetched. The hardware follows a longer one by itself.
const PREFETCH_BYTES: usize = 128;

/// Entries whose packets are live for `'a`, and were written for `F`.
pub(crate) struct Run<'a, F> {
    entries: &'a [Entry],
    /// The offset of the last byte to prefetch in each packet.
    reach: usize,
    family: PhantomData<fn(F) -> F>,
}

impl<F> Clone for Run<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for Run<'_, F> {}

impl<'a, F> Run<'a, F> {
    /// # Safety
    /// The packets of `entries` are live for `'a`, and were written for `F`.
    pub(super) unsafe fn new(entries: &'a [Entry], packet_size: usize) -> Self {
        let reach = packet_size.clamp(1, PREFETCH_BYTES) - 1;
        Self {
            entries,
            reach,
            family: PhantomData,
        }
    }

    pub(super) fn entries(self) -> &'a [Entry] {
        self.entries
    }

    pub(crate) fn len(self) -> usize {
        self.entries.len()
    }

    pub(crate) fn slice(self, positions: Range<usize>) -> Self {
        Self {
            entries: &self.entries[positions],
            ..self
        }
    }

    /// The part of a sorted run that lies in `keys`.
    pub(crate) fn range(self, keys: &impl RangeBounds<u64>) -> Self {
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

    /// The packets in order, each prefetched well before it is reached.
    #[inline(always)]
    pub(crate) fn packets(self) -> impl Iterator<Item = Packet<'a, F>> {
        self.entries
            .iter()
            .enumerate()
            .map(move |(index, &(key, raw))| {
                if let Some(&(_, ahead)) = self.entries.get(index + PREFETCH_DISTANCE) {
                    prefetch(ahead.as_ptr());
                    prefetch(ahead.as_ptr().wrapping_add(self.reach / 2));
                    prefetch(ahead.as_ptr().wrapping_add(self.reach));
                }
                Packet {
                    index,
                    key,
                    raw,
                    run: PhantomData,
                }
            })
    }
}

/// One entry of a [`Run`].
pub(crate) struct Packet<'a, F> {
    index: usize,
    pub(crate) key: u64,
    raw: RawPacket,
    run: PhantomData<Run<'a, F>>,
}

impl<'a, F> Packet<'a, F> {
    #[inline(always)]
    pub(crate) fn execute(&self, context: &mut F::Context<'_>)
    where
        F: ContextFamily,
    {
        // SAFETY: the run's packets are live, and were written for `F`.
        unsafe { self.raw.execute::<F>(context) }
    }

    #[inline(always)]
    pub(crate) fn site(&self) -> Site {
        // SAFETY: the run's packets are live, and so is what an alias among them stands for.
        Site::new(self.index, self.key, unsafe {
            self.raw.resolved().header()
        })
    }

    /// The commands of a chain; nothing for any other packet.
    pub(crate) fn links(&self) -> impl Iterator<Item = Site> + use<'a, F> {
        let Self { index, key, .. } = *self;
        // SAFETY: the run's packets are live for `'a`, and so is all that they link to.
        let links: &'a [RawPacket] = unsafe { self.raw.resolved().links() }.unwrap_or_default();
        // SAFETY: as above.
        links
            .iter()
            .map(move |link| Site::new(index, key, unsafe { link.header() }))
    }
}

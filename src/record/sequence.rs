//! Safe, borrowed views of entries and their packets.

use core::iter;
use core::marker::PhantomData;
use core::ops::{Range, RangeBounds};
use core::ptr::NonNull;

use super::list::EntryList;
use super::packet::{InstanceFunctions, PacketType, RawPacket, Upcoming};
use super::{ContextFamily, Entry, Site};
use crate::batch::{InstanceSink, InstanceType};

/// How many keys are decoded at once for a command's followers. They stay in the first-level cache.
const LOOK_AHEAD: usize = 256;

/// Entries whose packets are live for `'a`, and were written for `F`.
///
/// They are one list, or two sorted ones that are merged while they are visited, which takes no
/// memory.
pub(crate) struct Sequence<'a, F> {
    first: EntryList<'a>,
    /// Comes after `first` among equal keys.
    second: EntryList<'a>,
    /// Keys that differ only in these bits are equal.
    unsorted_mask: u64,
    family: PhantomData<fn(F) -> F>,
}

impl<F> Clone for Sequence<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for Sequence<'_, F> {}

impl<'a, F> Sequence<'a, F> {
    /// # Safety
    /// The packets of `entries` are live for `'a`, and were written for `F`.
    pub(super) unsafe fn new(entries: &'a [Entry], packet_size: usize) -> Self {
        Self {
            first: EntryList::new(entries, packet_size),
            second: EntryList::new(&[], 0),
            unsorted_mask: 0,
            family: PhantomData,
        }
    }

    fn with_lists(self, first: EntryList<'a>, second: EntryList<'a>) -> Self {
        Self {
            first,
            second,
            ..self
        }
    }

    /// The highest key of the first list that comes before the next entry of the second.
    #[inline(always)]
    fn first_limit(&self) -> u64 {
        (self.second.next_key()).map_or(u64::MAX, |key| key | self.unsorted_mask)
    }

    /// Merges two sorted sequences, each of which has one list.
    pub(super) fn merged_with(self, later: Self, unsorted_mask: u64) -> Self {
        debug_assert_eq!(self.second.len() + later.second.len(), 0);
        Self {
            second: later.first,
            unsorted_mask,
            ..self
        }
    }

    pub(crate) fn len(self) -> usize {
        self.first.len() + self.second.len()
    }

    pub(crate) fn slice(self, positions: Range<usize>) -> Self {
        let Range { start, end } = positions;
        let [from, to] = [start, end].map(|count| {
            self.first
                .count_in_merge(count, self.second, self.unsorted_mask)
        });
        self.with_lists(
            self.first.slice(from..to),
            self.second.slice(start - from..end - to),
        )
    }

    /// The part of a sorted sequence that lies in `keys`.
    pub(crate) fn range(self, keys: &impl RangeBounds<u64>) -> Self {
        self.with_lists(self.first.range(keys), self.second.range(keys))
    }

    /// The packets in order, each prefetched well before it is reached.
    pub(crate) fn packets(mut self) -> impl Iterator<Item = Packet<'a, F>> {
        let entries = iter::from_fn(move || {
            let limit = self.first_limit();
            self.first
                .pop_up_to(limit)
                .or_else(|| self.second.pop_up_to(u64::MAX))
        });
        entries
            .enumerate()
            .map(|(index, entry)| Packet::new(index, entry))
    }

    /// Visits the [`packets`](Self::packets), in a tighter loop than an iterator compiles to.
    /// Their positions count from `index`.
    #[inline(always)]
    pub(crate) fn try_for_each<E>(
        mut self,
        mut index: usize,
        mut visit: impl FnMut(Packet<'a, F>, Remainder<'_, 'a, F>) -> Result<(), E>,
    ) -> Result<(), E> {
        loop {
            let limit = self.first_limit();
            while let Some(entry) = self.first.pop_up_to(limit) {
                index += 1;
                visit(
                    Packet::new(index - 1, entry),
                    Remainder::new(&mut self.first, Some(limit), &mut index),
                )?;
            }
            let Some(entry) = self.second.pop_up_to(u64::MAX) else {
                return Ok(());
            };
            let limit = self.first.next_key().map_or(Some(u64::MAX), |key| {
                (key & !self.unsorted_mask).checked_sub(1)
            });
            index += 1;
            visit(
                Packet::new(index - 1, entry),
                Remainder::new(&mut self.second, limit, &mut index),
            )?;
        }
    }
}

/// The entries that come straight after a visited one, from the same list.
pub(crate) struct Remainder<'r, 'a, F> {
    list: &'r mut EntryList<'a>,
    /// The highest key that comes before the next entry of the other list.
    limit: Option<u64>,
    /// The position of the first of them in its sequence.
    index: &'r mut usize,
    family: PhantomData<Sequence<'a, F>>,
}

impl<'r, 'a, F> Remainder<'r, 'a, F> {
    #[inline(always)]
    fn new(list: &'r mut EntryList<'a>, limit: Option<u64>, index: &'r mut usize) -> Self {
        Self {
            list,
            limit,
            index,
            family: PhantomData,
        }
    }

    /// How many of the next `most` keys have the `same` material, up to the first that does not.
    #[inline(always)]
    fn count_while(&self, most: usize, same: SameMaterial<impl Fn(u64) -> bool>) -> usize {
        let (Some(limit), entries) = (self.limit, self.list.entries()) else {
            return 0;
        };
        let entries = &entries[..most.min(entries.len())];
        // Only a sorted list has a limit below the highest key.
        let all_match = |eight: &&[Entry; 8]| {
            let differences = eight.iter().fold(0, |all, entry| all | entry.0 ^ same.key);
            differences & same.material_mask == 0 && eight[7].0 <= limit
        };
        let checked = 8 * entries.as_chunks().0.iter().take_while(all_match).count();
        let matches = |&&(key, _): &&Entry| {
            key <= limit && ((key ^ same.key) & same.material_mask == 0 || (same.test)(key))
        };
        checked + entries[checked..].iter().take_while(matches).count()
    }

    /// Offers `take` the next entries that have the same material, and skips as many as it took.
    #[inline(always)]
    fn offer<T: Fn(u64) -> bool>(
        self,
        dispatch: &'static PacketType,
        MaterialEnd(material_end): &mut MaterialEnd,
        same_material: impl FnOnce() -> SameMaterial<T>,
        take: impl FnOnce(&Upcoming<'_>) -> usize,
    ) {
        let index = *self.index;
        if *material_end <= index {
            *material_end = index + self.count_while(LOOK_AHEAD, same_material());
        }
        if *material_end > index {
            let taken = take(&Upcoming {
                entries: self.list.entries(),
                len: *material_end - index,
                index,
                dispatch,
            });
            assert!(
                taken <= *material_end - index,
                "a command's `FOLLOW` claims more followers than it was offered"
            );
            self.list.skip(taken);
            *self.index += taken;
        }
    }
}

/// Tells which keys have the same material as `key`. Those are the ones that pass `test`. A key
/// that agrees with it in `material_mask` is sure to, which is faster to check.
pub(crate) struct SameMaterial<T> {
    pub(crate) key: u64,
    pub(crate) material_mask: u64,
    pub(crate) test: T,
}

/// The keys of a sequence before this position are known to have the material of the one that is
/// being visited.
#[derive(Default)]
pub(crate) struct MaterialEnd(usize);

/// One entry of a [`Sequence`].
pub(crate) struct Packet<'a, F> {
    index: usize,
    pub(crate) key: u64,
    raw: RawPacket,
    sequence: PhantomData<Sequence<'a, F>>,
}

impl<'a, F> Packet<'a, F> {
    #[inline(always)]
    fn new(index: usize, (key, raw): Entry) -> Self {
        Self {
            index,
            key,
            raw,
            sequence: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn execute(&self, context: &mut F::Context<'_>)
    where
        F: ContextFamily,
    {
        // SAFETY: the sequence's packets are live, and were written for `F`.
        unsafe { self.raw.execute(NonNull::from(context).cast()) }
    }

    #[inline(always)]
    pub(super) fn entry(&self) -> Entry {
        (self.key, self.raw)
    }

    /// Lets the command, which has just run, run its followers among the `rest`.
    #[inline(always)]
    pub(crate) fn run_followers<T: Fn(u64) -> bool>(
        &self,
        rest: Remainder<'_, 'a, F>,
        material_end: &mut MaterialEnd,
        same_material: impl FnOnce() -> SameMaterial<T>,
        context: &mut F::Context<'_>,
    ) where
        F: ContextFamily,
    {
        // SAFETY: the sequence's packets are live.
        let dispatch = unsafe { self.raw.header() }.dispatch;
        if let Some(follow) = dispatch.follow {
            // SAFETY: the sequence's packets are live, and were written for `F`.
            rest.offer(dispatch, material_end, same_material, |upcoming| unsafe {
                follow(upcoming, NonNull::from(context).cast())
            });
        }
    }

    /// If the command draws one object, offers it to `take`, and then its followers among the
    /// `rest`. `take` returns how many it took. This returns whether it took the command itself.
    #[inline(always)]
    #[cfg_attr(not(feature = "gl"), expect(dead_code))]
    pub(crate) fn offer_instances<T: Fn(u64) -> bool>(
        &self,
        rest: Remainder<'_, 'a, F>,
        material_end: &mut MaterialEnd,
        same_material: impl FnOnce() -> SameMaterial<T>,
        mut take: impl FnMut(Instances<'_>) -> usize,
    ) -> bool {
        // SAFETY: the sequence's packets are live, and so is what an alias among them stands for.
        let (packet, dispatch) = unsafe {
            let packet = self.raw.resolved();
            (packet, packet.header().dispatch)
        };
        let Some(functions) = dispatch.instance else {
            return false;
        };
        let upcoming = Upcoming {
            entries: &[(self.key, packet)],
            len: 1,
            index: self.index,
            dispatch,
        };
        if take(Instances {
            upcoming,
            functions,
        }) == 0
        {
            return false;
        }
        rest.offer(dispatch, material_end, same_material, |&upcoming| {
            take(Instances {
                upcoming,
                functions,
            })
        });
        true
    }

    #[inline(always)]
    pub(crate) fn site(&self) -> Site {
        // SAFETY: the sequence's packets are live, and so is what an alias among them stands for.
        Site::new(self.index, self.key, unsafe {
            self.raw.resolved().header()
        })
    }

    /// The commands of a chain; nothing for any other packet.
    pub(crate) fn links(&self) -> impl Iterator<Item = Site> + use<'a, F> {
        let Self { index, key, .. } = *self;
        // SAFETY: the sequence's packets are live for `'a`, and so is all that they link to.
        let links: &'a [RawPacket] = unsafe { self.raw.resolved().links() }.unwrap_or_default();
        // SAFETY: as above.
        links
            .iter()
            .map(move |link| Site::new(index, key, unsafe { link.header() }))
    }
}

/// Live entries, of which those at the front may be commands of one type that each draw an object.
#[derive(Clone, Copy)]
pub(crate) struct Instances<'a> {
    upcoming: Upcoming<'a>,
    /// They are from the dispatch table of `upcoming`.
    functions: InstanceFunctions,
}

#[cfg_attr(not(feature = "gl"), expect(dead_code))]
impl Instances<'_> {
    /// The type of the first one's instance data, if it is such a command and names one.
    #[inline]
    pub(crate) fn first_type(&self) -> Option<InstanceType> {
        let &(_, packet) = self.upcoming.entries.first()?;
        // SAFETY: the packet is live, and is passed on only if it has the functions' table.
        unsafe {
            let has_same_type = core::ptr::eq(packet.header().dispatch, self.upcoming.dispatch);
            has_same_type.then(|| (self.functions.instance_type)(packet))?
        }
    }

    /// Gathers as many as the sink takes, and returns how many.
    #[inline]
    pub(crate) fn copy_to(&self, sink: InstanceSink<'_>) -> usize {
        // SAFETY: the packets are live, and the function is of the dispatch table of `upcoming`.
        unsafe { (self.functions.gather)(&self.upcoming, sink) }
    }

    #[inline(always)]
    pub(crate) fn sites(&self) -> impl Iterator<Item = Site> + Clone {
        let entries = self.upcoming.entries.iter().enumerate();
        entries.map(|(position, &(key, packet))| {
            // SAFETY: the packet is live.
            Site::new(self.upcoming.index + position, key, unsafe {
                packet.header()
            })
        })
    }
}

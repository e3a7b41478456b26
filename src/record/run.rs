//! Safe, borrowed views of entries and their packets.

use core::iter;
use core::marker::PhantomData;
use core::ops::{Range, RangeBounds};
use core::ptr::NonNull;

use super::list::EntryList;
use super::packet::{InstanceFunctions, PacketType, RawPacket, Upcoming};
use super::{ContextFamily, Entry, Site};
use crate::batch::{InstanceSink, InstanceType};

/// How many keys are decoded at once for a command's followers. They stay in the first cache.
const LOOK_AHEAD: usize = 256;

/// Entries whose packets are live for `'a`, and were written for `F`.
///
/// They are one list, or two sorted ones that are merged on the way, which takes no memory.
pub(crate) struct Run<'a, F> {
    first: EntryList<'a>,
    /// Comes after `first` among equal keys.
    second: EntryList<'a>,
    /// Keys that differ only in these bits are equal.
    unsorted_mask: u64,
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

    /// The highest key of the first list that comes before the second list's turn.
    #[inline(always)]
    fn first_limit(&self) -> u64 {
        (self.second.next_key()).map_or(u64::MAX, |key| key | self.unsorted_mask)
    }

    /// Two sorted runs, of one list each, as one.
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
        let [from, to] =
            [start, end].map(|count| self.first.share_of(count, self.second, self.unsorted_mask));
        self.with_lists(
            self.first.slice(from..to),
            self.second.slice(start - from..end - to),
        )
    }

    /// The part of a sorted run that lies in `keys`.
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
    /// Their places count from `index`.
    #[inline(always)]
    pub(crate) fn try_for_each<E>(
        mut self,
        mut index: usize,
        mut visit: impl FnMut(Packet<'a, F>, Rest<'_, 'a, F>) -> Result<(), E>,
    ) -> Result<(), E> {
        loop {
            let limit = self.first_limit();
            while let Some(entry) = self.first.pop_up_to(limit) {
                index += 1;
                visit(
                    Packet::new(index - 1, entry),
                    Rest::new(&mut self.first, Some(limit), &mut index),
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
                Rest::new(&mut self.second, limit, &mut index),
            )?;
        }
    }
}

/// The entries that come straight after a visited one, from the same list.
pub(crate) struct Rest<'r, 'a, F> {
    list: &'r mut EntryList<'a>,
    /// The highest key before the other list's turn.
    limit: Option<u64>,
    /// The place of the first in its run.
    index: &'r mut usize,
    family: PhantomData<Run<'a, F>>,
}

impl<'r, 'a, F> Rest<'r, 'a, F> {
    #[inline(always)]
    fn new(list: &'r mut EntryList<'a>, limit: Option<u64>, index: &'r mut usize) -> Self {
        Self {
            list,
            limit,
            index,
            family: PhantomData,
        }
    }

    /// How many of the next `most` keys are `like` one, up to the first that is not.
    #[inline(always)]
    fn count_while(&self, most: usize, like: Likeness<impl Fn(u64) -> bool>) -> usize {
        let (Some(limit), entries) = (self.limit, self.list.entries()) else {
            return 0;
        };
        let entries = &entries[..most.min(entries.len())];
        // Only a sorted list has a limit below the highest key.
        let are_like = |eight: &&[Entry; 8]| {
            let differences = eight.iter().fold(0, |all, entry| all | entry.0 ^ like.key);
            differences & like.material_mask == 0 && eight[7].0 <= limit
        };
        let sure = 8 * entries.as_chunks().0.iter().take_while(are_like).count();
        let is_like = |&&(key, _): &&Entry| {
            key <= limit && ((key ^ like.key) & like.material_mask == 0 || (like.test)(key))
        };
        sure + entries[sure..].iter().take_while(is_like).count()
    }

    /// Offers `take` the next entries whose keys are `alike`, and skips as many as it took.
    #[inline(always)]
    fn offer<T: Fn(u64) -> bool>(
        self,
        dispatch: &'static PacketType,
        Horizon(horizon): &mut Horizon,
        alike: impl FnOnce() -> Likeness<T>,
        take: impl FnOnce(&Upcoming<'_>) -> usize,
    ) {
        let index = *self.index;
        if *horizon <= index {
            *horizon = index + self.count_while(LOOK_AHEAD, alike());
        }
        if *horizon > index {
            let taken = take(&Upcoming {
                entries: self.list.entries(),
                len: *horizon - index,
                index,
                dispatch,
            });
            assert!(
                taken <= *horizon - index,
                "a command's `FOLLOW` claims more followers than it was offered"
            );
            self.list.skip(taken);
            *self.index += taken;
        }
    }
}

/// Which keys are like one `key`: those that pass `test`, as all do that agree in `material_mask`.
pub(crate) struct Likeness<T> {
    pub(crate) key: u64,
    pub(crate) material_mask: u64,
    pub(crate) test: T,
}

/// The keys of a run before this place are known to be like the one that is being visited.
#[derive(Default)]
pub(crate) struct Horizon(usize);

/// One entry of a [`Run`].
pub(crate) struct Packet<'a, F> {
    index: usize,
    pub(crate) key: u64,
    raw: RawPacket,
    run: PhantomData<Run<'a, F>>,
}

impl<'a, F> Packet<'a, F> {
    #[inline(always)]
    fn new(index: usize, (key, raw): Entry) -> Self {
        Self {
            index,
            key,
            raw,
            run: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn execute(&self, context: &mut F::Context<'_>)
    where
        F: ContextFamily,
    {
        // SAFETY: the run's packets are live, and were written for `F`.
        unsafe { self.raw.execute(NonNull::from(context).cast()) }
    }

    #[inline(always)]
    pub(super) fn entry(&self) -> Entry {
        (self.key, self.raw)
    }

    /// Lets the command, which has just run, run its like among the `rest` whose keys are `alike`.
    #[inline(always)]
    pub(crate) fn lead<T: Fn(u64) -> bool>(
        &self,
        rest: Rest<'_, 'a, F>,
        horizon: &mut Horizon,
        alike: impl FnOnce() -> Likeness<T>,
        context: &mut F::Context<'_>,
    ) where
        F: ContextFamily,
    {
        // SAFETY: the run's packets are live.
        let dispatch = unsafe { self.raw.header() }.dispatch;
        if let Some(follow) = dispatch.follow {
            // SAFETY: the run's packets are live, and were written for `F`.
            rest.offer(dispatch, horizon, alike, |queue| unsafe {
                follow(queue, NonNull::from(context).cast())
            });
        }
    }

    /// If the command draws one object, offers it to `take`, and then its like among the `rest`
    /// whose keys are `alike`. `take` says how many it took, and this whether it took the command.
    #[inline(always)]
    #[cfg_attr(not(feature = "gl"), expect(dead_code))]
    pub(crate) fn offer_instances<T: Fn(u64) -> bool>(
        &self,
        rest: Rest<'_, 'a, F>,
        horizon: &mut Horizon,
        alike: impl FnOnce() -> Likeness<T>,
        mut take: impl FnMut(Instances<'_>) -> usize,
    ) -> bool {
        // SAFETY: the run's packets are live, and so is what an alias among them stands for.
        let (packet, dispatch) = unsafe {
            let packet = self.raw.resolved();
            (packet, packet.header().dispatch)
        };
        let Some(functions) = dispatch.instance else {
            return false;
        };
        let queue = Upcoming {
            entries: &[(self.key, packet)],
            len: 1,
            index: self.index,
            dispatch,
        };
        if take(Instances { queue, functions }) == 0 {
            return false;
        }
        rest.offer(dispatch, horizon, alike, |&queue| {
            take(Instances { queue, functions })
        });
        true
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

/// Live entries, of which those at the front may be commands of one type that each draw an object.
#[derive(Clone, Copy)]
pub(crate) struct Instances<'a> {
    queue: Upcoming<'a>,
    /// Those of the queue's table.
    functions: InstanceFunctions,
}

#[cfg_attr(not(feature = "gl"), expect(dead_code))]
impl Instances<'_> {
    /// The type of the first one's instance data, if it is such a command and names one.
    #[inline]
    pub(crate) fn first_type(&self) -> Option<InstanceType> {
        let &(_, packet) = self.queue.entries.first()?;
        // SAFETY: the packet is live, and is passed on only if it has the functions' table.
        unsafe {
            let is_like = core::ptr::eq(packet.header().dispatch, self.queue.dispatch);
            is_like.then(|| (self.functions.instance_type)(packet))?
        }
    }

    /// Gathers as many as the sink takes, and returns how many.
    #[inline]
    pub(crate) fn copy_to(&self, sink: InstanceSink<'_>) -> usize {
        // SAFETY: the packets are live, and the function is of the queue's table.
        unsafe { (self.functions.gather)(&self.queue, sink) }
    }

    #[inline(always)]
    pub(crate) fn sites(&self) -> impl Iterator<Item = Site> + Clone {
        let entries = self.queue.entries.iter().enumerate();
        entries.map(|(position, &(key, packet))| {
            // SAFETY: the packet is live.
            Site::new(self.queue.index + position, key, unsafe { packet.header() })
        })
    }
}

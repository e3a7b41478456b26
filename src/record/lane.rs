//! One recorder's arena and entries.

use alloc::vec::Vec;
use core::alloc::Layout;
use core::marker::PhantomData;
use core::mem;
use core::ptr::NonNull;

use super::arena::Arena;
use super::origin::Origin;
use super::packet::{self, Header, PacketType, Plain, RawPacket, WithTrailer};
use super::shared::BufferEpoch;
use super::slice_pair::{PairHead, PairPacketTypes, SliceSource, TrailerByte};
use super::tables::PacketTypes;
use super::{
    Command, ContextFamily, Entry, RecordError, SharedPacket, SliceCommand, SlicePairCommand,
};

/// What each key costs in the budget and the statistics.
pub(super) const ENTRY_BYTES: usize = size_of::<Entry>();

/// An entry always points into its own lane's arena, so its address tells which lane recorded it.
pub(super) struct Lane<F> {
    pub(super) arena: Arena,
    /// In recording order. Sorting moves them out.
    pub(super) entries: Vec<Entry>,
    /// How many entries the last sort moved out.
    pub(super) sorted: usize,
    /// The bytes of all packets and entries since the last clear.
    pub(super) bytes: usize,
    pub(super) budget: usize,
    pub(super) chained: usize,
    pub(super) label: Option<&'static str>,
    /// The chain being built.
    pub(super) links: Vec<RawPacket>,
    pub(super) epoch: BufferEpoch,
    pub(super) number: usize,
    family: PhantomData<fn(F) -> F>,
}

impl<F> Lane<F> {
    pub(super) fn new(number: usize, epoch: BufferEpoch, budget: usize) -> Self {
        Self {
            arena: Arena::default(),
            entries: Vec::new(),
            sorted: 0,
            bytes: 0,
            budget,
            chained: 0,
            label: None,
            links: Vec::new(),
            epoch,
            number,
            family: PhantomData,
        }
    }

    pub(super) fn clear(&mut self, epoch: BufferEpoch) {
        self.epoch = epoch;
        self.entries.clear();
        self.links.clear();
        self.arena.reset();
        self.sorted = 0;
        self.bytes = 0;
        self.chained = 0;
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
        self.links = Vec::new();
        if self.arena.is_empty() {
            self.arena = Arena::default();
        }
    }

    #[inline(always)]
    #[cfg_attr(feature = "labels", track_caller)]
    pub(super) fn origin(&self) -> Origin {
        Origin::caller(self.label)
    }

    /// Adds an entry for the packet that `write` puts in this lane, or fails with no entry.
    /// `write` passes the bytes it is given on to [`allocate`](Self::allocate).
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        key: u64,
        write: impl FnOnce(&mut Self, usize) -> Result<RawPacket, RecordError>,
    ) -> Result<(), RecordError> {
        let packet = write(self, ENTRY_BYTES)?;
        if self.entries.len() == self.entries.capacity() {
            self.grow_entries()?;
        }
        let len = self.entries.len();
        // SAFETY: there is room for one more entry, and it is written before it is counted.
        unsafe {
            self.entries.as_mut_ptr().add(len).write((key, packet));
            self.entries.set_len(len + 1);
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn grow_entries(&mut self) -> Result<(), RecordError> {
        self.entries.try_reserve(1).map_err(|_| {
            self.bytes -= ENTRY_BYTES;
            RecordError::OutOfMemory
        })
    }

    /// The lane's size with `bytes` more, if the budget allows it.
    #[inline(always)]
    fn check_budget(&self, bytes: usize) -> Result<usize, RecordError> {
        // Both are below `isize::MAX`, give or take an entry, so only a 32-bit lane that is about
        // to run out of memory anyway could wrap.
        let needed = self.bytes.wrapping_add(bytes);
        if needed > self.budget {
            return Err(RecordError::OverBudget {
                needed,
                budget: self.budget,
            });
        }
        Ok(needed)
    }

    /// Memory for a packet. The budget must also cover `entry_bytes`, which is 0 if it has no key.
    #[inline(always)]
    fn allocate(&mut self, layout: Layout, entry_bytes: usize) -> Result<NonNull<u8>, RecordError> {
        let bytes = self.check_budget(layout.size() + entry_bytes)?;
        let place = self.arena.allocate(layout)?;
        self.bytes = bytes;
        Ok(place)
    }

    /// Writes a packet whose `len` items are `item(0)`, `item(1)` and so on. If `item` panics,
    /// the unfinished packet is never used.
    ///
    /// # Safety
    /// The header's table is one for a `WithTrailer<C, T>`.
    #[inline(always)]
    unsafe fn write_with_trailer<C, T>(
        &mut self,
        header: Header,
        command: C,
        len: usize,
        mut item: impl FnMut(usize) -> T,
        entry_bytes: usize,
    ) -> Result<RawPacket, RecordError> {
        let layout = WithTrailer::<C, T>::layout(len).ok_or(RecordError::OutOfMemory)?;
        let place = self.allocate(layout, entry_bytes)?;
        // The entry is not made if `item` panics, so it is charged again afterwards.
        self.bytes -= entry_bytes;
        // SAFETY: `place` is fresh and has the packet's layout, with room for `len` items.
        let packet = unsafe {
            let (packet, items) = RawPacket::write_head::<C, T>(place, header, command, len);
            for index in 0..len {
                items.add(index).write(item(index));
            }
            packet
        };
        self.bytes += entry_bytes;
        Ok(packet)
    }

    /// Writes a chain or an alias, as `dispatch` says, that runs `links`.
    fn write_links(
        &mut self,
        dispatch: &'static PacketType,
        origin: Origin,
        links: &[RawPacket],
        entry_bytes: usize,
    ) -> Result<RawPacket, RecordError> {
        let header = Header { dispatch, origin };
        // SAFETY: both callers pass a table for a `WithTrailer<(), RawPacket>`.
        unsafe {
            self.write_with_trailer(header, (), links.len(), |index| links[index], entry_bytes)
        }
    }

    /// Writes the chain that has been gathered in `links`.
    pub(super) fn write_chain(
        &mut self,
        origin: Origin,
        entry_bytes: usize,
    ) -> Result<RawPacket, RecordError> {
        let links = mem::take(&mut self.links);
        // SAFETY: a chain's links are live while it is being built.
        let uses_only_context =
            |link: &RawPacket| unsafe { link.header() }.dispatch.uses_only_context;
        let dispatch = if links.iter().all(uses_only_context) {
            &packet::CONTEXT_ONLY_CHAIN
        } else {
            &packet::CHAIN
        };
        let packet = self.write_links(dispatch, origin, &links, entry_bytes);
        self.links = links;
        packet
    }

    /// A packet in this lane that runs `shared`: the packet itself, or an alias of it.
    #[inline]
    pub(super) fn local_packet(
        &mut self,
        origin: Origin,
        shared: SharedPacket,
        entry_bytes: usize,
    ) -> Result<RawPacket, RecordError> {
        let packet = shared.check(self.epoch)?;
        if shared.lane != self.number {
            return self.write_links(&packet::ALIAS, origin, &[packet], entry_bytes);
        }
        self.bytes = self.check_budget(entry_bytes)?;
        Ok(packet)
    }

    pub(super) fn handle(&self, packet: RawPacket) -> SharedPacket {
        SharedPacket {
            packet,
            epoch: self.epoch,
            lane: self.number,
        }
    }
}

impl<F: ContextFamily> Lane<F> {
    #[inline(always)]
    pub(super) fn write_plain<C>(
        &mut self,
        origin: Origin,
        command: C,
        entry_bytes: usize,
    ) -> Result<RawPacket, RecordError>
    where
        C: for<'a> Command<F::Context<'a>>,
    {
        let place = self.allocate(Layout::new::<Plain<C>>(), entry_bytes)?;
        let header = Header {
            dispatch: PacketTypes::<F, C>::PLAIN,
            origin,
        };
        // SAFETY: `place` is fresh and has the packet's layout, and the table is the one for `C`.
        Ok(unsafe { RawPacket::write_plain(place, header, command) })
    }

    #[inline(always)]
    pub(super) fn write_slice<C, T>(
        &mut self,
        origin: Origin,
        command: C,
        len: usize,
        item: impl FnMut(usize) -> T,
        entry_bytes: usize,
    ) -> Result<RawPacket, RecordError>
    where
        C: for<'a> SliceCommand<F::Context<'a>, T>,
        T: Copy + Send + Sync + 'static,
    {
        let header = Header {
            dispatch: PacketTypes::<F, C, T>::SLICE,
            origin,
        };
        // SAFETY: the table is the one for these very `C` and `T`.
        unsafe { self.write_with_trailer(header, command, len, item, entry_bytes) }
    }

    /// If a source panics, the unfinished packet is never used.
    #[inline(always)]
    pub(super) fn write_slices<C, T, U>(
        &mut self,
        origin: Origin,
        command: C,
        (first, second): (impl SliceSource<T>, impl SliceSource<U>),
        entry_bytes: usize,
    ) -> Result<RawPacket, RecordError>
    where
        C: for<'a> SlicePairCommand<F::Context<'a>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        let header = Header {
            dispatch: PairPacketTypes::<F, C, T, U>::TABLE,
            origin,
        };
        let head = PairHead::<C, T, U>::new(command, [first.len(), second.len()]);
        let len = head.trailer_len().ok_or(RecordError::OutOfMemory)?;
        let layout = WithTrailer::<PairHead<C, T, U>, TrailerByte>::layout(len);
        let place = self.allocate(layout.ok_or(RecordError::OutOfMemory)?, entry_bytes)?;
        // The entry is not made if a source panics, so it is charged again afterwards.
        self.bytes -= entry_bytes;
        // SAFETY: `place` is fresh and has the packet's layout, the table is the one for this head,
        // and the trailer has aligned room for both slices.
        let packet = unsafe {
            let (packet, trailer) = RawPacket::write_head(place, header, head, len);
            let starts = head.starts(trailer);
            first.write(starts.0);
            second.write(starts.1);
            packet
        };
        self.bytes += entry_bytes;
        Ok(packet)
    }
}

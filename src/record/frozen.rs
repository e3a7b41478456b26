//! Copies of sequences, with their packets laid out in the order that they run in.

use alloc::vec::Vec;
use core::alloc::Layout;
use core::marker::PhantomData;

use super::arena::Arena;
use super::packet::RawPacket;
use super::{Entry, Packet, RecordError, Remainder, Sequence};

/// A shared packet up to this size is copied for each of its keys, which keeps the memory
/// sequential. A larger one stays shared.
const DUPLICATE_UP_TO: usize = 256;

/// Entries that never change once they are added, with the arena that holds their packets.
pub(crate) struct Frozen<F> {
    entries: Vec<Entry>,
    /// How many entries point at a packet in the arena. A failed `append` leaves others behind them.
    copied: usize,
    packet_bytes: usize,
    copier: Copier,
    family: PhantomData<fn(F) -> F>,
}

// SAFETY: only the arena is not `Sync`, and it is touched only through `&mut self`.
unsafe impl<F> Sync for Frozen<F> {}

impl<F> Default for Frozen<F> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            copied: 0,
            packet_bytes: 0,
            copier: Copier::default(),
            family: PhantomData,
        }
    }
}

impl<F> Frozen<F> {
    pub(crate) fn copy_of(sequence: Sequence<'_, F>) -> Result<Self, RecordError> {
        let mut frozen = Self::default();
        (frozen.entries)
            .try_reserve_exact(sequence.len())
            .map_err(|_| RecordError::OutOfMemory)?;
        frozen.append(sequence, |_, _| true)?;
        frozen.copier.large = Vec::new();
        Ok(frozen)
    }

    /// Copies the packets that `keep` wants, behind the others. If it fails, none is added.
    #[inline]
    pub(crate) fn append<'a>(
        &mut self,
        sequence: Sequence<'a, F>,
        mut keep: impl FnMut(&Packet<'a, F>, Remainder<'_, 'a, F>) -> bool,
    ) -> Result<(), RecordError> {
        let (entries, copier) = (&mut self.entries, &mut self.copier);
        entries.truncate(self.copied);
        sequence.try_for_each(0, |packet, rest| {
            if keep(&packet, rest) {
                (entries.try_reserve(1)).map_err(|_| RecordError::OutOfMemory)?;
                entries.push(packet.entry());
            }
            Ok(())
        })?;
        let added = &mut entries[self.copied..];
        copier.bytes = 0;
        copier.large.clear();
        for &(_, packet) in &*added {
            // SAFETY: the sequence's packets are live.
            unsafe { copier.measure(packet.resolved()) }?;
        }
        // SAFETY: the sequence's packets are live.
        unsafe { copier.reserve() }?;
        // The arena fills downwards, so copying backwards leaves the packets ascending.
        for (_, packet) in added.iter_mut().rev() {
            // SAFETY: the sequence's packets are live.
            *packet = unsafe { copier.copy(packet.resolved()) }?;
        }
        self.copied = entries.len();
        self.packet_bytes += copier.bytes;
        Ok(())
    }

    #[cfg(feature = "gl")]
    pub(crate) fn clear(&mut self) {
        (self.copied, self.packet_bytes) = (0, 0);
        self.copier.arena.reset();
    }

    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries[..self.copied]
    }

    pub(super) fn packet_bytes(&self) -> usize {
        self.packet_bytes
    }

    pub(crate) fn sequence(&self) -> Sequence<'_, F> {
        // SAFETY: the packets were copied from a sequence for `F` into the arena that `self` owns.
        unsafe { Sequence::new(self.entries(), self.packet_bytes / self.copied.max(1)) }
    }
}

/// A packet that is copied only once, however many keys it has.
struct LargePacket {
    packet: RawPacket,
    bytes: usize,
    copy: Option<RawPacket>,
}

#[derive(Default)]
struct Copier {
    arena: Arena,
    /// The size of the packets measured so far. The large ones are added in `reserve`.
    bytes: usize,
    large: Vec<LargePacket>,
}

/// The most that a packet takes of an arena.
fn padded_size(layout: Layout) -> usize {
    layout.pad_to_align().size() + layout.align() - align_of::<usize>()
}

impl Copier {
    /// # Safety
    /// `packet` is live, and not an alias.
    unsafe fn measure(&mut self, packet: RawPacket) -> Result<(), RecordError> {
        // SAFETY: the caller guarantees it.
        let layout = unsafe { packet.layout() };
        if layout.size() <= DUPLICATE_UP_TO {
            self.bytes = self.bytes.saturating_add(padded_size(layout));
            // SAFETY: the caller guarantees it.
            return unsafe { self.measure_links(packet) };
        }
        self.large
            .try_reserve(1)
            .map_err(|_| RecordError::OutOfMemory)?;
        self.large.push(LargePacket {
            packet,
            bytes: padded_size(layout),
            copy: None,
        });
        Ok(())
    }

    /// # Safety
    /// `packet` is live.
    unsafe fn measure_links(&mut self, packet: RawPacket) -> Result<(), RecordError> {
        // SAFETY: a live chain's links are live, and none is an alias.
        unsafe {
            let links = packet.links().unwrap_or_default();
            links.iter().try_for_each(|&link| self.measure(link))
        }
    }

    fn remove_duplicates(&mut self) {
        self.large.sort_unstable_by_key(|large| large.packet);
        self.large.dedup_by_key(|large| large.packet);
    }

    /// Allocates one block for all that was measured.
    ///
    /// # Safety
    /// The measured packets are still live.
    unsafe fn reserve(&mut self) -> Result<(), RecordError> {
        // A large chain's links count once, however many keys it has. They add no further chain.
        self.remove_duplicates();
        for index in 0..self.large.len() {
            // SAFETY: the caller guarantees it.
            unsafe { self.measure_links(self.large[index].packet) }?;
        }
        self.remove_duplicates();
        self.bytes = self
            .large
            .iter()
            .fold(self.bytes, |sum, large| sum.saturating_add(large.bytes));
        self.arena.reserve(self.bytes)
    }

    /// A copy of `packet`, and of all that it links to, in the new arena.
    ///
    /// # Safety
    /// `packet` is live, and not an alias.
    unsafe fn copy(&mut self, packet: RawPacket) -> Result<RawPacket, RecordError> {
        let large = self
            .large
            .binary_search_by_key(&packet, |large| large.packet)
            .ok();
        if let Some(copy) = large.and_then(|index| self.large[index].copy) {
            return Ok(copy);
        }
        // SAFETY: the caller's promise covers the links too. The place is fresh and has the
        // packet's layout, and nothing refers to the copy until its links are replaced.
        let copy = unsafe {
            let copy = packet.copy_to(self.arena.allocate(packet.layout())?);
            for (index, &link) in packet.links().unwrap_or_default().iter().enumerate().rev() {
                copy.relink(index, self.copy(link)?);
            }
            copy
        };
        if let Some(index) = large {
            self.large[index].copy = Some(copy);
        }
        Ok(copy)
    }
}

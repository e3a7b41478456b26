//! A sorted run, copied so that its packets lie in the order they run in.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::arena::Arena;
use super::packet::RawPacket;
use super::{Entry, RecordError, Run};

/// A shared packet up to this size is copied for each of its keys, which keeps the memory
/// sequential. A larger one stays shared.
const DUPLICATE_UP_TO: usize = 256;

/// Entries that never change, with the arena that holds their packets.
pub(crate) struct Frozen<F> {
    entries: Vec<Entry>,
    packet_bytes: usize,
    _arena: Arena,
    family: PhantomData<fn(F) -> F>,
}

// SAFETY: only the arena is not `Sync`, and it is not touched again until it is dropped.
unsafe impl<F> Sync for Frozen<F> {}

impl<F> Frozen<F> {
    pub(crate) fn copy_of(run: Run<'_, F>) -> Result<Self, RecordError> {
        let mut entries = Vec::new();
        entries
            .try_reserve_exact(run.len())
            .map_err(|_| RecordError::OutOfMemory)?;
        entries.extend_from_slice(run.entries());

        let mut copier = Copier::default();
        for &(_, packet) in &entries {
            // SAFETY: the run's packets are live.
            unsafe { copier.measure(packet.resolved()) };
        }
        copier.arena.reserve(copier.bytes)?;
        // The arena fills downwards, so copying backwards leaves the packets ascending.
        for (_, packet) in entries.iter_mut().rev() {
            // SAFETY: the run's packets are live.
            *packet = unsafe { copier.copy(packet.resolved()) }?;
        }
        Ok(Self {
            entries,
            packet_bytes: copier.bytes,
            _arena: copier.arena,
            family: PhantomData,
        })
    }

    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(crate) fn run(&self) -> Run<'_, F> {
        // SAFETY: the packets were copied from a run for `F` into the arena that `self` owns.
        unsafe { Run::new(&self.entries, self.packet_bytes / self.entries.len().max(1)) }
    }
}

#[derive(Default)]
struct Copier {
    arena: Arena,
    /// Room enough for every packet measured.
    bytes: usize,
    /// The large packets, each with its copy once that is made.
    large: BTreeMap<RawPacket, Option<RawPacket>>,
}

impl Copier {
    /// # Safety
    /// `packet` is live, and not an alias.
    unsafe fn measure(&mut self, packet: RawPacket) {
        // SAFETY: the caller's promise.
        let (layout, links) = unsafe { (packet.layout(), packet.links().unwrap_or_default()) };
        if layout.size() > DUPLICATE_UP_TO && self.large.insert(packet, None).is_some() {
            return;
        }
        let padding = layout.align() - align_of::<usize>();
        self.bytes = self
            .bytes
            .saturating_add(layout.pad_to_align().size() + padding);
        for &link in links {
            // SAFETY: a live chain's links are live, and none is an alias.
            unsafe { self.measure(link) };
        }
    }

    /// A copy of `packet`, and of all that it links to, in the new arena.
    ///
    /// # Safety
    /// `packet` is live, and not an alias.
    unsafe fn copy(&mut self, packet: RawPacket) -> Result<RawPacket, RecordError> {
        if let Some(&Some(copy)) = self.large.get(&packet) {
            return Ok(copy);
        }
        // SAFETY: the caller's promise covers the links too. The place is fresh and has the
        // packet's layout, and nothing names the copy until its links are replaced.
        let copy = unsafe {
            let copy = packet.copy_to(self.arena.allocate(packet.layout())?);
            for (index, &link) in packet.links().unwrap_or_default().iter().enumerate().rev() {
                copy.relink(index, self.copy(link)?);
            }
            copy
        };
        if let Some(slot) = self.large.get_mut(&packet) {
            *slot = Some(copy);
        }
        Ok(copy)
    }
}

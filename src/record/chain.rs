//! Several commands under one key.

use core::{fmt, slice};

use super::lane::Lane;
use super::packet::RawPacket;
use super::{Command, ContextFamily, RecordError, SharedPacket, SliceCommand, SlicePairCommand};

/// Gathers commands that run one after the other under one key, with nothing between them.
///
/// [`Recorder::add_chain`](crate::Recorder::add_chain) hands one to its closure. A chain is
/// recorded whole or not at all: if one command does not fit, the call that began the chain
/// reports it.
pub struct Chain<'a, B> {
    lane: &'a mut Lane<B>,
    status: Result<(), RecordError>,
}

impl<B: ContextFamily> Chain<'_, B> {
    /// Runs `build`, which leaves its packets in the lane's `links`.
    pub(super) fn collect_links(
        lane: &mut Lane<B>,
        build: impl FnOnce(&mut Chain<'_, B>),
    ) -> Result<(), RecordError> {
        lane.links.clear();
        let mut chain = Chain {
            lane,
            status: Ok(()),
        };
        build(&mut chain);
        chain.status
    }

    /// Appends a command.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn add<C>(&mut self, command: C) -> &mut Self
    where
        C: for<'c> Command<B::Context<'c>>,
    {
        let origin = self.lane.origin();
        self.link(|lane| lane.write_plain(origin, command, 0))
    }

    /// Appends a command with a copy of `items` behind it.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn add_slice<C, T>(&mut self, command: C, items: &[T]) -> &mut Self
    where
        C: for<'c> SliceCommand<B::Context<'c>, T>,
        T: Copy + Send + Sync + 'static,
    {
        self.add_slice_with(command, items.len(), |index| items[index])
    }

    /// Appends a command with `len` items behind it, made in place by `item`.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn add_slice_with<C, T>(
        &mut self,
        command: C,
        len: usize,
        item: impl FnMut(usize) -> T,
    ) -> &mut Self
    where
        C: for<'c> SliceCommand<B::Context<'c>, T>,
        T: Copy + Send + Sync + 'static,
    {
        let origin = self.lane.origin();
        self.link(|lane| lane.write_slice(origin, command, len, item, 0))
    }

    /// Appends a command with copies of two slices behind it.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn add_slices<C, T, U>(&mut self, command: C, first: &[T], second: &[U]) -> &mut Self
    where
        C: for<'c> SlicePairCommand<B::Context<'c>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        let origin = self.lane.origin();
        self.link(|lane| lane.write_slices(origin, command, (first, second), 0))
    }

    /// Appends a command with two slices behind it, each made in place from a length and a function.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn add_slices_with<C, T, U>(
        &mut self,
        command: C,
        first: (usize, impl FnMut(usize) -> T),
        second: (usize, impl FnMut(usize) -> U),
    ) -> &mut Self
    where
        C: for<'c> SlicePairCommand<B::Context<'c>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        let origin = self.lane.origin();
        self.link(|lane| lane.write_slices(origin, command, (first, second), 0))
    }

    /// Appends a shared command, or the commands of a shared chain, without copying them.
    pub fn add_shared(&mut self, packet: SharedPacket) -> &mut Self {
        self.link(|lane| packet.check(lane.epoch))
    }

    #[inline(always)]
    fn link(
        &mut self,
        write: impl FnOnce(&mut Lane<B>) -> Result<RawPacket, RecordError>,
    ) -> &mut Self {
        self.status = self.status.and_then(|()| {
            let packet = write(self.lane)?;
            // Chains are flattened, so that running one never recurses deeply.
            // SAFETY: the packet was just written, or just checked against the lane's epoch.
            let links = unsafe { packet.links() }.unwrap_or(slice::from_ref(&packet));
            self.lane
                .links
                .try_reserve(links.len())
                .map_err(|_| RecordError::OutOfMemory)?;
            self.lane.links.extend_from_slice(links);
            Ok(())
        });
        self
    }
}

impl<B> fmt::Debug for Chain<'_, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chain")
            .field("commands", &self.lane.links.len())
            .field("status", &self.status)
            .finish()
    }
}

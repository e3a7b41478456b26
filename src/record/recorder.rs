//! The handle that a thread records through.

use core::fmt;
use core::marker::PhantomData;

use super::lane::Lane;
use super::{
    Chain, Command, ContextFamily, RecordError, SharedPacket, SliceCommand, SlicePairCommand,
};
use crate::error::or_panic;
use crate::key::SortKey;

/// Records commands into an arena of its own, on any thread.
///
/// Nothing is shared with other recorders, so there is no lock or atomic operation for a command.
/// Commands with equal keys run by recorder number, then in recording order.
///
/// Each method has a `try_` twin that returns a [`RecordError`] where the other panics: past the
/// byte budget, when memory runs out, or for a shared packet that is not valid here.
pub struct Recorder<'a, K, B> {
    lane: &'a mut Lane<B>,
    key: PhantomData<fn(K)>,
}

impl<'a, K, B> Recorder<'a, K, B> {
    #[inline(always)]
    pub(super) fn new(lane: &'a mut Lane<B>) -> Self {
        if cfg!(feature = "labels") {
            lane.label = None;
        }
        Self {
            lane,
            key: PhantomData,
        }
    }

    /// This recorder's number in its buffer.
    pub fn number(&self) -> usize {
        self.lane.number
    }

    /// Labels the commands that this recorder records from now on, for
    /// inspection and error messages. Without the `labels` feature it does nothing.
    #[inline(always)]
    pub fn set_label(&mut self, label: &'static str) {
        if cfg!(feature = "labels") {
            self.lane.label = Some(label);
        }
    }
}

impl<K: SortKey, B: ContextFamily> Recorder<'_, K, B> {
    /// Records `command` under `key`.
    #[inline(always)]
    #[track_caller]
    pub fn add<C>(&mut self, key: K, command: C)
    where
        C: for<'c> Command<B::Context<'c>>,
    {
        or_panic(self.try_add(key, command));
    }

    /// Like [`add`](Self::add), but returns the error.
    #[inline(always)]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_add<C>(&mut self, key: K, command: C) -> Result<(), RecordError>
    where
        C: for<'c> Command<B::Context<'c>>,
    {
        let lane = &mut *self.lane;
        let origin = lane.origin();
        lane.add(key.to_bits(), |lane, bytes| {
            lane.write_plain(origin, command, bytes)
        })
    }

    /// Records `command` with a copy of `items` behind it.
    #[inline]
    #[track_caller]
    pub fn add_slice<C, T>(&mut self, key: K, command: C, items: &[T])
    where
        C: for<'c> SliceCommand<B::Context<'c>, T>,
        T: Copy + Send + Sync + 'static,
    {
        or_panic(self.try_add_slice(key, command, items));
    }

    /// Like [`add_slice`](Self::add_slice), but returns the error.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_add_slice<C, T>(
        &mut self,
        key: K,
        command: C,
        items: &[T],
    ) -> Result<(), RecordError>
    where
        C: for<'c> SliceCommand<B::Context<'c>, T>,
        T: Copy + Send + Sync + 'static,
    {
        self.try_add_slice_with(key, command, items.len(), |index| items[index])
    }

    /// Records `command` with `len` items behind it, made in place: `item` is called with 0, 1
    /// and so on. If it panics, nothing is recorded.
    #[inline]
    #[track_caller]
    pub fn add_slice_with<C, T>(
        &mut self,
        key: K,
        command: C,
        len: usize,
        item: impl FnMut(usize) -> T,
    ) where
        C: for<'c> SliceCommand<B::Context<'c>, T>,
        T: Copy + Send + Sync + 'static,
    {
        or_panic(self.try_add_slice_with(key, command, len, item));
    }

    /// Like [`add_slice_with`](Self::add_slice_with), but returns the error.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_add_slice_with<C, T>(
        &mut self,
        key: K,
        command: C,
        len: usize,
        item: impl FnMut(usize) -> T,
    ) -> Result<(), RecordError>
    where
        C: for<'c> SliceCommand<B::Context<'c>, T>,
        T: Copy + Send + Sync + 'static,
    {
        let lane = &mut *self.lane;
        let origin = lane.origin();
        lane.add(key.to_bits(), |lane, bytes| {
            lane.write_slice(origin, command, len, item, bytes)
        })
    }

    /// Records `command` with copies of two slices behind it, such as vertices and indices.
    #[inline]
    #[track_caller]
    pub fn add_slices<C, T, U>(&mut self, key: K, command: C, first: &[T], second: &[U])
    where
        C: for<'c> SlicePairCommand<B::Context<'c>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        or_panic(self.try_add_slices(key, command, first, second));
    }

    /// Like [`add_slices`](Self::add_slices), but returns the error.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_add_slices<C, T, U>(
        &mut self,
        key: K,
        command: C,
        first: &[T],
        second: &[U],
    ) -> Result<(), RecordError>
    where
        C: for<'c> SlicePairCommand<B::Context<'c>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        let lane = &mut *self.lane;
        let origin = lane.origin();
        lane.add(key.to_bits(), |lane, bytes| {
            lane.write_slices(origin, command, (first, second), bytes)
        })
    }

    /// Records `command` with two slices behind it, made in place. Each is given as its length and a
    /// function, as in [`add_slice_with`](Self::add_slice_with).
    #[inline]
    #[track_caller]
    pub fn add_slices_with<C, T, U>(
        &mut self,
        key: K,
        command: C,
        first: (usize, impl FnMut(usize) -> T),
        second: (usize, impl FnMut(usize) -> U),
    ) where
        C: for<'c> SlicePairCommand<B::Context<'c>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        or_panic(self.try_add_slices_with(key, command, first, second));
    }

    /// Like [`add_slices_with`](Self::add_slices_with), but returns the error.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_add_slices_with<C, T, U>(
        &mut self,
        key: K,
        command: C,
        first: (usize, impl FnMut(usize) -> T),
        second: (usize, impl FnMut(usize) -> U),
    ) -> Result<(), RecordError>
    where
        C: for<'c> SlicePairCommand<B::Context<'c>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        let lane = &mut *self.lane;
        let origin = lane.origin();
        lane.add(key.to_bits(), |lane, bytes| {
            lane.write_slices(origin, command, (first, second), bytes)
        })
    }

    /// Records the commands that `build` adds as one [`Chain`] under `key`. Nothing runs between
    /// them, and a material with several passes runs the whole chain for each.
    ///
    /// ```
    /// # use command_buffer::{Command, PlainBuffer};
    /// # #[derive(Clone, Copy)]
    /// # struct Say(char);
    /// # impl Command<String> for Say {
    /// #     fn execute(&self, out: &mut String) { out.push(self.0); }
    /// # }
    /// let mut buffer = PlainBuffer::<u8, String>::new();
    /// buffer.recorder().add_chain(1, |chain| {
    ///     chain.add(Say('b')).add(Say('c'));
    /// });
    /// buffer.add(0, Say('a'));
    /// buffer.sort();
    ///
    /// let mut out = String::new();
    /// buffer.submit(&mut out);
    /// assert_eq!(out, "abc");
    /// ```
    #[inline]
    #[track_caller]
    pub fn add_chain(&mut self, key: K, build: impl FnOnce(&mut Chain<'_, B>)) {
        or_panic(self.try_add_chain(key, build));
    }

    /// Like [`add_chain`](Self::add_chain), but returns the first error, with none of the chain
    /// recorded.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_add_chain(
        &mut self,
        key: K,
        build: impl FnOnce(&mut Chain<'_, B>),
    ) -> Result<(), RecordError> {
        let lane = &mut *self.lane;
        let origin = lane.origin();
        Chain::collect_links(lane, build)?;
        lane.add(key.to_bits(), |lane, bytes| lane.write_chain(origin, bytes))?;
        lane.chained += lane.links.len();
        Ok(())
    }

    /// Stores `command` without a key, to be added under many with
    /// [`add_shared`](Self::add_shared).
    #[inline]
    #[track_caller]
    pub fn share<C>(&mut self, command: C) -> SharedPacket
    where
        C: for<'c> Command<B::Context<'c>>,
    {
        or_panic(self.try_share(command))
    }

    /// Like [`share`](Self::share), but returns the error.
    #[inline]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_share<C>(&mut self, command: C) -> Result<SharedPacket, RecordError>
    where
        C: for<'c> Command<B::Context<'c>>,
    {
        let lane = &mut *self.lane;
        let packet = lane.write_plain(lane.origin(), command, 0)?;
        Ok(lane.handle(packet))
    }

    /// Stores a chain without a key. This is also how a command with a slice is shared.
    #[track_caller]
    pub fn share_chain(&mut self, build: impl FnOnce(&mut Chain<'_, B>)) -> SharedPacket {
        or_panic(self.try_share_chain(build))
    }

    /// Like [`share_chain`](Self::share_chain), but returns the first error.
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_share_chain(
        &mut self,
        build: impl FnOnce(&mut Chain<'_, B>),
    ) -> Result<SharedPacket, RecordError> {
        let lane = &mut *self.lane;
        Chain::collect_links(lane, build)?;
        let packet = lane.write_chain(lane.origin(), 0)?;
        lane.chained += lane.links.len();
        Ok(lane.handle(packet))
    }

    /// Runs a shared packet under `key`, without copying it.
    #[inline]
    #[track_caller]
    pub fn add_shared(&mut self, key: K, packet: SharedPacket) {
        or_panic(self.try_add_shared(key, packet));
    }

    /// Like [`add_shared`](Self::add_shared), but returns the error.
    #[inline]
    pub fn try_add_shared(&mut self, key: K, packet: SharedPacket) -> Result<(), RecordError> {
        let lane = &mut *self.lane;
        let origin = lane.origin();
        lane.add(key.to_bits(), |lane, bytes| {
            lane.local_packet(origin, packet, bytes)
        })
    }
}

impl<K, B> fmt::Debug for Recorder<'_, K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recorder")
            .field("number", &self.number())
            .finish_non_exhaustive()
    }
}

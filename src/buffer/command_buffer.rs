//! The type that users hold.

use core::fmt;
use core::marker::PhantomData;
use core::ops::RangeBounds;

use super::sorted::bit_range;
use super::submit::submit;
use super::{
    Binder, Decoder, Listing, NoBinder, NoMaterials, RetainedBuffer, SortedFrame, SubmitError,
    SubmitStats,
};
use crate::error::or_panic;
use crate::key::{AutomaticKey, Layer, MaterialHandle, SortKey, ViewId};
use crate::record::{
    Chain, CheckedOut, Command, Drawable, Frozen, RecordError, Recorder, Recorders, SliceCommand,
    SlicePairCommand, SortError, Stats, Store,
};

/// A [`CommandBuffer`] with no materials, whose commands run in a `Context`.
pub type PlainBuffer<K, Context> = CommandBuffer<K, NoMaterials, NoBinder<Context>>;

/// One frame's commands: recorded on any threads, sorted by key, and submitted on one.
///
/// `K` is the [key](SortKey), `D` the [`Decoder`] that reads materials from keys, and `B` the
/// [`Binder`] that applies them and names the context that commands run in.
///
/// Keys ascend. Equal keys run by recorder number, then in recording order, so the order never
/// depends on thread timing. The buffer grows as needed, and keeps its memory when cleared: once
/// each recorder has seen its largest share of a frame, it allocates no more.
///
/// A panic in a command, a binder, a decoder or any closure leaves the buffer whole and usable.
///
/// ```
/// use command_buffer::{Command, PlainBuffer};
///
/// #[derive(Clone, Copy)]
/// struct Say(&'static str);
///
/// impl Command<String> for Say {
///     fn execute(&self, out: &mut String) {
///         out.push_str(self.0);
///     }
/// }
///
/// let mut buffer = PlainBuffer::<u32, String>::new();
/// buffer.add(2, Say("world"));
/// buffer.add(1, Say("hello "));
/// buffer.sort();
///
/// let mut out = String::new();
/// buffer.submit(&mut out);
/// assert_eq!(out, "hello world");
/// ```
pub struct CommandBuffer<K, D, B> {
    store: Store<B>,
    decoder: D,
    binder: B,
    key: PhantomData<fn(K) -> K>,
}

/// # Making and sizing
impl<K: SortKey, D: Decoder<K>, B: Binder> CommandBuffer<K, D, B> {
    /// An empty buffer with the default decoder and binder.
    pub fn new() -> Self
    where
        D: Default,
        B: Default,
    {
        Self::from_parts(D::default(), B::default())
    }

    /// An empty buffer with this decoder and binder.
    pub fn from_parts(decoder: D, binder: B) -> Self {
        Self {
            store: Store::new(K::__UNSORTED_MASK),
            decoder,
            binder,
            key: PhantomData,
        }
    }

    /// The binder.
    pub fn binder(&self) -> &B {
        &self.binder
    }

    /// The binder, to change between submits.
    pub fn binder_mut(&mut self) -> &mut B {
        &mut self.binder
    }

    /// Makes sure that recorders `0..count` exist, for [`check_out`](Self::check_out) and
    /// [`reserve`](Self::reserve). A new buffer has recorder 0, and none is ever removed.
    ///
    /// # Panics
    /// If memory runs out; [`try_recorders`](Self::try_recorders) does the same and does not.
    #[track_caller]
    pub fn reserve_recorders(&mut self, count: usize) {
        or_panic(self.store.reserve_recorders(count));
    }

    /// Makes room in each recorder for `commands` more commands, and for sorting them. `bytes` is
    /// the total size of those commands and their slices, each rounded up to 16 bytes; allow for
    /// more padding where they align to more than that. A chain is one more command, with a slice
    /// of 8 bytes for each of its commands. A command with two slices takes 16 bytes more.
    ///
    /// # Panics
    /// If memory runs out.
    #[track_caller]
    pub fn reserve(&mut self, commands: usize, bytes: usize) {
        or_panic(self.try_reserve(commands, bytes));
    }

    /// Like [`reserve`](Self::reserve), but returns the error.
    pub fn try_reserve(&mut self, commands: usize, bytes: usize) -> Result<(), RecordError> {
        self.store.reserve(commands, bytes)
    }

    /// Limits the [bytes](Stats::bytes) that each recorder may record between clears. `None`, the
    /// default, is no limit. Past it, `try_add` returns [`RecordError::OverBudget`] and `add`
    /// panics.
    ///
    /// The budget is for each recorder, since with a common one, which command is refused would
    /// depend on thread timing. What a refused chain had written counts until the next clear.
    pub fn set_budget(&mut self, bytes: Option<usize>) {
        self.store.set_budget(bytes);
    }

    /// Removes all commands and keeps the memory. Shared packets expire.
    pub fn clear(&mut self) {
        self.store.clear();
    }

    /// Gives spare memory back, and keeps the commands. Packets never move, so the arena of a
    /// recorder is freed only when it is empty: call [`clear`](Self::clear) first to free all.
    pub fn shrink_to_fit(&mut self) {
        self.store.shrink_to_fit();
    }

    /// Counts what the buffer holds. It takes `&mut self` so that no recorder is at work.
    pub fn stats(&mut self) -> Stats {
        self.store.stats()
    }
}

/// # Recording
impl<K: SortKey, D: Decoder<K>, B: Binder> CommandBuffer<K, D, B> {
    /// Recorder 0, which has more ways to record than the buffer's own `add` methods, and a
    /// `try_` twin for each.
    #[inline(always)]
    pub fn recorder(&mut self) -> Recorder<'_, K, B> {
        self.store.first_recorder()
    }

    /// Recorders `0..count`, one for each job.
    ///
    /// # Panics
    /// If memory runs out.
    #[track_caller]
    pub fn recorders(&mut self, count: usize) -> Recorders<'_, K, B> {
        or_panic(self.try_recorders(count))
    }

    /// Like [`recorders`](Self::recorders), but returns the error.
    pub fn try_recorders(&mut self, count: usize) -> Result<Recorders<'_, K, B>, RecordError> {
        self.store.recorders(count)
    }

    #[track_caller]
    pub(crate) fn unused_recorders(&mut self, count: usize) -> Recorders<'_, K, B> {
        or_panic(self.store.unused_recorders(count))
    }

    /// Claims recorder `number`, for code that holds only a shared reference. Give each job its
    /// own number: jobs that take turns with one recorder run equal keys in the order of their
    /// turns. A claim that is leaked ends at the next [`clear`](Self::clear).
    ///
    /// # Panics
    /// If that recorder is checked out, or [does not exist](Self::reserve_recorders).
    #[track_caller]
    pub fn check_out(&self, number: usize) -> CheckedOut<'_, K, B> {
        or_panic(self.try_check_out(number))
    }

    /// Like [`check_out`](Self::check_out), but returns the error. It never waits.
    pub fn try_check_out(&self, number: usize) -> Result<CheckedOut<'_, K, B>, RecordError> {
        self.store.check_out(number)
    }

    /// [`Recorder::add`] on recorder 0.
    #[inline(always)]
    #[track_caller]
    pub fn add<C>(&mut self, key: K, command: C)
    where
        C: for<'c> Command<B::Context<'c>>,
    {
        self.recorder().add(key, command);
    }

    /// [`Recorder::try_add`] on recorder 0.
    #[inline(always)]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_add<C>(&mut self, key: K, command: C) -> Result<(), RecordError>
    where
        C: for<'c> Command<B::Context<'c>>,
    {
        self.recorder().try_add(key, command)
    }

    /// [`Recorder::draw`] on recorder 0.
    #[inline(always)]
    #[track_caller]
    pub fn draw<M: Drawable<I>, I>(
        &mut self,
        view: impl Into<(ViewId, Layer)>,
        material: MaterialHandle,
        mesh: M,
        depth: f32,
        instance: I,
    ) where
        K: AutomaticKey,
        M::Command: for<'c> Command<B::Context<'c>>,
    {
        self.recorder().draw(view, material, mesh, depth, instance);
    }

    /// [`Recorder::add_slice`] on recorder 0.
    #[inline]
    #[track_caller]
    pub fn add_slice<C, T>(&mut self, key: K, command: C, items: &[T])
    where
        C: for<'c> SliceCommand<B::Context<'c>, T>,
        T: Copy + Send + Sync + 'static,
    {
        self.recorder().add_slice(key, command, items);
    }

    /// [`Recorder::add_slices`] on recorder 0.
    #[inline]
    #[track_caller]
    pub fn add_slices<C, T, U>(&mut self, key: K, command: C, first: &[T], second: &[U])
    where
        C: for<'c> SlicePairCommand<B::Context<'c>, T, U>,
        T: Copy + Send + Sync + 'static,
        U: Copy + Send + Sync + 'static,
    {
        self.recorder().add_slices(key, command, first, second);
    }

    /// [`Recorder::add_chain`] on recorder 0.
    #[inline]
    #[track_caller]
    pub fn add_chain(&mut self, key: K, build: impl FnOnce(&mut Chain<'_, B>)) {
        self.recorder().add_chain(key, build);
    }
}

/// # Sorting
impl<K: SortKey, D: Decoder<K>, B: Binder> CommandBuffer<K, D, B> {
    /// Puts the commands in key order. Sorting again after adding more gives the order that one
    /// sort of them all would have; with nothing added, it costs nothing.
    ///
    /// # Panics
    /// If memory runs out.
    #[track_caller]
    pub fn sort(&mut self) {
        or_panic(self.try_sort());
    }

    /// Like [`sort`](Self::sort), but returns the error.
    pub fn try_sort(&mut self) -> Result<(), SortError> {
        self.store.sort()
    }

    /// [`sort`](Self::sort) on the current rayon pool, with the identical result. A frame too
    /// small to gain from it is sorted on this thread.
    ///
    /// # Panics
    /// If memory runs out.
    #[cfg(feature = "rayon")]
    #[track_caller]
    pub fn par_sort(&mut self) {
        or_panic(self.try_par_sort());
    }

    /// Like [`par_sort`](Self::par_sort), but returns the error.
    #[cfg(feature = "rayon")]
    pub fn try_par_sort(&mut self) -> Result<(), SortError> {
        self.store.par_sort()
    }

    /// Sorts with your own function, which must put pairs of key bits and index in ascending
    /// order of key. Equal keys keep the usual order if it is stable. It takes 32 bytes more for
    /// each command than [`sort`](Self::sort).
    ///
    /// # Errors
    /// If the function does anything but that. Then, and if it panics, the buffer keeps all its
    /// commands, unsorted.
    pub fn sort_with(&mut self, sort: impl FnOnce(&mut [(u64, u32)])) -> Result<(), SortError> {
        self.store.sort_with(sort)
    }

    /// [`sort_with`](Self::sort_with) the `radsort` crate. It gives the same order as
    /// [`sort`](Self::sort), but is slower and allocates on each call.
    #[cfg(feature = "radsort")]
    pub fn sort_with_radsort(&mut self) -> Result<(), SortError> {
        self.sort_with(|pairs| radsort::sort_by_key(pairs, |pair| pair.0))
    }

    /// Sorts, and lends the result to submit in ranges, in chunks or from several threads.
    ///
    /// # Panics
    /// If memory runs out; it cannot after a successful [`try_sort`](Self::try_sort).
    #[track_caller]
    pub fn sorted(&mut self) -> SortedFrame<'_, K, D, B> {
        self.sort();
        SortedFrame::new(self.store.sorted_sequence(), &self.decoder, &self.binder)
    }

    /// Sorts, and copies the commands into a buffer that lasts. This one keeps them too.
    ///
    /// # Panics
    /// If memory runs out.
    #[track_caller]
    pub fn retain(&mut self) -> RetainedBuffer<K, B> {
        or_panic(self.try_retain())
    }

    /// Like [`retain`](Self::retain), but returns the error.
    pub fn try_retain(&mut self) -> Result<RetainedBuffer<K, B>, RecordError> {
        self.try_sort().map_err(|_| RecordError::OutOfMemory)?;
        Frozen::copy_of(self.store.sorted_sequence()).map(RetainedBuffer::new)
    }

    /// Sorts this buffer's commands, and merges them with `retained` ones. The result submits
    /// exactly as one buffer would that had recorded the retained buffers in turn and then its own
    /// commands.
    ///
    /// Retained commands are not sorted again. One retained buffer is merged during the submit,
    /// with no memory. Several are first merged with each other, at 16 bytes a command; beyond eight,
    /// the radix sort makes the same order instead, at 32 bytes a command.
    ///
    /// # Panics
    /// If memory runs out.
    #[track_caller]
    pub fn merged<'a>(
        &'a mut self,
        retained: &[&'a RetainedBuffer<K, B>],
    ) -> SortedFrame<'a, K, D, B> {
        or_panic(self.try_merged(retained))
    }

    /// Like [`merged`](Self::merged), but returns the error.
    pub fn try_merged<'a>(
        &'a mut self,
        retained: &[&'a RetainedBuffer<K, B>],
    ) -> Result<SortedFrame<'a, K, D, B>, SortError> {
        self.try_sort()?;
        let frozen = retained.iter().map(|&buffer| &buffer.frozen);
        let sequence = self.store.merged_sequence(frozen)?;
        Ok(SortedFrame::new(sequence, &self.decoder, &self.binder))
    }
}

/// # Submitting
impl<K: SortKey, D: Decoder<K>, B: Binder> CommandBuffer<K, D, B> {
    /// Runs the commands in `context`, and keeps them, so that the frame can be replayed.
    ///
    /// It does not sort. Commands recorded since the last [`sort`](Self::sort), which is all of
    /// them if there was none, run after the sorted ones: by recorder number, then in recording
    /// order.
    ///
    /// # Panics
    /// With a [`SubmitError`].
    #[track_caller]
    pub fn submit(&mut self, context: &mut B::Context<'_>) -> SubmitStats {
        self.submit_range(.., context)
    }

    /// Like [`submit`](Self::submit), but returns the error.
    pub fn try_submit(&mut self, context: &mut B::Context<'_>) -> Result<SubmitStats, SubmitError> {
        self.try_submit_range(.., context)
    }

    /// [`submit`](Self::submit) for only the commands whose keys lie in `keys`, such as one view's.
    ///
    /// # Panics
    /// With a [`SubmitError`].
    #[track_caller]
    pub fn submit_range(
        &mut self,
        keys: impl RangeBounds<K>,
        context: &mut B::Context<'_>,
    ) -> SubmitStats {
        or_panic(self.try_submit_range(keys, context))
    }

    /// Like [`submit_range`](Self::submit_range), but returns the error.
    pub fn try_submit_range(
        &mut self,
        keys: impl RangeBounds<K>,
        context: &mut B::Context<'_>,
    ) -> Result<SubmitStats, SubmitError> {
        let sequence = self
            .store
            .sequence(&bit_range(&keys))
            .map_err(|_| SubmitError::OutOfMemory)?;
        submit(sequence, &self.decoder, &self.binder, context)
    }

    /// Lists the commands in the order that [`submit`](Self::submit) would run them.
    ///
    /// # Panics
    /// If memory runs out, which it cannot once the buffer is sorted.
    #[track_caller]
    pub fn inspect(&mut self) -> Listing<'_, K, D, B> {
        self.inspect_range(..)
    }

    /// Lists what [`submit_range`](Self::submit_range) would run, and panics as `inspect` does.
    #[track_caller]
    pub fn inspect_range(&mut self, keys: impl RangeBounds<K>) -> Listing<'_, K, D, B> {
        Listing::new(
            or_panic(self.store.sequence(&bit_range(&keys))),
            &self.decoder,
        )
    }
}

impl<K: SortKey, D: Decoder<K> + Default, B: Binder + Default> Default for CommandBuffer<K, D, B> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K, D, B> fmt::Debug for CommandBuffer<K, D, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CommandBuffer")
            .field("recorders", &self.store.recorder_count())
            .finish_non_exhaustive()
    }
}

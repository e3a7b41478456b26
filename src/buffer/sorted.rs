//! A sorted frame, and the ways to submit it in parts.

use core::fmt;
use core::marker::PhantomData;
use core::ops::{Bound, Range, RangeBounds};

use super::submit::submit;
use super::{Binder, Decoder, Listing, SubmitError, SubmitStats};
use crate::error::or_panic;
use crate::key::SortKey;
use crate::record::Sequence;

/// The bits at both ends of a range of keys.
pub(crate) fn bit_range<K: SortKey>(keys: &impl RangeBounds<K>) -> (Bound<u64>, Bound<u64>) {
    // Keys that differ only in unsorted bits are equal, so a bound takes in all of them or none.
    let lowest = |key: &K| key.to_bits() & !K::__UNSORTED_MASK;
    let highest = |key: &K| key.to_bits() | K::__UNSORTED_MASK;
    let start = match keys.start_bound() {
        Bound::Excluded(key) => Bound::Excluded(highest(key)),
        bound => bound.map(lowest),
    };
    let end = match keys.end_bound() {
        Bound::Excluded(key) => Bound::Excluded(lowest(key)),
        bound => bound.map(highest),
    };
    (start, end)
}

/// Commands in key order: all of a buffer's, or a part of them.
///
/// It is a cheap borrow that can be copied and, if the decoder and binder are `Sync`, sent to other
/// threads. Each submit of a part is complete in itself: it binds its own first material, and
/// tells the binder when it ends.
///
/// ```
/// # use command_buffer::{Command, PlainBuffer};
/// # #[derive(Clone, Copy)]
/// # struct Say(u32);
/// # impl Command<Vec<u32>> for Say {
/// #     fn execute(&self, out: &mut Vec<u32>) { out.push(self.0); }
/// # }
/// let mut buffer = PlainBuffer::<u32, Vec<u32>>::new();
/// (0..4).rev().for_each(|key| buffer.add(key, Say(key)));
///
/// // Encode the two halves on two threads.
/// let mut lists = [Vec::new(), Vec::new()];
/// std::thread::scope(|scope| {
///     for (half, list) in buffer.sorted().split(2).zip(&mut lists) {
///         scope.spawn(move || half.submit(list));
///     }
/// });
/// assert_eq!(lists, [[0, 1], [2, 3]]);
/// ```
pub struct SortedFrame<'a, K, D, B> {
    pub(crate) sequence: Sequence<'a, B>,
    pub(crate) decoder: &'a D,
    binder: &'a B,
    key: PhantomData<fn() -> K>,
}

impl<'a, K: SortKey, D: Decoder<K>, B: Binder> SortedFrame<'a, K, D, B> {
    pub(super) fn new(sequence: Sequence<'a, B>, decoder: &'a D, binder: &'a B) -> Self {
        Self {
            sequence,
            decoder,
            binder,
            key: PhantomData,
        }
    }

    /// The number of commands; a chain counts once.
    pub fn len(self) -> usize {
        self.sequence.len()
    }

    /// Whether there are no commands.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The commands whose keys lie in `keys`, such as one view's.
    #[must_use]
    pub fn range(self, keys: impl RangeBounds<K>) -> Self {
        Self {
            sequence: self.sequence.range(&bit_range(&keys)),
            ..self
        }
    }

    /// Consecutive parts of `commands` commands each; the last may have fewer. A chain is never
    /// cut.
    ///
    /// # Panics
    /// If `commands` is 0.
    #[track_caller]
    pub fn chunks(self, commands: usize) -> impl ExactSizeIterator<Item = Self> {
        assert!(commands > 0, "a chunk needs at least one command");
        let len = self.len();
        (0..len)
            .step_by(commands)
            .map(move |start| self.slice(start..start + commands.min(len - start)))
    }

    /// Exactly `parts` consecutive parts of nearly equal length, for a backend that encodes in
    /// parallel.
    ///
    /// # Panics
    /// If `parts` is 0.
    #[track_caller]
    pub fn split(self, parts: usize) -> impl ExactSizeIterator<Item = Self> {
        assert!(parts > 0, "a frame splits into at least one part");
        let (share, longer) = (self.len() / parts, self.len() % parts);
        let start = move |part: usize| part * share + part.min(longer);
        (0..parts).map(move |part| self.slice(start(part)..start(part + 1)))
    }

    fn slice(self, positions: Range<usize>) -> Self {
        Self {
            sequence: self.sequence.slice(positions),
            ..self
        }
    }

    /// Runs the commands in `context`.
    ///
    /// # Panics
    /// With a [`SubmitError`].
    #[track_caller]
    pub fn submit(self, context: &mut B::Context<'_>) -> SubmitStats {
        or_panic(self.try_submit(context))
    }

    /// Like [`submit`](Self::submit), but returns the error.
    pub fn try_submit(self, context: &mut B::Context<'_>) -> Result<SubmitStats, SubmitError> {
        submit(self.sequence, self.decoder, self.binder, context)
    }

    /// Submits [`chunks`](Self::chunks) of `commands` commands, and calls `between` after each
    /// but the last, say to flush so that the GPU starts early. An empty frame is one empty
    /// submit.
    ///
    /// # Panics
    /// If `commands` is 0, or with a [`SubmitError`].
    #[track_caller]
    pub fn submit_in_chunks<'c>(
        self,
        context: &mut B::Context<'c>,
        commands: usize,
        mut between: impl FnMut(&mut B::Context<'c>),
    ) -> SubmitStats {
        let mut chunks = self.chunks(commands);
        let mut stats = chunks.next().unwrap_or(self).submit(context);
        for chunk in chunks {
            between(context);
            stats += chunk.submit(context);
        }
        stats
    }

    /// Lists the commands.
    pub fn inspect(self) -> Listing<'a, K, D, B> {
        Listing::new(self.sequence, self.decoder)
    }
}

impl<K, D, B> Clone for SortedFrame<'_, K, D, B> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, D, B> Copy for SortedFrame<'_, K, D, B> {}

impl<K, D, B> fmt::Debug for SortedFrame<'_, K, D, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SortedFrame")
            .field("commands", &self.sequence.len())
            .finish_non_exhaustive()
    }
}

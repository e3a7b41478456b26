//! Handing recorders out: several at once without allocating, or one through a shared reference.

use core::marker::PhantomData;
use core::{fmt, iter, mem, slice};

use spin::mutex::SpinMutexGuard;

use super::Recorder;
use super::lane::Lane;
use super::lock::LaneLock;

/// The first recorders of a buffer, in order of their numbers. Iterate over it to hand them out.
pub struct Recorders<'a, K, B> {
    locks: &'a mut [LaneLock<B>],
    key: PhantomData<fn(K)>,
}

impl<'a, K, B> Recorders<'a, K, B> {
    pub(super) fn new(locks: &'a mut [LaneLock<B>]) -> Self {
        Self {
            locks,
            key: PhantomData,
        }
    }

    /// Splits off the first `count` recorders.
    pub(crate) fn take_front(&mut self, count: usize) -> Self {
        let (front, rest) = mem::take(&mut self.locks).split_at_mut(count);
        self.locks = rest;
        Self::new(front)
    }

    /// The recorders as a rayon iterator, to zip with the jobs' data.
    #[cfg(feature = "rayon")]
    pub fn into_par_iter(
        self,
    ) -> impl rayon::iter::IndexedParallelIterator<Item = Recorder<'a, K, B>> {
        use rayon::prelude::*;
        self.locks.par_iter_mut().map(LaneLock::recorder)
    }
}

impl<'a, K, B> IntoIterator for Recorders<'a, K, B> {
    type Item = Recorder<'a, K, B>;
    type IntoIter = RecordersIter<'a, K, B>;

    fn into_iter(self) -> Self::IntoIter {
        RecordersIter {
            locks: self.locks.iter_mut(),
            key: PhantomData,
        }
    }
}

impl<K, B> fmt::Debug for Recorders<'_, K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recorders")
            .field("count", &self.locks.len())
            .finish()
    }
}

/// The iterator of [`Recorders`].
pub struct RecordersIter<'a, K, B> {
    locks: slice::IterMut<'a, LaneLock<B>>,
    key: PhantomData<fn(K)>,
}

impl<'a, K, B> Iterator for RecordersIter<'a, K, B> {
    type Item = Recorder<'a, K, B>;

    fn next(&mut self) -> Option<Self::Item> {
        self.locks.next().map(LaneLock::recorder)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.locks.size_hint()
    }
}

impl<K, B> DoubleEndedIterator for RecordersIter<'_, K, B> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.locks.next_back().map(LaneLock::recorder)
    }
}

impl<K, B> ExactSizeIterator for RecordersIter<'_, K, B> {}

impl<K, B> iter::FusedIterator for RecordersIter<'_, K, B> {}

impl<K, B> fmt::Debug for RecordersIter<'_, K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordersIter")
            .field("left", &self.len())
            .finish()
    }
}

/// The claim on one numbered recorder. Dropping it checks the recorder back in.
pub struct CheckedOut<'a, K, B> {
    lane: SpinMutexGuard<'a, Lane<B>>,
    key: PhantomData<fn(K)>,
}

impl<'a, K, B> CheckedOut<'a, K, B> {
    pub(super) fn new(lane: SpinMutexGuard<'a, Lane<B>>) -> Self {
        Self {
            lane,
            key: PhantomData,
        }
    }

    /// The recorder.
    #[inline]
    pub fn recorder(&mut self) -> Recorder<'_, K, B> {
        Recorder::new(&mut self.lane)
    }
}

impl<K, B> fmt::Debug for CheckedOut<'_, K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CheckedOut")
            .field("number", &self.lane.number)
            .finish()
    }
}

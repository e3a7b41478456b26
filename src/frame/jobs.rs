//! Jobs: runs of visible objects, each with a recorder.

use core::ops::Range;
use core::{fmt, mem};

use super::{Views, Visibility};
use crate::record::{Recorder, Recorders};

/// One visible object, as a job hands it over.
#[derive(Debug)]
#[non_exhaustive]
pub struct Visit<'a, T> {
    /// The object's place in the scene's slice.
    pub index: usize,
    /// The object.
    pub object: &'a mut T,
    /// The views that see it: at least one.
    pub views: Views<'a>,
}

/// The jobs of one frame. [`run`](Self::run) them here, `par_run` them on rayon, or iterate and
/// give each [`Job`] to your own job system.
#[must_use = "nothing is recorded until the jobs are run"]
pub struct Jobs<'a, T, K, B> {
    visibility: &'a Visibility,
    numbers: Range<usize>,
    /// The objects of these jobs, from number `first_object` on.
    objects: &'a mut [T],
    first_object: usize,
    recorders: Recorders<'a, K, B>,
}

impl<'a, T, K, B> Jobs<'a, T, K, B> {
    pub(super) fn new(
        visibility: &'a Visibility,
        objects: &'a mut [T],
        recorders: Recorders<'a, K, B>,
    ) -> Self {
        let numbers = 0..visibility.job_starts.len() - 1;
        Self {
            visibility,
            numbers,
            objects,
            first_object: 0,
            recorders,
        }
    }

    /// Visits every visible object once, in order, on this thread.
    pub fn run(self, mut visit: impl FnMut(Visit<'_, T>, &mut Recorder<'_, K, B>)) {
        self.for_each(|job| job.run(&mut visit));
    }

    /// Visits every visible object once, on rayon's global pool, or on yours when called inside
    /// its `install`.
    #[cfg(feature = "rayon")]
    pub fn par_run(self, visit: impl Fn(Visit<'_, T>, &mut Recorder<'_, K, B>) + Sync)
    where
        T: Send,
    {
        self.fork(&visit);
    }

    #[cfg(feature = "rayon")]
    fn fork(mut self, visit: &(impl Fn(Visit<'_, T>, &mut Recorder<'_, K, B>) + Sync))
    where
        T: Send,
    {
        if self.len() <= 1 {
            return self.run(visit);
        }
        let front = self.take_front(self.len() / 2);
        rayon::join(|| front.fork(visit), || self.fork(visit));
    }

    fn take_front(&mut self, count: usize) -> Self {
        let Self {
            visibility,
            first_object,
            ..
        } = *self;
        let numbers = self.numbers.start..self.numbers.start + count;
        let end = visibility.seen.get(visibility.job_starts[numbers.end]);
        let len = end.map_or(self.objects.len(), |end| end - first_object);
        let (objects, rest) = mem::take(&mut self.objects).split_at_mut(len);
        (self.numbers.start, self.objects, self.first_object) =
            (numbers.end, rest, first_object + len);
        Self {
            visibility,
            numbers,
            objects,
            first_object,
            recorders: self.recorders.take_front(count),
        }
    }
}

impl<'a, T, K, B> Iterator for Jobs<'a, T, K, B> {
    type Item = Job<'a, T, K, B>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.numbers.is_empty() {
            return None;
        }
        let Self {
            visibility,
            numbers,
            objects,
            first_object,
            recorders,
        } = self.take_front(1);
        let seen = &visibility.seen
            [visibility.job_starts[numbers.start]..visibility.job_starts[numbers.end]];
        Some(Job {
            visibility,
            seen,
            objects,
            first_object,
            recorder: recorders.into_iter().next()?,
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.numbers.size_hint()
    }
}

impl<T, K, B> ExactSizeIterator for Jobs<'_, T, K, B> {}

impl<T, K, B> fmt::Debug for Jobs<'_, T, K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jobs")
            .field("numbers", &self.numbers)
            .finish_non_exhaustive()
    }
}

/// One share of a frame. It shares nothing mutable with the others, and can run on any thread.
#[must_use = "nothing is recorded until the job is run"]
pub struct Job<'a, T, K, B> {
    visibility: &'a Visibility,
    seen: &'a [usize],
    objects: &'a mut [T],
    first_object: usize,
    recorder: Recorder<'a, K, B>,
}

impl<T, K, B> Job<'_, T, K, B> {
    /// The indices of the objects that it will visit, ascending.
    pub fn objects(&self) -> &[usize] {
        self.seen
    }

    /// Visits each of its objects once, in order.
    pub fn run(mut self, mut visit: impl FnMut(Visit<'_, T>, &mut Recorder<'_, K, B>)) {
        crate::profile::scope!("record");
        for &index in self.seen {
            let object = &mut self.objects[index - self.first_object];
            visit(
                Visit {
                    index,
                    object,
                    views: self.visibility.views_of(index),
                },
                &mut self.recorder,
            );
        }
    }
}

impl<T, K, B> fmt::Debug for Job<'_, T, K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job")
            .field("objects", &self.seen.len())
            .finish_non_exhaustive()
    }
}

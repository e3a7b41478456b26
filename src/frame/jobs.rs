//! Jobs: runs of visible objects, each with a recorder.

use crate::{Binder, CommandBuffer, Decoder, SortKey};
use core::ops::Range;
use core::{fmt, mem};

use super::{Views, Visibility};
use crate::record::{Recorder, Recorders};

impl Visibility {
    /// Drops the objects that no view sees, and splits the rest into `count` jobs, taking an
    /// object's cost to be the number of views that see it.
    ///
    /// A job is a run of consecutive objects with a recorder of its own, so equal keys run in the
    /// order of their objects, whatever `count` and the threads are. Use a few jobs for each
    /// thread, to make up for inexact costs.
    ///
    /// The jobs take the recorders after the last one that holds commands, and never recorder 0.
    /// Afterwards, record only through recorder 0 or further jobs: with any other recorder, the
    /// order of equal keys would depend on `count`.
    ///
    /// # Panics
    /// If `count` is 0, or `objects` has another length than in the last cull.
    #[track_caller]
    pub fn jobs<'a, T, K: SortKey, D: Decoder<K>, B: Binder>(
        &'a mut self,
        count: usize,
        objects: &'a mut [T],
        buffer: &'a mut CommandBuffer<K, D, B>,
    ) -> Jobs<'a, T, K, B> {
        self.jobs_by_cost(count, objects, buffer, |_, views| {
            views.len().try_into().unwrap_or(u32::MAX)
        })
    }

    /// [`jobs`](Self::jobs) with your own `cost` for each visible object, in any unit. A cost of
    /// 0 counts as 1.
    ///
    /// # Panics
    /// If `count` is 0, or `objects` has another length than in the last cull.
    #[track_caller]
    pub fn jobs_by_cost<'a, T, K: SortKey, D: Decoder<K>, B: Binder>(
        &'a mut self,
        count: usize,
        objects: &'a mut [T],
        buffer: &'a mut CommandBuffer<K, D, B>,
        cost: impl FnMut(&T, Views<'_>) -> u32,
    ) -> Jobs<'a, T, K, B> {
        assert!(count > 0, "a frame needs at least one job");
        assert!(
            objects.len() == self.objects,
            "{} objects were given, but {} were culled; cull again after changing the scene",
            objects.len(),
            self.objects
        );
        let recorders = buffer.unused_recorders(count);
        let total = self.add_up_costs(objects, cost);
        self.job_starts.clear();
        self.job_starts.extend((0..=count).map(|job| {
            let share = (u128::from(total) * job as u128 / count as u128) as u64;
            self.cost_before.partition_point(|&before| before < share)
        }));
        Jobs::new(self, objects, recorders)
    }
}

/// One visible object, as a job hands it over.
#[derive(Debug)]
#[non_exhaustive]
pub struct Visit<'a, T> {
    /// The object's index in the scene's slice.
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
    fn new(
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

/// One part of a frame's work. It shares nothing mutable with the others, and can run on any
/// thread.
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

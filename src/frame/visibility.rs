//! Which views see which objects, and how the work on those is divided.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::fmt;

use super::cull::cull;
use super::view::{Mask, VIEWS_PER_MASK};
use super::{Jobs, Sphere, View, Views};
use crate::{Binder, CommandBuffer, Decoder, SortKey};

/// The result of culling a scene against all its views. Keep it between frames: it reuses its
/// memory.
#[derive(Default)]
pub struct Visibility {
    views: Vec<View>,
    objects: usize,
    /// For each object in turn, a bit for each view.
    masks: Vec<Mask>,
    /// The objects that some view sees, as of the last split into jobs.
    pub(super) seen: Vec<usize>,
    /// For each of `seen`, the cost of all before it.
    cost_before: Vec<u64>,
    /// Where each job starts in `seen`, and where the last ends.
    pub(super) job_starts: Vec<usize>,
}

impl Visibility {
    /// A visibility with no views and no objects.
    pub fn new() -> Self {
        Self::default()
    }

    /// Tests the `bounds` of each object against all `views`, of which there may be any number.
    ///
    /// The test is conservative: an object that a view sees is never dropped, one just outside a
    /// corner of the frustum may be kept, and so is one whose bounds are NaN or infinite.
    pub fn cull<T>(&mut self, views: &[View], objects: &[T], bounds: impl Fn(&T) -> Sphere) {
        crate::profile::scope!("cull");
        if self.resize(views, objects.len()) > 0 {
            cull(views, objects, bounds, &mut self.masks);
        }
        self.objects = objects.len();
    }

    /// [`cull`](Self::cull) on the current rayon pool, with the identical result.
    #[cfg(feature = "rayon")]
    pub fn par_cull<T: Sync>(
        &mut self,
        views: &[View],
        objects: &[T],
        bounds: impl Fn(&T) -> Sphere + Sync,
    ) {
        use rayon::prelude::*;
        /// Enough work to be worth handing to another thread.
        const OBJECTS_PER_TASK: usize = 8192;

        crate::profile::scope!("cull");
        let words = self.resize(views, objects.len());
        if words > 0 {
            (objects.par_chunks(OBJECTS_PER_TASK))
                .zip(self.masks.par_chunks_mut(OBJECTS_PER_TASK * words))
                .for_each(|(objects, masks)| cull(views, objects, &bounds, masks));
        }
        self.objects = objects.len();
    }

    /// Forgets the last cull, so that a panic during this one leaves no half-written masks in use.
    /// Returns the number of words in each object's mask.
    fn resize(&mut self, views: &[View], objects: usize) -> usize {
        self.objects = 0;
        let words = views.len().div_ceil(VIEWS_PER_MASK);
        self.masks.resize(objects.saturating_mul(words), 0);
        views.clone_into(&mut self.views);
        words
    }

    /// The views that see object number `index`.
    ///
    /// # Panics
    /// If the last cull had no such object.
    #[inline]
    #[track_caller]
    pub fn views_of(&self, index: usize) -> Views<'_> {
        assert!(
            index < self.objects,
            "object {index} was not culled (the last cull had {})",
            self.objects
        );
        let words = self.views.len().div_ceil(VIEWS_PER_MASK);
        Views::new(&self.masks[index * words..][..words], &self.views)
    }

    /// Drops the objects that no view sees, and splits the rest into `count` jobs, taking an
    /// object's cost to be the number of views that see it.
    ///
    /// A job is a run of consecutive objects with a recorder of its own, so equal keys run in
    /// the order of their objects, whatever `count` and the threads are. A few jobs for each
    /// thread even out what the costs miss.
    ///
    /// The jobs take the recorders after the last one that holds commands, and never recorder 0.
    /// Afterwards, record only through recorder 0 or further jobs: where another recorder's
    /// commands fall among equal keys would depend on `count`.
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

    /// Lists the visible objects, and returns their total cost.
    fn add_up_costs<T>(
        &mut self,
        objects: &[T],
        mut cost: impl FnMut(&T, Views<'_>) -> u32,
    ) -> u64 {
        self.seen.clear();
        self.cost_before.clear();
        let words = self.views.len().div_ceil(VIEWS_PER_MASK).max(1);
        let mut total = 0;
        for (index, (object, mask)) in objects
            .iter()
            .zip(self.masks.chunks_exact(words))
            .enumerate()
        {
            let views = Views::new(mask, &self.views);
            if !views.is_empty() {
                self.seen.push(index);
                self.cost_before.push(total);
                total += u64::from(cost(object, views).max(1));
            }
        }
        total
    }
}

impl fmt::Debug for Visibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Visibility")
            .field("views", &self.views.len())
            .field("objects", &self.objects)
            .finish_non_exhaustive()
    }
}

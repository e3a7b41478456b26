//! Which views see which objects, and how the work on those is divided.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::fmt;

use super::cull::cull;
use super::view::{Mask, VIEWS_PER_MASK};
use super::{Sphere, View, Views};

/// The result of culling a scene against all its views. Keep it between frames: it reuses its
/// memory.
#[derive(Default)]
pub struct Visibility {
    views: Vec<View>,
    pub(super) objects: usize,
    /// For each object in turn, a bit for each view.
    masks: Vec<Mask>,
    /// The objects that some view sees, as of the last split into jobs.
    pub(super) seen: Vec<usize>,
    /// For each of `seen`, the cost of all before it.
    pub(super) cost_before: Vec<u64>,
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

    /// Lists the visible objects, and returns their total cost.
    pub(super) fn add_up_costs<T>(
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

//! Updating many objects from several threads.

use core::{fmt, mem};
use smallvec::SmallVec;

use super::edit::{DeferredEdits, World};
use super::paged::{PAGE_LEN, Page};
use super::records::{ObjectHandle, ObjectIndex, Records};
use crate::frame::Sphere;
use bytemuck::Pod;

/// An update of more parts allocates.
const INLINE_PARTS: usize = 64;

/// Some of a world's objects, for one thread to change, from [`World::update`].
pub struct WorldPart<'a, T> {
    records: &'a Records,
    first_index: usize,
    pages: &'a mut [Page<T>],
    deferred: &'a mut DeferredEdits,
}

/// One object of a [`WorldPart`].
pub struct ObjectMut<'a, T> {
    handle: ObjectHandle,
    data: &'a mut T,
    deferred: &'a mut DeferredEdits,
}

impl<T: Pod + Send + Sync> World<T> {
    /// Divides the objects into `parts`, and lets `work` hand those to threads of its choice.
    ///
    /// ```
    /// # use command_buffer::{frame::Sphere, gl::*, world::*};
    /// # #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    /// # #[repr(C)]
    /// # struct Flake { position: [f32; 3] }
    /// # command_buffer::row_layout!(Flake { position: Float3 });
    /// fn fall(world: &mut World<Flake>) {
    ///     use rayon::prelude::*;
    ///     world.update(rayon::current_num_threads(), |parts| {
    ///         parts.par_iter_mut().for_each(|part| {
    ///             part.for_each(|mut flake| {
    ///                 let [x, y, z] = flake.data().position;
    ///                 let position = [x, y - 0.1, z];
    ///                 flake.set_data(Flake { position });
    ///                 flake.set_bounds(Sphere::new(position, 0.5));
    ///             })
    ///         })
    ///     });
    /// }
    /// ```
    ///
    /// # Panics
    /// If `parts` is 0.
    #[track_caller]
    pub fn update<R>(
        &mut self,
        parts: usize,
        work: impl FnOnce(&mut [WorldPart<'_, T>]) -> R,
    ) -> R {
        assert!(parts > 0, "a world divides into at least one part");
        let len = self.deferred.len().max(parts);
        self.deferred.resize_with(len, DeferredEdits::default);
        let guard = ApplyGuard(self);
        let (records, mut rest) = (&guard.0.records, guard.0.rows.values.pages_mut());
        let mut first_index = 0;
        let deferred = guard.0.deferred.iter_mut().zip((1..=parts).rev());
        let mut parts: SmallVec<[_; INLINE_PARTS]> = SmallVec::new();
        for (deferred, parts_left) in deferred {
            let (share, pages) = (rest.len().div_ceil(parts_left), mem::take(&mut rest));
            let (pages, later) = pages.split_at_mut(share);
            rest = later;
            parts.push(WorldPart {
                records,
                first_index,
                pages,
                deferred,
            });
            first_index += share * PAGE_LEN;
        }
        work(&mut parts)
    }
}

/// Applies the deferred edits, even if the work panics, so that no change is half made.
struct ApplyGuard<'a, T: Pod + Send + Sync>(&'a mut World<T>);

impl<T: Pod + Send + Sync> Drop for ApplyGuard<'_, T> {
    fn drop(&mut self) {
        let world = &mut *self.0;
        let mut parts = mem::take(&mut world.deferred);
        for part in &mut parts {
            (part.changed_rows.drain(..)).for_each(|index| world.rows.mark(index));
            for (index, bounds) in part.bounds.drain(..) {
                world.move_lane(index, world.records.lane(index), bounds);
            }
        }
        world.deferred = parts;
    }
}

impl<T> WorldPart<'_, T> {
    /// Visits each of its objects.
    #[inline]
    pub fn for_each(&mut self, mut visit: impl FnMut(ObjectMut<'_, T>)) {
        let rows = self.pages.iter_mut().flat_map(|page| page.iter_mut());
        rows.zip(self.first_index as u32..)
            .for_each(|(data, index)| {
                if let Some(handle) = self.records.handle(ObjectIndex(index)) {
                    let deferred = &mut *self.deferred;
                    visit(ObjectMut {
                        handle,
                        data,
                        deferred,
                    });
                }
            });
    }

    /// An object, unless it is in another part or the handle is stale. So each thread can go through
    /// one list of changes, and make those that are its own.
    #[inline]
    pub fn get_mut(&mut self, handle: ObjectHandle) -> Option<ObjectMut<'_, T>> {
        let offset = handle.index().get().checked_sub(self.first_index)?;
        let data = &mut self.pages.get_mut(offset / PAGE_LEN)?[offset % PAGE_LEN];
        self.records.find(handle).map(|_| ObjectMut {
            handle,
            data,
            deferred: self.deferred,
        })
    }
}

impl<T> ObjectMut<'_, T> {
    /// Which object it is.
    #[inline]
    pub fn handle(&self) -> ObjectHandle {
        self.handle
    }

    /// Its data.
    #[inline]
    pub fn data(&self) -> &T {
        self.data
    }

    /// As [`World::set_data`].
    #[inline]
    pub fn set_data(&mut self, data: T) {
        *self.data = data;
        self.deferred.changed_rows.push(self.handle.index());
    }

    /// As [`World::set_bounds`].
    #[inline]
    pub fn set_bounds(&mut self, bounds: Sphere) {
        self.deferred.bounds.push((self.handle.index(), bounds));
    }
}

impl<T> fmt::Debug for WorldPart<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indices = self.first_index..self.first_index + self.pages.len() * PAGE_LEN;
        f.debug_struct("WorldPart")
            .field("indices", &indices)
            .finish()
    }
}

impl<T> fmt::Debug for ObjectMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ObjectMut").field(&self.handle).finish()
    }
}

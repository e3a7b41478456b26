//! The world itself: inserting objects, changing them and removing them.

use alloc::vec::Vec;
use core::fmt;

use super::bins::Bins;
use super::changes::{ChangeQueue, Rows};
use super::error::WorldError;
use super::group::{Lane, Member};
use super::groups::Groups;
use super::jobs::Jobs;
use super::levels::DetailLevels;
use super::object::{Appearance, Object, ViewMask};
use super::records::{ObjectHandle, ObjectIndex, Records};
use crate::backend::Handle;
use crate::frame::Sphere;
use crate::key::MaterialHandle;
use bytemuck::Pod;

/// Of many objects, each one's group is fetched this many ahead, and its record twice as many.
const LOOK_AHEAD: usize = 8;

/// Objects that are kept between frames, and shared by all views. `T` is an object's data, which
/// shaders read from a table; only the rows that change are uploaded.
///
/// A backend makes it, with its `create_world`. From then on it needs
/// no backend, so it can live on any thread. Each frame, [`record`](Self::record) culls it and adds
/// its draws to an ordinary buffer.
///
/// An edit takes amortised constant time, however many objects there are. Inserting an object, or
/// changing its mesh, material or mask, also searches an ordered map of the combinations in use.
pub struct World<T> {
    pub(super) records: Records,
    pub(super) rows: Rows<T>,
    pub(super) groups: Groups,
    pub(super) bins: Bins,
    pub(super) jobs: Jobs,
    /// One for each part of an update.
    pub(super) deferred: Vec<DeferredEdits>,
    pub(super) table: Handle,
}

/// What one part of an update leaves for the end, since the parts share it.
#[derive(Default)]
#[repr(align(128))] // So that no two threads write to one cache line.
pub(super) struct DeferredEdits {
    pub changed_rows: Vec<ObjectIndex>,
    pub bounds: Vec<(ObjectIndex, Sphere)>,
}

impl<T: Pod + Send + Sync> World<T> {
    /// A world for a table that the backend fills from `queue`.
    #[doc(hidden)]
    pub fn __new(table: Handle, queue: ChangeQueue) -> Self {
        Self {
            records: Records::new(),
            rows: Rows::new(queue),
            groups: Groups::default(),
            bins: Bins::default(),
            jobs: Jobs::default(),
            deferred: Vec::new(),
            table,
        }
    }

    /// The number of objects, visible or not.
    pub fn len(&self) -> usize {
        self.records.objects()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether a handle refers to one of its objects.
    pub fn contains(&self, object: ObjectHandle) -> bool {
        self.records.find(object).is_some()
    }

    /// The object that currently has this index. Use it for picking, with an index that a shader
    /// has written.
    pub fn handle(&self, index: usize) -> Option<ObjectHandle> {
        let index = (index < self.records.indices()).then_some(ObjectIndex(index as u32))?;
        self.records.handle(index)
    }

    /// Grows the table on the GPU to hold this many objects in total, at its next upload. Without
    /// this it grows by half whenever it is full, and the GPU copies it. On wgpu the table is a
    /// buffer of yours, and this only checks its size.
    pub fn reserve(&mut self, objects: usize) -> Result<(), WorldError> {
        self.check_room(objects)?;
        self.rows.capacity = self.rows.capacity.max(objects);
        Ok(())
    }

    fn check_room(&self, objects: usize) -> Result<(), WorldError> {
        let limit = self.rows.limit();
        (objects <= limit)
            .then_some(())
            .ok_or(WorldError::Full { limit })
    }

    /// Adds an object. Where depth does not order two objects of one mesh, material and mask, the
    /// one that was inserted later is drawn later, whatever has been edited since.
    pub fn insert(&mut self, object: Object<T>) -> Result<ObjectHandle, WorldError> {
        self.check_room(self.len() + 1)?;
        check_levels(&object.appearance.meshes)?;
        let handle = self.records.insert();
        let (index, has_levels) = (handle.index(), object.appearance.meshes.count() > 1);
        self.rows.grow(self.records.indices());
        self.rows.set(index, object.data);
        let position = (self.bins).insert(
            (index, true),
            object.appearance,
            &self.records,
            &mut self.groups,
        );
        let lane = self.groups.insert(Member {
            bounds: object.bounds,
            position,
            is_visible: object.is_visible,
            has_levels,
        });
        self.records.set_lane(index, lane);
        Ok(handle)
    }

    /// Removes an object, and returns its data. Frames that have been recorded still draw it.
    pub fn remove(&mut self, object: ObjectHandle) -> Result<T, WorldError> {
        let member = self.groups.remove(self.lane(object)?);
        self.bins.remove(member.position);
        self.records.remove(object.index());
        Ok(self.rows.values[object.index().get()])
    }

    #[inline]
    fn lane(&self, object: ObjectHandle) -> Result<Lane, WorldError> {
        (self.records.find(object)).ok_or(WorldError::StaleObject(object))
    }

    /// An object's data.
    #[inline]
    pub fn data(&self, object: ObjectHandle) -> Result<&T, WorldError> {
        self.lane(object)
            .map(|_| &self.rows.values[object.index().get()])
    }

    /// An object's bounds.
    pub fn bounds(&self, object: ObjectHandle) -> Result<Sphere, WorldError> {
        self.lane(object).map(|lane| self.groups.sphere(lane))
    }

    /// Whether views may draw an object.
    pub fn is_visible(&self, object: ObjectHandle) -> Result<bool, WorldError> {
        self.lane(object).map(|lane| self.groups.is_visible(lane))
    }

    /// Changes an object's data. If that moves it, [`set_bounds`](Self::set_bounds) too.
    #[inline]
    pub fn set_data(&mut self, object: ObjectHandle, data: T) -> Result<(), WorldError> {
        self.lane(object)
            .map(|_| self.rows.set(object.index(), data))
    }

    /// Changes the sphere that an object is culled by. Its centre also gives the object's depth and
    /// its level of detail. With a NaN or an infinite radius, every view sees the object.
    #[inline]
    pub fn set_bounds(&mut self, object: ObjectHandle, bounds: Sphere) -> Result<(), WorldError> {
        self.lane(object)
            .map(|lane| self.move_lane(object.index(), lane, bounds))
    }

    /// Moves many objects. `step` gets each one's position in `objects` and its data to change, and
    /// returns its new bounds. In a large world this is several times as fast as a call for each
    /// object, since it prefetches their memory.
    ///
    /// A stale handle is skipped, and the first is returned as an error once the others have moved.
    #[inline]
    pub fn move_objects(
        &mut self,
        objects: &[ObjectHandle],
        mut step: impl FnMut(usize, &mut T) -> Sphere,
    ) -> Result<(), WorldError> {
        // Objects that are this close together lie in memory that the CPU fetches by itself.
        let are_scattered = objects.len() < self.len() / 4;
        let mut result = Ok(());
        for (number, &object) in objects.iter().enumerate() {
            if let Some(&later) = objects
                .get(number + 2 * LOOK_AHEAD)
                .filter(|_| are_scattered)
            {
                self.records.prefetch(later);
                self.rows.values.prefetch(later.index().get());
                let sooner = self.records.find(objects[number + LOOK_AHEAD]);
                sooner
                    .into_iter()
                    .for_each(|lane| self.groups.prefetch(lane));
            }
            match self.lane(object) {
                Ok(lane) => {
                    let bounds = step(number, self.rows.edit(object.index()));
                    self.move_lane(object.index(), lane, bounds);
                }
                Err(error) => result = result.and(Err(error)),
            }
        }
        result
    }

    #[inline]
    pub(super) fn move_lane(&mut self, index: ObjectIndex, lane: Lane, bounds: Sphere) {
        if let Some(lane) = self.groups.set_sphere(lane, bounds) {
            self.records.set_lane(index, lane);
        }
    }

    /// Hides or shows an object, in all views.
    pub fn set_visible(
        &mut self,
        object: ObjectHandle,
        is_visible: bool,
    ) -> Result<(), WorldError> {
        self.lane(object)
            .map(|lane| self.groups.set_visible(lane, is_visible))
    }

    /// Gives an object another mesh, or other [`DetailLevels`].
    pub fn set_mesh(
        &mut self,
        object: ObjectHandle,
        mesh: impl Into<DetailLevels>,
    ) -> Result<(), WorldError> {
        let meshes = mesh.into();
        check_levels(&meshes)?;
        self.change_appearance(object, |appearance| appearance.meshes = meshes)
    }

    /// Gives an object another material.
    pub fn set_material(
        &mut self,
        object: ObjectHandle,
        material: MaterialHandle,
    ) -> Result<(), WorldError> {
        self.change_appearance(object, |appearance| appearance.material = material)
    }

    /// Changes which views draw an object.
    pub fn set_mask(&mut self, object: ObjectHandle, mask: ViewMask) -> Result<(), WorldError> {
        self.change_appearance(object, |appearance| appearance.mask = mask)
    }

    fn change_appearance(
        &mut self,
        object: ObjectHandle,
        change: impl FnOnce(&mut Appearance),
    ) -> Result<(), WorldError> {
        let lane = self.lane(object)?;
        let position = self.groups.position(lane);
        let mut appearance = self.bins.appearance(position).clone();
        change(&mut appearance);
        if appearance != *self.bins.appearance(position) {
            self.groups
                .set_has_levels(lane, appearance.meshes.count() > 1);
            self.bins.remove(position);
            let moved = (object.index(), false);
            let position = (self.bins).insert(moved, appearance, &self.records, &mut self.groups);
            self.groups.set_position(lane, position);
        }
        Ok(())
    }
}

fn check_levels(levels: &DetailLevels) -> Result<(), WorldError> {
    levels
        .are_ordered()
        .then_some(())
        .ok_or(WorldError::UnorderedLevels)
}

impl<T> fmt::Debug for World<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("World")
            .field("objects", &self.records.objects())
            .finish_non_exhaustive()
    }
}

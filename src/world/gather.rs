//! The two steps of a view: culling marks the objects that it sees, and gathering lists them.
//!
//! Each step is cut into jobs that only read the world, so any threads can run them.

use alloc::vec::Vec;
use core::ops::Range;

use super::bins::{Bin, BinId, Bins};
use super::commands::{DrawObject, ObjectBatch};
use super::group::{Group, GroupId, slots};
use super::groups::Groups;
use super::marks::{Marks, WORD_BITS};
use super::records::{ObjectIndex, Records};
use super::view::WorldView;
use crate::frame::{BLOCK, LaneTest};
use crate::key::{MaterialHandle, MaterialPass};
use crate::prefetch::Cache;

/// A group's members are fetched this many groups before they are tested.
const LOOK_AHEAD: usize = 4;

/// All of a world that a view reads.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub records: &'a Records,
    pub groups: &'a Groups,
    pub bins: &'a Bins,
}

/// One job's share of the culling.
#[derive(Default)]
pub(super) struct Culling {
    pub marks: Marks,
    /// The groups that the view may see, and whether it sees all of each.
    groups: Vec<(GroupId, bool)>,
}

impl Culling {
    /// Marks the visible objects of every `jobs`-th block of groups, from block number `job` on.
    pub fn run(&mut self, scene: Scene<'_>, view: &WorldView, (job, jobs): (usize, usize)) {
        let (test, frustum) = (LaneTest::fastest(), view.view.frustum());
        let (positions, levels) = scene.bins.extent();
        self.marks.reset(positions, levels);
        self.groups.clear();
        self.groups
            .reserve(scene.groups.bounds().len() * BLOCK / jobs);
        for (block, bounds) in (scene.groups.bounds().iter().enumerate().skip(job)).step_by(jobs) {
            let seen = slots(test.run(&bounds.spheres, &view.view) & bounds.in_use);
            self.groups.extend(seen.map(|slot| {
                let id = GroupId((block * BLOCK + slot) as u32);
                (id, frustum.encloses(bounds.spheres.get(slot)))
            }));
        }
        for (number, &(id, is_inside)) in self.groups.iter().enumerate() {
            if let Some(&(later, is_inside)) = self.groups.get(number + LOOK_AHEAD) {
                let bytes = match is_inside {
                    true => core::mem::offset_of!(Group, spheres),
                    false => size_of::<Group>(),
                };
                Cache::L1
                    .prefetch_lines(core::ptr::from_ref(scene.groups.get(later)).cast(), bytes);
            }
            let group = scene.groups.get(id);
            let seen = match is_inside {
                true => group.visible,
                false => group.visible & test.run(&group.spheres, &view.view),
            };
            for slot in slots(seen & !group.with_levels) {
                self.marks.set(group.positions[slot], 0);
            }
            for slot in slots(seen & group.with_levels) {
                let position = group.positions[slot];
                let distance = view.distance(group.spheres.get(slot).center);
                let meshes = &scene.bins.appearance(position).meshes;
                self.marks.set(position, meshes.level_at(distance));
            }
        }
    }
}

/// Neighbouring batches that have one material, and whose meshes share buffers.
#[derive(Clone, Copy)]
pub(super) struct BatchRun {
    pub material: MaterialHandle,
    pub mesh_group: u32,
    first_batch: usize,
    first_index: usize,
}

impl BatchRun {
    /// Whether a batch with this material, and a mesh of this group, belongs to it.
    #[inline(always)]
    pub fn continues(&self, material: MaterialHandle, mesh_group: u32) -> bool {
        MaterialPass::from(self.material) == material.into() && self.mesh_group == mesh_group
    }
}

/// An object that gets a key of its own.
#[derive(Clone, Copy)]
pub(super) struct SingleDraw {
    pub material: MaterialHandle,
    pub depth: f32,
    pub command: DrawObject,
}

/// One job's share of the gathering, and what it has found.
#[derive(Default)]
pub(super) struct Gathering {
    /// Its part of the bins' order.
    pub bins: Range<usize>,
    pub singles: Vec<SingleDraw>,
    runs: Vec<BatchRun>,
    batches: Vec<ObjectBatch>,
    indices: Vec<ObjectIndex>,
    unordered: Vec<ObjectIndex>,
}

impl Gathering {
    /// How many objects it has found.
    pub fn len(&self) -> usize {
        self.indices.len() + self.singles.len()
    }

    /// Each run, with its batches and their indices.
    pub fn runs(&self) -> impl Iterator<Item = (BatchRun, &[ObjectBatch], &[ObjectIndex])> {
        let starts = (self.runs.iter().skip(1)).map(|run| (run.first_batch, run.first_index));
        let ends = starts.chain([(self.batches.len(), self.indices.len())]);
        self.runs.iter().zip(ends).map(|(run, (batches, indices))| {
            let indices = &self.indices[run.first_index..indices];
            (*run, &self.batches[run.first_batch..batches], indices)
        })
    }

    pub fn run(&mut self, scene: Scene<'_>, view: &WorldView, marks: &Marks) {
        self.singles.clear();
        self.runs.clear();
        self.batches.clear();
        self.indices.clear();
        let order: &[BinId] = &scene.bins.order()[self.bins.clone()];
        for (number, &id) in order.iter().enumerate() {
            // A bin is fetched first, and then the list that it points to.
            if let Some(&later) = order.get(number + 4 * LOOK_AHEAD) {
                let bin = core::ptr::from_ref(scene.bins.get(later));
                Cache::L1.prefetch_object(bin.cast(), size_of::<Bin>());
                let sooner = scene.bins.get(order[number + 2 * LOOK_AHEAD]);
                Cache::L1.prefetch(sooner.objects.as_ptr().cast());
            }
            let bin = scene.bins.get(id);
            if bin.appearance.mask.meets(view.mask) {
                for level in 0..bin.appearance.meshes.count() {
                    self.add_level(scene, view, marks, (bin, level));
                }
            }
        }
    }

    /// Lists the objects of a bin that are seen at one level of detail.
    #[inline(always)]
    fn add_level(
        &mut self,
        scene: Scene<'_>,
        view: &WorldView,
        marks: &Marks,
        (bin, level): (&Bin, usize),
    ) {
        let Some(mesh) = bin.appearance.meshes.mesh(level) else {
            return;
        };
        let first_index = self.indices.len();
        for (word, objects) in bin.objects.chunks(WORD_BITS).enumerate() {
            let mut seen = marks.word(level, bin.start as usize + word * WORD_BITS, objects.len());
            if seen == u64::MAX {
                self.indices.extend_from_slice(objects);
                continue;
            }
            self.indices.extend((0..seen.count_ones()).map(|_| {
                let object = objects[seen.trailing_zeros() as usize];
                seen &= seen - 1;
                object
            }));
        }
        let len = (self.indices.len() - first_index) as u32;
        if len == 0 {
            return;
        }
        if (bin.ordered as usize) < bin.objects.len() {
            self.restore_order(scene, marks, (bin, level), first_index);
        }
        let material = view.material(bin.appearance.material);
        if material.needs_key_for_each_draw() {
            return self
                .singles
                .extend(self.indices.drain(first_index..).map(|index| {
                    let center = scene.groups.sphere(scene.records.lane(index)).center;
                    SingleDraw {
                        material,
                        depth: view.view.depth(center),
                        command: DrawObject { mesh, index },
                    }
                }));
        }
        let mesh_group = mesh.handle.group();
        if !(self.runs.last()).is_some_and(|run| run.continues(material, mesh_group)) {
            self.runs.push(BatchRun {
                material,
                mesh_group,
                first_batch: self.batches.len(),
                first_index,
            });
        }
        self.batches.push(ObjectBatch { mesh, len });
    }

    /// Puts the indices from `first` on in the order of their insertion. Only the last few, which
    /// come from the end of the bin, can be out of order.
    #[inline(never)]
    fn restore_order(
        &mut self,
        scene: Scene<'_>,
        marks: &Marks,
        (bin, level): (&Bin, usize),
        first: usize,
    ) {
        let serial = |&object: &ObjectIndex| scene.records.serial(object);
        let late = (bin.ordered as usize..bin.objects.len())
            .filter(|offset| marks.word(level, bin.start as usize + offset, 1) == 1);
        self.unordered.clear();
        self.unordered
            .extend(late.map(|offset| bin.objects[offset]));
        self.unordered.sort_unstable_by_key(serial);
        let indices = &mut self.indices[first..];
        let mut end = indices.len() - self.unordered.len();
        for (earlier, object) in self.unordered.iter().enumerate().rev() {
            let place = indices[..end].partition_point(|other| serial(other) < serial(object));
            indices.copy_within(place..end, place + earlier + 1);
            indices[place + earlier] = *object;
            end = place;
        }
    }
}

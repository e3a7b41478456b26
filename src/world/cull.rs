//! The first step of a view: marking the objects that it sees.

use alloc::vec::Vec;

use super::bins::Bins;
use super::group::{Group, GroupId, slots};
use super::groups::Groups;
use super::marks::Marks;
use super::records::Records;
use super::view::WorldView;
use crate::frame::{BLOCK, LaneTest};
use crate::prefetch::Cache;

/// A group's members are fetched this many groups before they are tested.
const LOOK_AHEAD: usize = 6;

/// All of a world that a view reads. Its jobs change none of it, so any threads can run them.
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
        let mut marker =
            (self.marks).reset(scene.bins.objects().len(), scene.bins.order().levels());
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
                marker.set(group.positions[slot], 0);
            }
            for slot in slots(seen & group.with_levels) {
                let position = group.positions[slot];
                let distance = view.distance(group.spheres.get(slot).center);
                let meshes = &scene.bins.appearance(position).meshes;
                marker.set(position, meshes.level_at(distance));
            }
        }
    }
}

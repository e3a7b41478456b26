//! The bounds of all objects, in groups that culling can accept or reject whole.
//!
//! A *sorted* group holds neighbours on a space-filling curve, and has tight bounds. An object that
//! is new, or that moves out of those bounds, goes to an *unsorted* group, which takes constant time.
//! Views always test the objects of those one by one. Each frame tidies a few groups, and moves the
//! objects that have come to rest into sorted ones. So objects that keep moving are never sorted,
//! and never widen the bounds of those that stand still.
//!
//! How objects are grouped changes only the speed, and never which of them a view sees.

use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};
use core::mem;
use core::ops::Bound;

use super::group::{EVERYWHERE, Group, GroupId, Lane, Member, is_sortable, slots};
use super::marks::Position;
use super::morton::SpatialKey;
use crate::frame::{BLOCK, Block, Sphere};
use crate::prefetch::Cache;

/// Every group is tidied once in this many frames.
pub(super) const TIDY_FRAMES: usize = 64;
/// A group with fewer members is dissolved.
const MIN_MEMBERS: u32 = 26;
/// How much a group's bounds grow for the test, for each unit of their size and of their distance from
/// the origin. It is well above the rounding of the test of a member, so the two never disagree.
const MARGIN: f32 = 128.0 * f32::EPSILON;

/// The bounds of 64 groups.
pub(super) struct BoundsBlock {
    pub spheres: Block,
    /// A bit for each group that is in use.
    pub in_use: u64,
}

#[derive(Default)]
pub(super) struct Groups {
    /// Each has a box, so that growing the list copies little and leaves little room unused.
    #[allow(clippy::vec_box)]
    groups: Vec<Box<Group>>,
    bounds: Vec<BoundsBlock>,
    vacant: Vec<GroupId>,
    /// Each sorted group takes the keys from its own up to the next one's.
    sorted: BTreeMap<SpatialKey, GroupId>,
    /// The unsorted group that takes the next object.
    open: Option<GroupId>,
    next_to_tidy: usize,
}

impl Groups {
    #[inline]
    pub fn get(&self, id: GroupId) -> &Group {
        &self.groups[id.0 as usize]
    }

    #[inline]
    fn get_mut(&mut self, id: GroupId) -> &mut Group {
        &mut self.groups[id.0 as usize]
    }

    pub fn bounds(&self) -> &[BoundsBlock] {
        &self.bounds
    }

    #[inline]
    pub fn sphere(&self, lane: Lane) -> Sphere {
        self.get(lane.group()).spheres.get(lane.slot())
    }

    #[inline]
    pub fn position(&self, lane: Lane) -> Position {
        self.get(lane.group()).positions[lane.slot()]
    }

    pub fn is_visible(&self, lane: Lane) -> bool {
        self.get(lane.group()).visible >> lane.slot() & 1 == 1
    }

    #[inline]
    pub fn set_position(&mut self, lane: Lane, position: Position) {
        self.get_mut(lane.group()).positions[lane.slot()] = position;
    }

    pub fn set_visible(&mut self, lane: Lane, is_visible: bool) {
        set_bit(
            &mut self.get_mut(lane.group()).visible,
            lane.slot(),
            is_visible,
        );
    }

    pub fn set_has_levels(&mut self, lane: Lane, has_levels: bool) {
        set_bit(
            &mut self.get_mut(lane.group()).with_levels,
            lane.slot(),
            has_levels,
        );
    }

    /// Starts fetching what [`set_sphere`](Self::set_sphere) will touch.
    #[inline]
    pub fn prefetch(&self, lane: Lane) {
        let group = self.get(lane.group());
        Cache::L1.prefetch(core::ptr::from_ref(group).cast());
        group.spheres.prefetch(lane.slot());
    }

    /// Returns the object's new lane, if it had to leave its group.
    #[inline]
    pub fn set_sphere(&mut self, lane: Lane, sphere: Sphere) -> Option<Lane> {
        let group = self.get_mut(lane.group());
        group.spheres.set(lane.slot(), sphere);
        group.moved |= 1 << lane.slot();
        (group.is_sorted && !group.encloses(sphere)).then(|| self.unsort(lane))
    }

    /// Moves an object to the open group, and returns its new lane.
    #[inline(never)]
    fn unsort(&mut self, lane: Lane) -> Lane {
        let has_moved = self.get(lane.group()).moved >> lane.slot() & 1;
        let member = self.remove(lane);
        let lane = self.insert(member);
        self.get_mut(lane.group()).moved |= has_moved << lane.slot();
        lane
    }

    pub fn insert(&mut self, member: Member) -> Lane {
        let open = self.open.filter(|&open| !self.get(open).is_full());
        let open = open.unwrap_or_else(|| self.create());
        self.open = Some(open);
        Lane::new(open, self.get_mut(open).add(member))
    }

    /// A group that this empties is deleted when it is next tidied.
    pub fn remove(&mut self, lane: Lane) -> Member {
        self.get_mut(lane.group()).take(lane.slot())
    }

    /// Makes an empty, unsorted group.
    fn create(&mut self) -> GroupId {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.groups.push(Box::new(Group::new()));
            GroupId(self.groups.len() as u32 - 1)
        });
        let (block, slot) = (id.0 as usize / BLOCK, id.0 as usize % BLOCK);
        if block == self.bounds.len() {
            let (spheres, in_use) = (Block::new(), 0);
            self.bounds.push(BoundsBlock { spheres, in_use });
        }
        self.bounds[block].in_use |= 1 << slot;
        self.bounds[block].spheres.set(slot, EVERYWHERE);
        id
    }

    fn create_sorted(&mut self, first_key: SpatialKey) -> GroupId {
        let id = self.create();
        let group = self.get_mut(id);
        (group.is_sorted, group.first_key) = (true, first_key);
        self.sorted.insert(first_key, id);
        id
    }

    fn fit(&mut self, id: GroupId) {
        let group = self.get_mut(id);
        group.fit();
        let Sphere { center, radius } = group.bounds;
        let extent = center.iter().map(|value| value.abs()).sum::<f32>() + radius;
        // The last term covers the distances that are too small to square.
        let widened = Sphere::new(center, radius + MARGIN * extent + 1e-18);
        (self.bounds[id.0 as usize / BLOCK].spheres).set(id.0 as usize % BLOCK, widened);
    }

    /// Does one frame's share of the upkeep. `moved` is told the position and the new lane of each
    /// object that changes its group.
    pub fn tidy(&mut self, mut moved: impl FnMut(Position, Lane)) {
        for _ in 0..self.groups.len().div_ceil(TIDY_FRAMES) {
            let index = self.next_to_tidy % self.groups.len();
            self.next_to_tidy = index + 1;
            if self.bounds[index / BLOCK].in_use >> (index % BLOCK) & 1 == 1 {
                self.tidy_group(GroupId(index as u32), &mut moved);
            }
        }
    }

    fn tidy_group(&mut self, id: GroupId, moved: &mut impl FnMut(Position, Lane)) {
        let group = self.get_mut(id);
        let (is_sorted, has_shrunk) = (group.is_sorted, group.has_shrunk);
        if !is_sorted {
            for slot in slots(group.occupied & !mem::take(&mut group.moved)) {
                self.sort(Lane::new(id, slot), moved);
            }
        }
        let occupied = self.get(id).occupied;
        // The only sorted group would be made again at once.
        let is_needed = self.open == Some(id) || is_sorted && self.sorted.len() == 1;
        if occupied.count_ones() < MIN_MEMBERS && !is_needed {
            self.dissolve(id, moved);
        } else if is_sorted && has_shrunk {
            self.fit(id);
        }
    }

    fn dissolve(&mut self, id: GroupId, moved: &mut impl FnMut(Position, Lane)) {
        for slot in slots(self.get(id).occupied) {
            let lane = self.unsort(Lane::new(id, slot));
            moved(self.position(lane), lane);
        }
        let old = mem::replace(self.get_mut(id), Group::new());
        if old.is_sorted {
            self.sorted.remove(&old.first_key);
        }
        self.bounds[id.0 as usize / BLOCK].in_use &= !(1 << (id.0 as usize % BLOCK));
        self.vacant.push(id);
    }

    /// Moves an unsorted object to the group of its neighbours, if there can be one.
    fn sort(&mut self, lane: Lane, moved: &mut impl FnMut(Position, Lane)) {
        if !is_sortable(self.sphere(lane)) {
            return;
        }
        let key = self.get(lane.group()).key(lane.slot());
        let mut id = self.group_for(key);
        if self.get(id).is_full() {
            self.split(id, moved);
            id = self.group_for(key);
        }
        let member = self.remove(lane);
        let group = self.get_mut(id);
        let needs_fitting = group.occupied == 0 || !group.encloses(member.bounds);
        moved(member.position, Lane::new(id, group.add(member)));
        if needs_fitting {
            self.fit(id);
        }
    }

    fn group_for(&mut self, key: SpatialKey) -> GroupId {
        if let Some((_, &id)) = self.sorted.range(..=key).next_back() {
            return id;
        }
        let lowest = SpatialKey::default();
        let Some((_, id)) = self.sorted.pop_first() else {
            return self.create_sorted(lowest);
        };
        self.get_mut(id).first_key = lowest;
        self.sorted.insert(lowest, id);
        id
    }

    /// Makes room in a full group, by giving its upper half to a new one.
    fn split(&mut self, id: GroupId, moved: &mut impl FnMut(Position, Lane)) {
        let group = self.get(id);
        let keys: [SpatialKey; BLOCK] = core::array::from_fn(|slot| group.key(slot));
        let later = (Bound::Excluded(group.first_key), Bound::Unbounded);
        let next_key = self.sorted.range(later).next().map(|(&key, _)| key);
        let is_own = |key| group.first_key <= key && next_key.is_none_or(|next| key < next);
        let select = |wanted: &dyn Fn(SpatialKey) -> bool| {
            (0..BLOCK).fold(0, |mask, slot| mask | u64::from(wanted(keys[slot])) << slot)
        };
        // Members that have drifted to another group's keys make room by leaving.
        let strays = select(&|key| !is_own(key));
        for slot in slots(strays) {
            let lane = self.unsort(Lane::new(id, slot));
            moved(self.position(lane), lane);
        }
        if strays != 0 {
            return;
        }
        // No two keys are equal, since no two positions are.
        let median = *{ keys }.select_nth_unstable(BLOCK / 2).1;
        let upper = self.create_sorted(median);
        for slot in slots(select(&|key| key >= median)) {
            let member = self.remove(Lane::new(id, slot));
            moved(
                member.position,
                Lane::new(upper, self.get_mut(upper).add(member)),
            );
        }
        self.fit(id);
        self.fit(upper);
    }
}

fn set_bit(mask: &mut u64, bit: usize, value: bool) {
    *mask = *mask & !(1 << bit) | u64::from(value) << bit;
}

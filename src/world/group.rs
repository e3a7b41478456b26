//! One group: the bounding spheres of up to 64 objects, laid out for the culling kernel.

use core::iter;

use super::marks::Position;
use super::morton::SpatialKey;
use crate::frame::{BLOCK, Block, Sphere};

/// A group's number times 64, plus a slot in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lane(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct GroupId(pub u32);

impl Lane {
    #[inline]
    pub fn new(group: GroupId, slot: usize) -> Self {
        Self(group.0 * BLOCK as u32 + slot as u32)
    }

    #[inline]
    pub fn group(self) -> GroupId {
        GroupId(self.0 / BLOCK as u32)
    }

    #[inline]
    pub fn slot(self) -> usize {
        self.0 as usize % BLOCK
    }
}

/// What a group holds of one object.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub bounds: Sphere,
    pub position: Position,
    pub is_visible: bool,
    pub has_levels: bool,
}

/// Every view sees it.
pub(super) const EVERYWHERE: Sphere = Sphere {
    center: [0.0; 3],
    radius: f32::INFINITY,
};

/// The masks have a bit for each slot.
#[repr(C, align(64))] // What every use reads comes first, in one cache line.
pub(super) struct Group {
    pub occupied: u64,
    pub visible: u64,
    /// The objects with more than one level of detail.
    pub with_levels: u64,
    /// The objects whose bounds were set since the group was last tidied.
    pub moved: u64,
    /// It encloses every member. That of an unsorted group is [`EVERYWHERE`].
    pub bounds: Sphere,
    /// Whether it is in the spatial order, under [`first_key`](Self::first_key).
    pub is_sorted: bool,
    /// Whether a member has left since `bounds` were fitted.
    pub has_shrunk: bool,
    pub positions: [Position; BLOCK],
    pub spheres: Block,
    pub first_key: SpatialKey,
}

impl Group {
    /// An empty, unsorted group.
    pub fn new() -> Self {
        Self {
            occupied: 0,
            visible: 0,
            with_levels: 0,
            moved: 0,
            bounds: EVERYWHERE,
            is_sorted: false,
            has_shrunk: false,
            positions: [Position(0); BLOCK],
            spheres: Block::new(),
            first_key: SpatialKey::default(),
        }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.occupied == u64::MAX
    }

    /// Returns its slot. The group must not be full.
    #[inline]
    pub fn add(&mut self, member: Member) -> usize {
        let slot = self.occupied.trailing_ones() as usize;
        self.occupied |= 1 << slot;
        self.visible |= u64::from(member.is_visible) << slot;
        self.with_levels |= u64::from(member.has_levels) << slot;
        self.positions[slot] = member.position;
        self.spheres.set(slot, member.bounds);
        slot
    }

    #[inline]
    pub fn take(&mut self, slot: usize) -> Member {
        let take_bit = |mask: &mut u64| {
            let was_set = *mask >> slot & 1 == 1;
            *mask &= !(1 << slot);
            was_set
        };
        take_bit(&mut self.occupied);
        take_bit(&mut self.moved);
        self.has_shrunk = true;
        Member {
            bounds: self.spheres.get(slot),
            position: self.positions[slot],
            is_visible: take_bit(&mut self.visible),
            has_levels: take_bit(&mut self.with_levels),
        }
    }

    pub fn key(&self, slot: usize) -> SpatialKey {
        SpatialKey::new(self.spheres.get(slot), self.positions[slot].0)
    }

    /// Whether a sphere lies within its bounds. One with a NaN does not.
    #[inline]
    pub fn encloses(&self, sphere: Sphere) -> bool {
        let room = self.bounds.radius - sphere.radius.abs();
        room >= 0.0 && squared_distance(self.bounds.center, sphere.center) <= room * room
    }

    /// Makes its bounds the sphere around its members whose centre is that of their box.
    pub fn fit(&mut self) {
        let members = || slots(self.occupied).map(|slot| self.spheres.get(slot));
        let (mut low, mut high) = ([f32::MAX; 3], [f32::MIN; 3]);
        for Sphere { center, .. } in members() {
            for axis in 0..3 {
                (low[axis], high[axis]) =
                    (low[axis].min(center[axis]), high[axis].max(center[axis]));
            }
        }
        let center = [0, 1, 2].map(|axis| 0.5 * (low[axis] + high[axis]));
        let reach = |it: Sphere| squared_distance(center, it.center).sqrt() + it.radius.abs();
        let radius = members().map(reach).fold(0.0, f32::max);
        // The margin lets members move a little, and new ones join, with no further fitting.
        self.bounds = Sphere::new(center, radius * 1.0625);
        self.has_shrunk = false;
    }
}

/// Whether a sorted group can hold a sphere. Squaring its numbers neither overflows nor gives NaN.
pub(super) fn is_sortable(sphere: Sphere) -> bool {
    let mut numbers = sphere.center.into_iter().chain([sphere.radius]);
    numbers.all(|number| number.abs() < 1e18)
}

#[inline]
fn squared_distance(a: [f32; 3], b: [f32; 3]) -> f32 {
    let [x, y, z] = [0, 1, 2].map(|axis| a[axis] - b[axis]);
    x * x + y * y + z * z
}

/// The numbers of the bits that are set, lowest first.
#[inline(always)]
pub(super) fn slots(mut mask: u64) -> impl Iterator<Item = usize> {
    iter::from_fn(move || {
        let slot = (mask != 0).then(|| mask.trailing_zeros() as usize % BLOCK);
        mask &= mask.wrapping_sub(1);
        slot
    })
}

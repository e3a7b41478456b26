//! The objects in the order that they are drawn in: by appearance, and then by insertion.
//!
//! That order depends only on which objects there are, so edits leave no trace in the picture.

use alloc::{collections::BTreeMap, vec::Vec};
use core::mem;
use core::ops::Range;

use super::groups::{Groups, TIDY_FRAMES};
use super::marks::Position;
use super::object::Appearance;
use super::order::{BinId, DrawOrder};
use super::records::{ObjectIndex, Records};
use crate::backend::Space;

/// Ranges of positions are made of whole steps, so that each starts a byte of the marks.
const STEP: u32 = 8;

/// The objects of one appearance.
pub(super) struct Bin {
    pub appearance: Appearance,
    pub positions: Range<u32>,
    /// How many of its positions have been used, and how many of those still hold an object.
    used: u32,
    live: u32,
    /// This many positions are in the order of insertion. The others hold objects that came from other
    /// bins, or after one that did, and each frame merges those that it draws.
    pub ordered: u32,
    /// Its first entry in the order of drawing, while that is up to date.
    first_entry: u32,
}

impl Bin {
    fn unordered(&self) -> u32 {
        self.used - self.ordered
    }
}

#[derive(Default)]
pub(super) struct Bins {
    bins: Vec<Bin>,
    vacant: Vec<BinId>,
    by_appearance: BTreeMap<Appearance, BinId>,
    order: DrawOrder,
    /// By position. Those that a bin has used and that are empty again hold [`ObjectIndex::NONE`].
    objects: Vec<ObjectIndex>,
    /// The bin of each step of positions, and which steps are free.
    owners: Vec<BinId>,
    space: Space,
    /// Memory for the objects of a bin that is being rebuilt.
    members: Vec<ObjectIndex>,
    next_to_tidy: usize,
}

impl Bins {
    #[inline]
    pub fn get(&self, id: BinId) -> &Bin {
        &self.bins[id.0 as usize]
    }

    #[inline]
    fn owner(&self, position: Position) -> BinId {
        self.owners[(position.0 / STEP) as usize]
    }

    #[inline]
    pub fn appearance(&self, position: Position) -> &Appearance {
        &self.get(self.owner(position)).appearance
    }

    /// The object at each position.
    #[inline]
    pub fn objects(&self) -> &[ObjectIndex] {
        &self.objects
    }

    /// The order of drawing, as of the last [`tidy`](Self::tidy).
    pub fn order(&self) -> &DrawOrder {
        &self.order
    }

    /// Adds an object, and returns its position. One that `is_newest` was inserted after all others.
    pub fn insert(
        &mut self,
        (object, is_newest): (ObjectIndex, bool),
        appearance: Appearance,
        records: &Records,
        groups: &mut Groups,
    ) -> Position {
        let known = self.by_appearance.get(&appearance).copied();
        let id = known.unwrap_or_else(|| self.create(appearance));
        let bin = self.get(id);
        if bin.used == bin.positions.len() as u32 || bin.unordered() > bin.ordered / 4 + STEP {
            self.rebuild(id, records, groups);
        }
        let bin = &mut self.bins[id.0 as usize];
        let (position, was_ordered) = (bin.positions.start + bin.used, bin.unordered() == 0);
        bin.ordered += u32::from(was_ordered && (is_newest || bin.live == 0));
        (bin.used, bin.live) = (bin.used + 1, bin.live + 1);
        self.objects[position as usize] = object;
        if was_ordered && bin.unordered() > 0 {
            self.update_order(id);
        }
        Position(position)
    }

    fn create(&mut self, appearance: Appearance) -> BinId {
        let bin = Bin {
            appearance: appearance.clone(),
            positions: 0..0,
            used: 0,
            live: 0,
            ordered: 0,
            first_entry: 0,
        };
        let id = self.vacant.pop().unwrap_or(BinId(self.bins.len() as u32));
        match self.bins.get_mut(id.0 as usize) {
            Some(vacant) => *vacant = bin,
            None => self.bins.push(bin),
        }
        self.by_appearance.insert(appearance, id);
        self.order.clear();
        id
    }

    fn update_order(&mut self, id: BinId) {
        let bin = &self.bins[id.0 as usize];
        (self.order).update((id, bin.first_entry), &bin.positions, bin.unordered() == 0);
    }

    /// A bin that this empties is deleted when it is next tidied.
    pub fn remove(&mut self, position: Position) {
        let id = self.owner(position);
        self.bins[id.0 as usize].live -= 1;
        self.objects[position.0 as usize] = ObjectIndex::NONE;
    }

    /// Closes a bin's gaps, orders it, and leaves it room to grow by a part of its size. So its cost
    /// is constant for each of the edits that lead to the next.
    fn rebuild(&mut self, id: BinId, records: &Records, groups: &mut Groups) {
        let bin = &self.bins[id.0 as usize];
        let used = &self.objects[bin.positions.start as usize..][..bin.used as usize];
        self.members.clear();
        (self.members).extend(used.iter().filter(|&&object| object != ObjectIndex::NONE));
        if bin.unordered() > 0 {
            (self.members).sort_by_cached_key(|&object| records.serial(object));
        }
        let (live, mut positions) = (bin.live, bin.positions.clone());
        let (least, wanted) = (
            live + live / 5 + 1,
            (live + live / 3 + 1).next_multiple_of(STEP),
        );
        if !(least..=wanted + wanted / 2).contains(&(positions.len() as u32)) {
            self.space
                .give(positions.start / STEP..positions.end / STEP);
            positions = self.take_positions(wanted / STEP, id);
        }
        self.objects[positions.start as usize..][..live as usize].copy_from_slice(&self.members);
        for (&object, position) in self.members.iter().zip(positions.start..) {
            groups.set_position(records.lane(object), Position(position));
        }
        let bin = &mut self.bins[id.0 as usize];
        (bin.positions, bin.used, bin.ordered) = (positions, live, live);
        self.update_order(id);
    }

    fn take_positions(&mut self, steps: u32, owner: BinId) -> Range<u32> {
        let (capacity, needed) = (self.space.capacity(), self.space.capacity_for(steps) as u32);
        if needed > capacity {
            // Every view clears and reads marks for all positions, so there are few to spare.
            let capacity = needed.max(capacity + capacity / 16) as usize;
            self.space.grow(capacity as u32);
            self.owners.reserve_exact(capacity - self.owners.len());
            self.owners.resize(capacity, owner);
            (self.objects).reserve_exact(capacity * STEP as usize - self.objects.len());
            (self.objects).resize(capacity * STEP as usize, ObjectIndex::NONE);
        }
        let taken = self.space.take(steps);
        self.owners[taken.start as usize..taken.end as usize].fill(owner);
        taken.start * STEP..taken.end * STEP
    }

    /// Does one frame's share of the upkeep, and brings the [`order`](Self::order) up to date.
    pub fn tidy(&mut self, records: &Records, groups: &mut Groups) {
        for _ in 0..self.bins.len().div_ceil(TIDY_FRAMES) {
            let index = self.next_to_tidy % self.bins.len();
            self.next_to_tidy = index + 1;
            let (id, bin) = (BinId(index as u32), &mut self.bins[index]);
            if bin.live == 0 && !bin.positions.is_empty() {
                let positions = mem::take(&mut bin.positions);
                self.space
                    .give(positions.start / STEP..positions.end / STEP);
                (bin.used, bin.ordered) = (0, 0);
                self.by_appearance.remove(&bin.appearance);
                self.vacant.push(id);
                self.order.clear();
            } else if bin.unordered() > bin.ordered / 64 || bin.live < bin.ordered / 2 {
                self.rebuild(id, records, groups);
            }
        }
        if self.order.entries().is_empty() {
            for (appearance, &id) in &self.by_appearance {
                let bin = &mut self.bins[id.0 as usize];
                bin.first_entry =
                    self.order
                        .push(id, appearance, &bin.positions, bin.unordered() == 0);
            }
        }
    }
}

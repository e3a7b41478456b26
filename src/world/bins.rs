//! The objects in the order that they are drawn in: by appearance, and then by insertion.
//!
//! That order depends only on which objects there are, so edits leave no trace in the picture.

use alloc::{collections::BTreeMap, vec::Vec};
use core::mem;

use super::groups::{Groups, TIDY_FRAMES};
use super::marks::{Position, WORD_BITS};
use super::object::Appearance;
use super::records::{ObjectIndex, Records};

/// The shortest range of positions. Every range is this times a power of two.
const MIN_RANGE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BinId(u32);

/// The objects of one appearance.
pub(super) struct Bin {
    pub appearance: Appearance,
    /// By position, from `start` on. One that has left is [`ObjectIndex::NONE`].
    pub objects: Vec<ObjectIndex>,
    pub start: u32,
    range_len: u32,
    pub live: u32,
    /// This many of `objects` are in the order of their insertion. The others came from other bins,
    /// or after one that did, and each frame merges those that it draws.
    pub ordered: u32,
}

impl Bin {
    fn unordered(&self) -> u32 {
        self.objects.len() as u32 - self.ordered
    }
}

/// Hands out ranges of positions. One of up to 64 lies within a word of the marks, and a longer one
/// starts a word.
#[derive(Default)]
struct Ranges {
    /// The bin of every [`MIN_RANGE`] positions.
    owners: Vec<BinId>,
    /// The starts of free ranges, by the logarithm of their length.
    free: [Vec<u32>; u32::BITS as usize],
}

impl Ranges {
    fn take(&mut self, len: usize, owner: BinId) -> u32 {
        let free = &mut self.free[len.ilog2() as usize];
        if free.is_empty() {
            let start = self.owners.len() * MIN_RANGE;
            let end = start + len.max(WORD_BITS);
            free.extend((start as u32..end as u32).step_by(len).rev());
            self.owners.resize(end / MIN_RANGE, owner);
        }
        let start = free.pop().expect("a range has just been added");
        self.owners[start as usize / MIN_RANGE..][..len / MIN_RANGE].fill(owner);
        start
    }

    fn give(&mut self, start: u32, len: u32) {
        if len > 0 {
            self.free[len.ilog2() as usize].push(start);
        }
    }
}

#[derive(Default)]
pub(super) struct Bins {
    bins: Vec<Bin>,
    vacant: Vec<BinId>,
    by_appearance: BTreeMap<Appearance, BinId>,
    /// The values of `by_appearance`, unless it is out of date and so empty.
    order: Vec<BinId>,
    ranges: Ranges,
    /// The most levels of detail that any bin has.
    levels: usize,
    next_to_tidy: usize,
}

impl Bins {
    #[inline]
    pub fn get(&self, id: BinId) -> &Bin {
        &self.bins[id.0 as usize]
    }

    #[inline]
    fn owner(&self, position: Position) -> BinId {
        self.ranges.owners[position.0 as usize / MIN_RANGE]
    }

    #[inline]
    pub fn appearance(&self, position: Position) -> &Appearance {
        &self.get(self.owner(position)).appearance
    }

    pub fn object(&self, position: Position) -> ObjectIndex {
        let bin = self.get(self.owner(position));
        bin.objects[(position.0 - bin.start) as usize]
    }

    /// The bins in the order of drawing, as of the last [`tidy`](Self::tidy).
    pub fn order(&self) -> &[BinId] {
        &self.order
    }

    /// How many positions and levels a view's marks need.
    pub fn extent(&self) -> (usize, usize) {
        (self.ranges.owners.len() * MIN_RANGE, self.levels)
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
        if bin.objects.len() >= bin.objects.capacity().min(bin.range_len as usize)
            || bin.unordered() > bin.ordered / 4 + MIN_RANGE as u32
        {
            self.rebuild(id, records, groups);
        }
        let bin = &mut self.bins[id.0 as usize];
        bin.ordered += u32::from(bin.unordered() == 0 && (is_newest || bin.live == 0));
        bin.live += 1;
        bin.objects.push(object);
        Position(bin.start + bin.objects.len() as u32 - 1)
    }

    fn create(&mut self, appearance: Appearance) -> BinId {
        let bin = Bin {
            appearance: appearance.clone(),
            objects: Vec::new(),
            start: 0,
            range_len: 0,
            live: 0,
            ordered: 0,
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

    /// A bin that this empties is deleted when it is next tidied.
    pub fn remove(&mut self, position: Position) {
        let id = self.owner(position);
        let bin = &mut self.bins[id.0 as usize];
        bin.objects[(position.0 - bin.start) as usize] = ObjectIndex::NONE;
        bin.live -= 1;
    }

    /// Closes a bin's gaps, orders it, and leaves it room to grow by a part of its size. So its cost
    /// is constant for each of the edits that lead to the next.
    fn rebuild(&mut self, id: BinId, records: &Records, groups: &mut Groups) {
        let bin = &mut self.bins[id.0 as usize];
        let mut keeps_positions = bin.live == bin.ordered && bin.unordered() == 0;
        let needs_sorting = bin.unordered() > 0;
        bin.objects.retain(|&object| object != ObjectIndex::NONE);
        if needs_sorting {
            (bin.objects).sort_by_cached_key(|&object| records.serial(object));
        }
        let live = bin.objects.len();
        let (least, wanted) = (live + live / 4 + 1, live + live / 2 + 1);
        if !(least..=2 * wanted).contains(&bin.objects.capacity()) {
            bin.objects.shrink_to(wanted);
            bin.objects.reserve_exact(wanted - live);
        }
        if !(least..=4 * wanted.max(MIN_RANGE)).contains(&(bin.range_len as usize)) {
            let len = least.next_power_of_two().max(MIN_RANGE);
            self.ranges.give(bin.start, bin.range_len);
            (bin.start, bin.range_len) = (self.ranges.take(len, id), len as u32);
            keeps_positions = false;
        }
        bin.ordered = bin.live;
        if !keeps_positions {
            for (&object, position) in bin.objects.iter().zip(bin.start..) {
                groups.set_position(records.lane(object), Position(position));
            }
        }
    }

    /// Does one frame's share of the upkeep, and brings the [`order`](Self::order) up to date.
    pub fn tidy(&mut self, records: &Records, groups: &mut Groups) {
        for _ in 0..self.bins.len().div_ceil(TIDY_FRAMES) {
            let index = self.next_to_tidy % self.bins.len();
            self.next_to_tidy = index + 1;
            let (id, bin) = (BinId(index as u32), &mut self.bins[index]);
            if bin.live == 0 && bin.range_len > 0 {
                self.ranges.give(bin.start, mem::take(&mut bin.range_len));
                (bin.objects, bin.ordered) = (Vec::new(), 0);
                self.by_appearance.remove(&bin.appearance);
                self.vacant.push(id);
                self.order.clear();
            } else if bin.unordered() > bin.ordered / 64 || bin.live < bin.ordered / 2 {
                self.rebuild(id, records, groups);
            }
        }
        if self.order.is_empty() {
            self.order.extend(self.by_appearance.values());
            let levels = self.by_appearance.keys().map(|it| it.meshes.count());
            self.levels = levels.max().unwrap_or(1);
        }
    }
}

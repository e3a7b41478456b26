//! The second step of a view: listing the marked objects in the order of drawing.

use alloc::vec::Vec;
use core::ops::Range;

use super::commands::{DrawObject, ObjectBatch};
use super::cull::Scene;
use super::marks::{Marks, WORD_BITS};
use super::order::Entry;
use super::records::{ObjectIndex, Serial};
use super::view::WorldView;
use crate::key::{MaterialHandle, MaterialPass};

/// Marks are listed this many at a time, whether there are so many or not, which saves branches.
const UNROLLED: usize = 4;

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
    pub serial: u64,
    pub command: DrawObject,
}

/// One job's share of the gathering, and what it has found.
#[derive(Default)]
pub(super) struct Gathering {
    /// Its part of the order of drawing.
    pub entries: Range<usize>,
    pub singles: Vec<SingleDraw>,
    runs: Vec<BatchRun>,
    batches: Vec<ObjectBatch>,
    found: Found,
    unordered: Vec<ObjectIndex>,
}

/// The objects that have been found. They are first listed by position, and looked up later in a loop
/// of its own, in which the cache misses overlap.
#[derive(Default)]
struct Found {
    /// Objects up to `resolved`, positions up to `len`, and then room.
    items: Vec<ObjectIndex>,
    resolved: usize,
    len: usize,
}

impl Found {
    /// Lists the marked positions of an entry.
    #[inline(always)]
    fn add_marked(&mut self, marks: &Marks, entry: &Entry) {
        let (Range { mut start, end }, mut len) = (entry.positions.clone(), self.len);
        while start < end {
            let mut word = marks.word(entry.level as usize, start, end);
            let room = match self.items.get_mut(len..).and_then(<[_]>::first_chunk_mut) {
                Some(room) => room,
                None => self.grow(len),
            };
            // Where a view sees all of a stretch, the marks are the lowest bits of their word.
            if word & word.wrapping_add(1) == 0 {
                let count = word.trailing_ones() as usize;
                let steps = room
                    .as_chunks_mut::<8>()
                    .0
                    .iter_mut()
                    .zip((start..).step_by(8));
                for (items, first) in steps.take(count.div_ceil(8)) {
                    *items = core::array::from_fn(|offset| ObjectIndex(first + offset as u32));
                }
                len += count;
            } else {
                len += word.count_ones() as usize;
                for items in room.as_chunks_mut::<UNROLLED>().0 {
                    for item in items {
                        *item = ObjectIndex(start + word.trailing_zeros());
                        word &= word.wrapping_sub(1);
                    }
                    if word == 0 {
                        break;
                    }
                }
            }
            start += WORD_BITS;
        }
        self.len = len;
    }

    /// Makes room for the marks of one word, from `len` on.
    #[cold]
    fn grow(&mut self, len: usize) -> &mut [ObjectIndex; WORD_BITS as usize] {
        (self.items).resize(len + len / 2 + WORD_BITS as usize, ObjectIndex::NONE);
        self.items[len..]
            .first_chunk_mut()
            .expect("room has been made")
    }

    fn resolve(&mut self, objects: &[ObjectIndex]) {
        let positions = &mut self.items[self.resolved..self.len];
        positions
            .iter_mut()
            .for_each(|item| *item = objects[item.get()]);
        self.resolved = self.len;
    }
}

impl Gathering {
    /// How many objects it has found.
    pub fn len(&self) -> usize {
        self.found.len + self.singles.len()
    }

    /// Each run, with its batches and their indices.
    pub fn runs(&self) -> impl Iterator<Item = (BatchRun, &[ObjectBatch], &[ObjectIndex])> {
        let starts = (self.runs.iter().skip(1)).map(|run| (run.first_batch, run.first_index));
        let ends = starts.chain([(self.batches.len(), self.found.len)]);
        self.runs.iter().zip(ends).map(|(run, (batches, indices))| {
            let indices = &self.found.items[run.first_index..indices];
            (*run, &self.batches[run.first_batch..batches], indices)
        })
    }

    pub fn run(&mut self, scene: Scene<'_>, view: &WorldView, marks: &Marks) {
        self.singles.clear();
        self.runs.clear();
        self.batches.clear();
        (self.found.resolved, self.found.len) = (0, 0);
        let (order, Range { start, end }) = (scene.bins.order(), self.entries.clone());
        let first = (order.sections()).partition_point(|section| section.entries.end <= start);
        for section in order.sections()[first..]
            .iter()
            .take_while(|it| it.entries.start < end)
        {
            let entries =
                &order.entries()[section.entries.start.max(start)..section.entries.end.min(end)];
            let run = BatchRun {
                material: view.material(section.material),
                mesh_group: section.mesh_group,
                first_batch: self.batches.len(),
                first_index: self.found.len,
            };
            for entry in entries.iter().filter(|entry| entry.mask.meets(view.mask)) {
                let first = self.found.len;
                self.found.add_marked(marks, entry);
                let (mesh, len) = (entry.mesh, (self.found.len - first) as u32);
                if len > 0 {
                    self.batches.push(ObjectBatch { mesh, len });
                    if !entry.is_ordered {
                        self.restore_order(scene, entry, first);
                    }
                }
            }
            if run.material.needs_key_for_each_draw() {
                self.make_singles(scene, view, run);
            } else if self.found.len > run.first_index
                && !(self.runs.last())
                    .is_some_and(|last| last.continues(run.material, run.mesh_group))
            {
                self.runs.push(run);
            }
        }
        self.found.resolve(scene.bins.objects());
    }

    /// Turns the last batches, which are those of `run`, into draws of their own.
    fn make_singles(&mut self, scene: Scene<'_>, view: &WorldView, run: BatchRun) {
        self.found.resolve(scene.bins.objects());
        let mut indices = self.found.items[run.first_index..].iter();
        for ObjectBatch { mesh, len } in self.batches.drain(run.first_batch..) {
            self.singles
                .extend(indices.by_ref().take(len as usize).map(|&index| {
                    let center = scene.groups.sphere(scene.records.lane(index)).center;
                    SingleDraw {
                        material: run.material,
                        depth: view.view.depth(center),
                        serial: scene.records.serial(index).map_or(0, Serial::get),
                        command: DrawObject { mesh, index },
                    }
                }));
        }
        (self.found.resolved, self.found.len) = (run.first_index, run.first_index);
    }

    /// Puts an entry's objects, which were found last and from `first` on, in the order of their
    /// insertion. Only the last few, which come from the end of the bin, can be out of order.
    #[inline(never)]
    fn restore_order(&mut self, scene: Scene<'_>, entry: &Entry, first: usize) {
        let found = first..self.found.len;
        let first_unordered = entry.positions.start + scene.bins.get(entry.bin).ordered;
        let mut end =
            self.found.items[found.clone()].partition_point(|item| item.0 < first_unordered);
        self.found.resolve(scene.bins.objects());
        let objects = &mut self.found.items[found];
        let serial = |&object: &ObjectIndex| scene.records.serial(object);
        self.unordered.clear();
        self.unordered.extend_from_slice(&objects[end..]);
        self.unordered.sort_unstable_by_key(serial);
        for (earlier, object) in self.unordered.iter().enumerate().rev() {
            let place = objects[..end].partition_point(|other| serial(other) < serial(object));
            objects.copy_within(place..end, place + earlier + 1);
            objects[place + earlier] = *object;
            end = place;
        }
    }
}

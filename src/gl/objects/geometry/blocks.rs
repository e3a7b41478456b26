//! Finds each mesh a block, and decides when blocks grow, shrink and go.

use super::block::{Block, Counts, MeshClass};
use super::record::{BlockId, FamilyId};
use crate::gl::ErrorKind;
use crate::gl::driver::{Current, VertexArrayId};
use crate::gl::error::Result;
use alloc::{vec, vec::Vec};
use core::array;
use core::ops::Range;
use std::collections::HashMap;

/// No call copies more of other meshes. A larger mesh gets a block of its own, and never moves.
pub const MAX_COPY_BYTES: u64 = 4 << 20;
/// Once the calls of a frame have copied this much, they leave all but trifles to the frames' ends.
const MAX_FRAME_COPY_BYTES: u64 = 10 << 20;
const TRIFLING_BYTES: u64 = 256 << 10;
/// After this much they leave those too.
const MAX_FRAME_TRIFLES_BYTES: u64 = 14 << 20;
/// The calls that move a mesh cost about as much as copying this.
pub const MIN_MOVE_BYTES: u64 = 2 << 10;
/// A smaller family is not worth packing.
const PACKS_ABOVE_BYTES: u64 = 64 << 10;

/// A block, and the earlier ones whose meshes are moving to it.
struct Family {
    class: MeshClass,
    /// Oldest first. Only the last takes meshes.
    blocks: Vec<BlockId>,
    /// The most that a block may hold. It is all zeros for the block of one large mesh.
    limits: Counts,
    /// The capacity that the user has asked to keep.
    reserved: Counts,
}

#[derive(Default)]
pub struct Blocks {
    slots: Vec<Option<Block>>,
    vacant: Vec<BlockId>,
    families: Vec<Option<Family>>,
    by_class: HashMap<MeshClass, Vec<FamilyId>>,
    /// The families that have meshes to move, or may be worth packing.
    pub unsettled: Vec<FamilyId>,
    /// The bytes that this frame has copied from one buffer of meshes to another.
    pub copied: u64,
}

fn add(a: Counts, b: Counts) -> Counts {
    [a[0] + b[0], a[1] + b[1]]
}

fn fits(counts: Counts, room: Counts) -> bool {
    counts[0] <= room[0] && counts[1] <= room[1]
}

impl Blocks {
    #[inline]
    pub fn get(&self, id: BlockId) -> &Block {
        let slot = self.slots[id.0 as usize].as_ref();
        slot.expect("a block outlives its meshes")
    }

    pub fn get_mut(&mut self, id: BlockId) -> &mut Block {
        let slot = self.slots[id.0 as usize].as_mut();
        slot.expect("a block outlives its meshes")
    }

    fn family(&self, id: FamilyId) -> &Family {
        let slot = self.families[id.0 as usize].as_ref();
        slot.expect("a family outlives its blocks")
    }

    fn family_mut(&mut self, id: FamilyId) -> &mut Family {
        let slot = self.families[id.0 as usize].as_mut();
        slot.expect("a family outlives its blocks")
    }

    /// The block that takes a family's meshes, and those that are being emptied into it.
    pub fn newest_and_older(&self, id: FamilyId) -> (BlockId, &[BlockId]) {
        let (&newest, older) = (self.family(id).blocks.split_last()).expect("a family has a block");
        (newest, older)
    }

    fn total(&self, id: FamilyId, counts: fn(&Block) -> Counts) -> Counts {
        let blocks = self.family(id).blocks.iter();
        blocks
            .map(|&block| counts(self.get(block)))
            .fold([0; 2], add)
    }

    fn sibling(&self, class: &MeshClass, number: usize) -> Option<FamilyId> {
        self.by_class.get(class)?.get(number).copied()
    }

    /// Whether a call may copy so much now, without waiting for the frame's end.
    pub fn may_copy(&self, bytes: u64) -> bool {
        let total = self.copied + bytes;
        bytes <= TRIFLING_BYTES && total <= MAX_FRAME_TRIFLES_BYTES
            || bytes <= MAX_COPY_BYTES && total <= MAX_FRAME_COPY_BYTES
    }

    /// Takes room for a mesh, in the oldest family that has or can make it.
    pub fn take(
        &mut self,
        gl: &mut Current<'_>,
        class: MeshClass,
        counts: Counts,
    ) -> Result<(BlockId, [Range<u32>; 2])> {
        let is_shared = class.bytes(counts) <= MAX_COPY_BYTES;
        let mut number = 0;
        while let Some(id) = self.sibling(&class, number).filter(|_| is_shared) {
            if let Some(block) = self.make_room(gl, id, counts)? {
                return Ok((block, self.get_mut(block).take(counts)));
            }
            number += 1;
        }
        let block = self.create_family(gl, class, counts, is_shared)?;
        Ok((block, self.get_mut(block).take(counts)))
    }

    /// Gives a family's newest block gaps for a mesh, beside room for all that is still to move there.
    /// Returns that block, unless the family cannot grow so far.
    fn make_room(
        &mut self,
        gl: &mut Current<'_>,
        id: FamilyId,
        mesh: Counts,
    ) -> Result<Option<BlockId>> {
        let (newest, limits) = (self.newest_and_older(id).0, self.family(id).limits);
        let (block, total) = (self.get(newest), add(self.total(id, Block::used), mesh));
        let (capacity, gaps) = (block.capacity(), block.capacity_for(mesh));
        let needed = array::from_fn(|kind| gaps[kind].max(total[kind]));
        if fits(needed, capacity) {
            return Ok(Some(newest));
        }
        if !fits(
            needed,
            array::from_fn(|kind| limits[kind].max(capacity[kind])),
        ) {
            return Ok(None);
        }
        let doubled = array::from_fn(|kind| match needed[kind] > capacity[kind] {
            true => (2 * capacity[kind]).min(limits[kind]).max(needed[kind]),
            false => capacity[kind],
        });
        let cost = block.cost_of_growing(doubled);
        let grown = if self.may_copy(cost) {
            self.copied += cost;
            self.get_mut(newest).grow(gl, doubled).map(|()| newest)
        } else {
            self.add_block(gl, id, self.roomy_capacity(id, total))
        };
        match grown {
            // A new family needs far less than doubling this one, which does not try again.
            Err(error) if error.kind() == ErrorKind::OutOfMemory => {
                self.family_mut(id).limits = capacity;
                Ok(None)
            }
            grown => grown.map(Some),
        }
    }

    /// The capacity of a block that `used` fill by half.
    fn roomy_capacity(&self, id: FamilyId, used: Counts) -> Counts {
        let Family {
            limits, reserved, ..
        } = self.family(id);
        array::from_fn(|kind| {
            (2 * used[kind])
                .min(limits[kind])
                .max(used[kind])
                .max(reserved[kind])
        })
    }

    fn create_family(
        &mut self,
        gl: &mut Current<'_>,
        class: MeshClass,
        capacity: Counts,
        is_shared: bool,
    ) -> Result<BlockId> {
        // The lowest number is taken, since keys keep only a few bits of it.
        let index = (self.families.iter().position(Option::is_none)).unwrap_or(self.families.len());
        let id = FamilyId(index as u32);
        let block = self.create_block(gl, class, id, capacity)?;
        self.families
            .resize_with(self.families.len().max(index + 1), || None);
        self.families[index] = Some(Family {
            class,
            blocks: vec![block],
            limits: if is_shared {
                class.limits(gl.caps.base_vertex)
            } else {
                [0; 2]
            },
            reserved: [0; 2],
        });
        if is_shared {
            self.by_class.entry(class).or_default().push(id);
        }
        Ok(block)
    }

    fn create_block(
        &mut self,
        gl: &mut Current<'_>,
        class: MeshClass,
        family: FamilyId,
        capacity: Counts,
    ) -> Result<BlockId> {
        let id = self.vacant.last().copied();
        let id = id.unwrap_or(BlockId(self.slots.len() as u32));
        let mut block = Block::new(
            class,
            family,
            VertexArrayId::of_block(id.0),
            gl.caps.base_vertex,
        );
        block.grow(gl, capacity)?;
        match self.vacant.pop() {
            Some(_) => self.slots[id.0 as usize] = Some(block),
            None => self.slots.push(Some(block)),
        }
        Ok(id)
    }

    /// Gives a family a new block, which all its meshes are to move to.
    fn add_block(
        &mut self,
        gl: &mut Current<'_>,
        id: FamilyId,
        capacity: Counts,
    ) -> Result<BlockId> {
        let before = self.newest_and_older(id).0;
        let block = self.create_block(gl, self.family(id).class, id, capacity)?;
        self.family_mut(id).blocks.push(block);
        self.delete_if_unused(gl, before);
        self.note_unsettled(id);
        Ok(block)
    }

    fn note_unsettled(&mut self, id: FamilyId) {
        if !self.unsettled.contains(&id) {
            self.unsettled.push(id);
        }
    }

    /// Frees a mesh's room. Returns its family, if that is now worth packing.
    pub fn give(
        &mut self,
        gl: &mut Current<'_>,
        block: BlockId,
        rooms: [Range<u32>; 2],
    ) -> Option<FamilyId> {
        let id = self.get(block).family;
        self.get_mut(block).give(rooms);
        self.delete_if_unused(gl, block);
        let is_sparse = self.families[id.0 as usize].is_some() && self.is_sparse(id);
        is_sparse.then(|| self.note_unsettled(id)).map(|()| id)
    }

    /// Deletes an empty block, unless meshes are moving to it or its room is reserved.
    fn delete_if_unused(&mut self, gl: &mut Current<'_>, block: BlockId) {
        let (id, class) = (self.get(block).family, self.get(block).class);
        let (newest, older) = self.newest_and_older(id);
        let is_awaited =
            block == newest && (!older.is_empty() || self.family(id).reserved != [0; 2]);
        if self.get(block).meshes > 0 || is_awaited {
            return;
        }
        gl.delete_vertex_array(self.get(block).array);
        self.slots[block.0 as usize] = None;
        self.vacant.push(block);
        self.family_mut(id).blocks.retain(|&other| other != block);
        if block != newest {
            return self.delete_if_unused(gl, newest);
        }
        self.families[id.0 as usize] = None;
        self.unsettled.retain(|&other| other != id);
        let siblings = self.by_class.entry(class).or_default();
        siblings.retain(|&other| other != id);
        if siblings.is_empty() {
            self.by_class.remove(&class);
        }
    }

    /// Whether a family's meshes, or its reserved room, would fill less than a quarter of its newest block.
    fn is_sparse(&self, id: FamilyId) -> bool {
        let Family {
            class, reserved, ..
        } = self.family(id);
        let wanted = class
            .bytes(self.total(id, Block::used))
            .max(class.bytes(*reserved));
        let capacity = self.get(self.newest_and_older(id).0).capacity();
        class.bytes(capacity) > PACKS_ABOVE_BYTES.max(4 * wanted)
    }

    /// What moving all meshes of a family counts as.
    pub fn cost_of_packing(&self, id: FamilyId) -> u64 {
        let meshes = self.total(id, |block| [block.meshes.into(), 0])[0];
        self.family(id).class.bytes(self.total(id, Block::used)) + meshes * MIN_MOVE_BYTES
    }

    /// Gives a sparse family a smaller block to move to.
    pub fn begin_packing(&mut self, gl: &mut Current<'_>, id: FamilyId) -> Result {
        if self.is_sparse(id) {
            let capacity = self.roomy_capacity(id, self.total(id, Block::used));
            self.add_block(gl, id, capacity)?;
        }
        Ok(())
    }

    /// Makes room for so many more vertices and indices, and keeps it until it is [released](Self::release).
    pub fn reserve(
        &mut self,
        gl: &mut Current<'_>,
        class: MeshClass,
        mut wanted: Counts,
    ) -> Result {
        let mut number = 0;
        while wanted != [0; 2] {
            let family = self.sibling(&class, number);
            let (used, limits) = match family {
                Some(id) => (self.total(id, Block::used), self.family(id).limits),
                None => ([0; 2], class.limits(gl.caps.base_vertex)),
            };
            // A family that cannot take all takes the same part of both.
            let part =
                |kind: usize| limits[kind].saturating_sub(used[kind]) as f64 / wanted[kind] as f64;
            let part = part(0).min(part(1)).min(1.0);
            let share = wanted.map(|count| ((count as f64 * part).ceil() as u64).min(count));
            let capacity =
                array::from_fn(|kind| (used[kind] + share[kind]).min(limits[kind].max(used[kind])));
            let block = match family.map(|id| (id, self.newest_and_older(id).0)) {
                Some((_, newest)) if fits(capacity, self.get(newest).capacity()) => newest,
                Some((id, _)) => {
                    let kept =
                        array::from_fn(|kind| self.family(id).reserved[kind].max(capacity[kind]));
                    self.add_block(gl, id, kept)?
                }
                None => self.create_family(gl, class, capacity, true)?,
            };
            let reserved = &mut self.family_mut(self.get(block).family).reserved;
            *reserved = array::from_fn(|kind| reserved[kind].max(capacity[kind]));
            wanted = array::from_fn(|kind| wanted[kind] - share[kind]);
            number += 1;
        }
        Ok(())
    }

    /// Lets all reserved room be given back.
    pub fn release(&mut self, gl: &mut Current<'_>) {
        for index in 0..self.families.len() {
            if let Some(family) = self.families[index]
                .as_mut()
                .filter(|it| it.reserved != [0; 2])
            {
                family.reserved = [0; 2];
                let id = FamilyId(index as u32);
                self.note_unsettled(id);
                self.delete_if_unused(gl, self.newest_and_older(id).0);
            }
        }
    }
}

#[cfg(test)]
impl Blocks {
    /// The one block of a test that has no GL.
    pub fn only_block(&mut self, class: MeshClass) -> &mut Block {
        self.slots.resize_with(1, || None);
        self.slots[0].get_or_insert(Block::new(class, FamilyId(0), VertexArrayId(0), true))
    }
}

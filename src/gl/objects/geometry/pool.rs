//! All meshes of a backend: making, moving, changing and deleting them.

use super::IndexData;
use super::block::{Block, Counts, VertexSource};
use super::blocks::{Blocks, MAX_COPY_BYTES, MIN_MOVE_BYTES};
use super::new_mesh::NewMesh;
use super::record::{BlockId, FamilyId, MeshRecord};
use crate::backend::{PlaceTable, Places};
use crate::gl::driver::{Current, checked_size};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Handle, Pool};
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

/// A mesh that has its room, and is being written there. It has no handle yet.
pub(in crate::gl) struct PartialMesh {
    record: MeshRecord,
    /// How many of its vertices, and of its indices, have been sent.
    sent: [u32; 2],
}

/// A mesh that has been copied to the rooms of another block, and is not yet drawn from there.
type Move = (Handle, BlockId, [Range<u32>; 2]);

pub(in crate::gl) struct Geometry {
    meshes: Pool<MeshRecord>,
    places: PlaceTable,
    blocks: Blocks,
    /// Indices on their way to a buffer.
    scratch: Vec<u8>,
    changes: u64,
}

impl Geometry {
    pub fn new(backend: BackendId) -> Self {
        Self {
            meshes: Pool::new("mesh", backend),
            places: PlaceTable::new(backend),
            blocks: Blocks::default(),
            scratch: Vec::new(),
            changes: 0,
        }
    }

    #[inline(always)]
    pub fn places(&self) -> Places<'_> {
        self.places.view()
    }

    /// The table of meshes, for their labels.
    pub fn meshes(&self) -> &Pool<MeshRecord> {
        &self.meshes
    }

    pub fn set_label(&mut self, mesh: Handle, label: &str) -> Result {
        self.meshes.set_label(mesh, label)
    }

    /// How often a mesh has gone or got other indices, either of which may move others.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    #[inline]
    pub fn get(&self, handle: Handle) -> Result<(&MeshRecord, &Block)> {
        let mesh = self.meshes.get(handle)?;
        Ok((mesh, self.blocks.get(mesh.block)))
    }

    /// Writes more of a mesh, and takes the bytes off `budget`. Returns its handle once it is whole;
    /// until then `partial` holds its room. Only a mesh with a block of its own is written in parts.
    pub fn insert(
        &mut self,
        gl: &mut Current<'_>,
        new: &mut NewMesh<'_>,
        partial: &mut Option<PartialMesh>,
        budget: &mut u64,
    ) -> Result<Option<Handle>> {
        let mut mesh = partial.take().map_or_else(|| self.place(gl, new), Ok)?;
        let sent = (self.meshes.check_room()).and_then(|()| self.send(gl, new, &mut mesh, budget));
        if let Err(error) = sent {
            self.cancel(gl, mesh);
            return Err(error);
        }
        if mesh.sent.map(u64::from) != new.counts {
            *partial = Some(mesh);
            return Ok(None);
        }
        let block = self.blocks.get_mut(mesh.record.block);
        let group = mesh.record.sort_group(block.family);
        let handle = self.meshes.insert_in_group(mesh.record, group)?;
        block.members.insert(handle.index(), handle);
        self.note_place(handle).map(|()| Some(handle))
    }

    fn place(&mut self, gl: &mut Current<'_>, new: &mut NewMesh<'_>) -> Result<PartialMesh> {
        let (block, [vertex_room, index_room]) = self.blocks.take(gl, new.class, new.counts)?;
        let record = MeshRecord {
            block,
            topology: new.topology,
            counts_nothing: new.elements == 0 && new.class.vertices == VertexSource::None,
            buffer: new.buffer,
            indices: new.indices.take(),
            vertex_room,
            index_room,
            plain_indices: None,
        };
        let sent = [0; 2];
        Ok(PartialMesh { record, sent })
    }

    fn send(
        &mut self,
        gl: &mut Current<'_>,
        new: &NewMesh<'_>,
        PartialMesh { record, sent }: &mut PartialMesh,
        budget: &mut u64,
    ) -> Result {
        let (block, is_divisible) = (self.blocks.get(record.block), new.bytes() > MAX_COPY_BYTES);
        let needs_no_bias = block.bias(record.vertex_room.start) == 0;
        for (kind, room) in record.rooms().into_iter().enumerate() {
            let size = u64::from(new.class.item_bytes()[kind]).max(1);
            let most = if is_divisible {
                budget.div_ceil(size)
            } else {
                u64::MAX
            };
            let part =
                sent[kind]..sent[kind] + most.min(new.counts[kind] - u64::from(sent[kind])) as u32;
            let bytes = part.start as usize * size as usize..part.end as usize * size as usize;
            *budget = budget.saturating_sub(bytes.len() as u64);
            let items = room.start + part.start..room.start + part.end;
            match (kind, new.encoded_indices.get(bytes.clone())) {
                (0, _) => block.vertices.write(gl, &items, &new.vertices[bytes])?,
                (_, Some(encoded)) if needs_no_bias => block.indices.write(gl, &items, encoded)?,
                _ => block.upload_indices(gl, record, part.clone(), &mut self.scratch)?,
            }
            gl.check()?;
            sent[kind] = part.end;
        }
        Ok(())
    }

    /// Frees the room of a mesh that will not be finished.
    pub fn cancel(&mut self, gl: &mut Current<'_>, mesh: PartialMesh) {
        (self.blocks).give(gl, mesh.record.block, mesh.record.rooms());
    }

    /// Makes room for so many more vertices and indices in meshes like this one.
    pub fn reserve(&mut self, gl: &mut Current<'_>, like: &NewMesh<'_>, counts: Counts) -> Result {
        let sizes = like.class.item_bytes();
        let counts = core::array::from_fn(|kind| if sizes[kind] == 0 { 0 } else { counts[kind] });
        self.blocks.reserve(gl, like.class, counts)
    }

    fn note_place(&mut self, handle: Handle) -> Result {
        let (mesh, block) = self.get(handle)?;
        let holds_vertices = matches!(block.class.vertices, VertexSource::Block(_));
        let bias = holds_vertices.then(|| block.bias(mesh.vertex_room.start));
        let group = mesh.group();
        match mesh.place(bias) {
            Some(place) => self.places.insert(handle, group, place),
            None => self.places.remove(handle),
        }
        Ok(())
    }

    pub fn remove(&mut self, gl: &mut Current<'_>, handle: Handle) -> Result {
        let mesh = self.meshes.remove(handle)?;
        self.changes += 1;
        self.places.remove(handle);
        (self.blocks.get_mut(mesh.block).members).remove(&handle.index());
        if let Some(family) = self.blocks.give(gl, mesh.block, mesh.rooms())
            && self.blocks.may_copy(self.blocks.cost_of_packing(family))
        {
            gl.set_errors_aside()?;
            self.settle(gl, family, u64::MAX);
        }
        Ok(())
    }

    /// Whether meshes are waiting to move.
    pub fn is_unsettled(&self) -> bool {
        !self.blocks.unsettled.is_empty()
    }

    /// Moves meshes until this frame has copied `budget` bytes.
    pub fn move_meshes(&mut self, gl: &mut Current<'_>, budget: u64) {
        for _ in 0..self.blocks.unsettled.len() {
            if let Some(&family) =
                (self.blocks.unsettled.first()).filter(|_| self.blocks.copied < budget)
            {
                self.settle(gl, family, budget);
            }
        }
    }

    pub fn end_frame(&mut self) {
        self.blocks.copied = 0;
    }

    /// Moves a family's meshes to its newest block, until this frame has copied `budget` bytes. After a
    /// failure they stay where they are, which costs only memory and calls.
    fn settle(&mut self, gl: &mut Current<'_>, family: FamilyId, budget: u64) {
        let mut moves = Vec::new();
        let copied = (self.blocks.begin_packing(gl, family))
            .and_then(|()| self.copy_meshes(gl, family, budget, &mut moves))
            .and_then(|has_more| gl.check().map(|()| has_more));
        for (handle, mut block, mut rooms) in moves {
            if let (Ok(_), Ok(mesh)) = (&copied, self.meshes.get_mut(handle)) {
                self.blocks
                    .get_mut(mesh.block)
                    .members
                    .remove(&handle.index());
                self.blocks
                    .get_mut(block)
                    .members
                    .insert(handle.index(), handle);
                mem::swap(&mut mesh.block, &mut block);
                mem::swap(&mut mesh.vertex_room, &mut rooms[0]);
                mem::swap(&mut mesh.index_room, &mut rooms[1]);
                self.changes += 1;
                drop(self.note_place(handle));
            }
            self.blocks.give(gl, block, rooms);
        }
        self.blocks.unsettled.retain(|&other| other != family);
        match copied {
            Ok(has_more) => self.blocks.unsettled.extend(has_more.then_some(family)),
            Err(error) => gl.log(
                log::Level::Debug,
                format_args!("meshes stay in their blocks: {error}"),
            ),
        }
    }

    /// Says whether more are left that could move. They go in the order of their slots, which is
    /// that of their keys, so the draws of one material seldom change blocks meanwhile.
    fn copy_meshes(
        &mut self,
        gl: &mut Current<'_>,
        family: FamilyId,
        budget: u64,
        moves: &mut Vec<Move>,
    ) -> Result<bool> {
        let Some(&oldest) = self.blocks.newest_and_older(family).1.first() else {
            return Ok(false);
        };
        let (mut old, mut next_slot, mut number) = (oldest, 0, 0);
        loop {
            let Some((&slot, &handle)) = self.blocks.get(old).members.range(next_slot..).next()
            else {
                (number, next_slot) = (number + 1, 0);
                match self.blocks.newest_and_older(family).1.get(number) {
                    Some(&next) => old = next,
                    None => return Ok(false),
                }
                continue;
            };
            if self.blocks.copied >= budget {
                return Ok(true);
            }
            let mesh = self.meshes.get(handle)?;
            let counts = mesh.rooms().map(|room| room.len() as u64);
            let newest = self.blocks.newest_and_older(family).0;
            let block = self.blocks.get_mut(newest);
            // With no gap for it, the mesh waits for the family's next block.
            if block.capacity_for(counts) != block.capacity() {
                return Ok(false);
            }
            let (rooms, bytes) = (block.take(counts), block.class.bytes(counts));
            self.blocks.copied += bytes.max(MIN_MOVE_BYTES);
            moves.push((handle, newest, rooms.clone()));
            let from = (self.blocks.get(old), mesh);
            (self.blocks.get(newest)).copy_from(gl, from, &rooms, &mut self.scratch)?;
            next_slot = slot + 1;
        }
    }

    pub fn write_indices(
        &mut self,
        gl: &mut Current<'_>,
        handle: Handle,
        first: u32,
        data: IndexData<'_>,
    ) -> Result {
        self.changes += 1;
        let (mesh, bits) = (self.meshes.get_mut(handle)?, data.bits());
        data.check(mesh.topology.restarts)?;
        let indices = mesh.indices.as_mut().filter(|indices| indices.bits == bits);
        let indices =
            indices.ok_or_else(|| error!(InvalidUse, "the mesh has no {bits}-bit indices"))?;
        let (end, len) = (u64::from(first) + data.len() as u64, indices.len());
        ensure!(
            end <= len.into(),
            OutOfRange,
            "indices {first}..{end} lie outside a mesh of {len}"
        );
        let part = first..end as u32;
        indices.write(first as usize, data);
        if !mesh.vertex_room.is_empty() && indices.reach() as usize > mesh.vertex_room.len() {
            indices.tighten();
        }
        let sent =
            (self
                .blocks
                .get(mesh.block)
                .upload_indices(gl, mesh, part.clone(), &mut self.scratch))
            .and_then(|()| upload_plain_indices(gl, mesh, part, &mut self.scratch));
        self.note_place(handle).and(sent)
    }

    /// Gives the mesh its [`plain_indices`](MeshRecord::plain_indices).
    #[cold]
    pub fn add_plain_indices(&mut self, gl: &mut Current<'_>, handle: Handle) -> Result {
        let mesh = self.meshes.get_mut(handle)?;
        if mesh.plain_indices.is_some() {
            return Ok(());
        }
        gl.set_errors_aside()?;
        let (len, width) = (mesh.index_room.len() as u32, mesh.plain_width());
        mesh.plain_indices =
            Some(gl.reserve_indices(checked_size(len.into(), width.bytes().into())?)?);
        let sent =
            upload_plain_indices(gl, mesh, 0..len, &mut self.scratch).and_then(|()| gl.check());
        sent.inspect_err(|_| mesh.plain_indices = None)
    }

    pub fn shrink_to_fit(&mut self, gl: &mut Current<'_>) {
        self.blocks.release(gl);
        self.scratch = Vec::new();
    }
}

fn upload_plain_indices(
    gl: &mut Current<'_>,
    mesh: &MeshRecord,
    part: Range<u32>,
    scratch: &mut Vec<u8>,
) -> Result {
    let Some((buffer, indices)) = mesh.plain_indices.as_ref().zip(mesh.indices.as_ref()) else {
        return Ok(());
    };
    let offset = u64::from(part.start) * u64::from(mesh.plain_width().bytes());
    scratch.clear();
    indices.encode(part, 0, mesh.plain_width(), scratch)?;
    gl.write_buffer(buffer.span(offset, scratch.len() as u64)?, scratch)
}

#[cfg(test)]
impl Geometry {
    /// Adds a mesh of triangles to the one block, whose vertex and index buffers are only names.
    pub fn insert_without_gl(
        &mut self,
        layout: crate::vertex::Layout,
        buffers: [crate::gl::driver::GlBuffer; 2],
        indices: &[u16],
    ) -> Result<Handle> {
        use super::{Indices, block::MeshClass};
        use crate::gl::driver::{IndexWidth, Topology};

        let class = MeshClass {
            vertices: VertexSource::Block(layout),
            indices: Some(IndexWidth::Short),
        };
        let block = self.blocks.only_block(class);
        let ([vertex_buffer, index_buffer], indices) =
            (buffers, Indices::new(IndexData::Short(indices), false)?);
        let handle = self.meshes.insert(MeshRecord {
            block: BlockId(0),
            topology: Topology {
                mode: glow::TRIANGLES as u8,
                restarts: false,
            },
            counts_nothing: false,
            buffer: None,
            vertex_room: block
                .vertices
                .take_without_gl(vertex_buffer, indices.reach()),
            index_room: block.indices.take_without_gl(index_buffer, indices.len()),
            indices: Some(indices),
            plain_indices: None,
        })?;
        self.note_place(handle).map(|()| handle)
    }
}

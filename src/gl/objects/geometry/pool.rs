//! All meshes of a backend, and the blocks that they lie in.

use super::block::MeshClass;
use super::block::{Block, VertexSource};
use super::record::BlockId;
use super::record::MeshRecord;
use super::{IndexData, Indices, Items};
use crate::backend::{PlaceTable, Places};
use crate::gl::ErrorKind;
use crate::gl::driver::{Current, IndexWidth, Topology, VertexArrayId, checked_size};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Handle, Pool};
use crate::vertex::Layout;
use alloc::vec::Vec;
use core::ops::Range;
use std::collections::HashMap;

/// The vertices of a mesh that is being made.
#[derive(Clone, Copy)]
pub(in crate::gl) enum NewVertices<'a> {
    None,
    Own(&'a [u8], &'a Layout),
    Buffer(Items),
}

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

    /// How often a mesh has gone or got other indices, either of which may move others.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    #[inline]
    pub fn get(&self, handle: Handle) -> Result<(&MeshRecord, &Block)> {
        let mesh = self.meshes.get(handle)?;
        Ok((mesh, self.blocks.get(mesh.block)))
    }

    pub fn insert(
        &mut self,
        gl: &mut Current<'_>,
        vertices: NewVertices<'_>,
        indices: Option<Indices>,
        topology: Topology,
    ) -> Result<Handle> {
        let (source, bytes, count, buffer) = match vertices {
            NewVertices::None => (VertexSource::None, &[][..], None, None),
            NewVertices::Buffer(items) => (
                VertexSource::Buffer(items.view.handle),
                &[][..],
                None,
                Some(items),
            ),
            NewVertices::Own(bytes, layout) => {
                let count = checked_size(bytes.len() as u64, 1)? / layout.size;
                (VertexSource::Block(*layout), bytes, Some(count), None)
            }
        };
        // Whatever type they came in, so that as many meshes as can be are of one class.
        let width = indices
            .as_ref()
            .map(|indices| count.map_or(indices.width(), IndexWidth::reaching));
        let class = MeshClass {
            vertices: source,
            indices: width,
        };
        let lens = [count.unwrap_or(0), indices.as_ref().map_or(0, Indices::len)];
        let (block, [vertex_room, index_room]) = self.blocks.take(gl, class, lens)?;
        let mesh = MeshRecord {
            block,
            topology,
            buffer,
            indices,
            vertex_room,
            index_room,
            plain_indices: None,
        };
        let home = self.blocks.get(block);
        let sent = (self.meshes.check_room())
            .and_then(|()| home.vertices.write(gl, &mesh.vertex_room, bytes))
            .and_then(|()| gl.check())
            .and_then(|()| home.upload_indices(gl, &mesh, 0..lens[1], &mut self.scratch))
            .and_then(|()| gl.check());
        sent.inspect_err(|_| self.blocks.give(gl, &mesh))?;
        let group = mesh.sort_group();
        let handle = self.meshes.insert_in_group(mesh, group)?;
        self.note_place(handle).map(|()| handle)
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
        self.blocks.give(gl, &mesh);
        let Some(block) = self.blocks.slots[mesh.block.0 as usize]
            .as_mut()
            .filter(|block| block.is_sparse())
        else {
            return Ok(());
        };
        gl.set_errors_aside()?;
        let mut members: Vec<_> = self
            .meshes
            .iter_mut()
            .filter(|(_, other)| other.block == mesh.block)
            .collect();
        if let Err(error) = block.shrink(gl, &mut members) {
            // The mesh is deleted all the same.
            gl.log(
                log::Level::Debug,
                format_args!("a block of meshes keeps its size: {error}"),
            );
        }
        let moved: Vec<Handle> = members.into_iter().map(|(handle, _)| handle).collect();
        moved
            .into_iter()
            .try_for_each(|handle| self.note_place(handle))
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

    pub fn shrink_to_fit(&mut self) {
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
    indices.encode(part, 0, mesh.plain_width(), scratch);
    gl.write_buffer(buffer.span(offset, scratch.len() as u64)?, scratch)
}

#[derive(Default)]
struct Blocks {
    slots: Vec<Option<Block>>,
    vacant: Vec<BlockId>,
    by_class: HashMap<MeshClass, Vec<BlockId>>,
}

impl Blocks {
    #[inline]
    fn get(&self, id: BlockId) -> &Block {
        let slot = self.slots[id.0 as usize].as_ref();
        slot.expect("a block outlives its meshes")
    }

    /// Takes room for so many vertices and indices, in the oldest block that has or can make it.
    fn take(
        &mut self,
        gl: &mut Current<'_>,
        class: MeshClass,
        [vertices, indices]: [u32; 2],
    ) -> Result<(BlockId, [Range<u32>; 2])> {
        for &id in self.by_class.get(&class).into_iter().flatten() {
            let slot = self.slots[id.0 as usize].as_mut();
            if let Some(block) = slot.filter(|block| block.accepts(vertices, indices)) {
                match block.take(gl, vertices, indices) {
                    // A new block needs far less than doubling this one.
                    Err(error) if error.kind() == ErrorKind::OutOfMemory => {}
                    taken => return Ok((id, taken?)),
                }
            }
        }
        let id = self.vacant.last().copied();
        let id = id.unwrap_or(BlockId(self.slots.len() as u32));
        let mut block = Block::new(class, VertexArrayId::of_block(id.0), gl.caps.base_vertex);
        let rooms = block.take(gl, vertices, indices)?;
        match self.vacant.pop() {
            Some(_) => self.slots[id.0 as usize] = Some(block),
            None => self.slots.push(Some(block)),
        }
        self.by_class.entry(class).or_default().push(id);
        Ok((id, rooms))
    }

    fn give(&mut self, gl: &mut Current<'_>, mesh: &MeshRecord) {
        let slot = &mut self.slots[mesh.block.0 as usize];
        slot.iter_mut().for_each(|block| block.give(mesh));
        if let Some(empty) = slot.take_if(|block| block.meshes == 0) {
            gl.delete_vertex_array(empty.array);
            self.vacant.push(mesh.block);
            let siblings = self.by_class.entry(empty.class).or_default();
            siblings.retain(|&id| id != mesh.block);
            if siblings.is_empty() {
                self.by_class.remove(&empty.class);
            }
        }
    }
}

#[cfg(test)]
impl Geometry {
    /// Adds a mesh of triangles to the one block, whose vertex and index buffers are only names.
    pub fn insert_without_gl(
        &mut self,
        layout: Layout,
        buffers: [crate::gl::driver::GlBuffer; 2],
        indices: &[u16],
    ) -> Result<Handle> {
        let class = MeshClass {
            vertices: VertexSource::Block(layout),
            indices: Some(IndexWidth::Short),
        };
        self.blocks.slots.resize_with(1, || None);
        let block = self.blocks.slots[0].get_or_insert(Block::new(class, VertexArrayId(0), true));
        let ([vertex_buffer, index_buffer], indices) =
            (buffers, Indices::new(IndexData::Short(indices), false)?);
        let handle = self.meshes.insert(MeshRecord {
            block: BlockId(0),
            topology: Topology {
                mode: glow::TRIANGLES as u8,
                restarts: false,
            },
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

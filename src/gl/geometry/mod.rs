//! Where meshes live.
//!
//! Meshes of one vertex layout and index width share a *block*: a vertex buffer, an index buffer
//! and a vertex array. A block grows by doubling instead of getting a sibling, so that draws can
//! share a call in whatever order their meshes were made. It is packed into smaller buffers when
//! mostly empty, and deleted with its last mesh.
//!
//! Room is written only by GL calls, after all pending draws have been issued. GL orders those behind
//! the draws, so a deleted mesh's room can be given out at once.

mod block;
mod indices;
mod items;
mod mesh;
mod record;
mod space;

pub(super) use block::{Block, VertexSource};
pub(super) use indices::{IndexData, Indices};
pub(super) use items::{Gathered, Items};
pub use mesh::Mesh;
pub(super) use record::{MeshRecord, NO_GROUP};

use super::ErrorKind;
use super::driver::{Driver, IndexWidth, Topology, VertexArray, checked_size};
use super::error::{Result, ensure, error};
use super::handle::{BackendId, Handle, Pool};
use super::layout::Layout;
use crate::backend::{PlaceTable, Places};
use alloc::vec::Vec;
use block::MeshClass;
use core::ops::Range;
use record::BlockId;
use std::collections::HashMap;

/// The vertices of a mesh that is being made.
#[derive(Clone, Copy)]
pub(super) enum NewVertices<'a> {
    None,
    Own(&'a [u8], &'a Layout),
    Buffer(Items),
}

pub(super) struct Geometry {
    meshes: Pool<MeshRecord>,
    places: PlaceTable,
    blocks: Blocks,
    /// Indices on their way to a buffer.
    scratch: Vec<u8>,
}

impl Geometry {
    pub fn new(backend: BackendId) -> Self {
        Self {
            meshes: Pool::new("mesh", backend),
            places: PlaceTable::new(backend),
            blocks: Blocks::default(),
            scratch: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn places(&self) -> Places<'_> {
        self.places.view()
    }

    #[inline]
    pub fn get(&mut self, handle: Handle) -> Result<(&mut MeshRecord, &mut Block)> {
        let mesh = self.meshes.get_mut(handle)?;
        let block = self.blocks.get(mesh.block);
        Ok((mesh, block))
    }

    pub fn insert(
        &mut self,
        driver: &mut Driver,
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
        let (block, [vertex_room, index_room]) = self.blocks.take(driver, class, lens)?;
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
            .and_then(|()| home.vertices.write(driver, &mesh.vertex_room, bytes))
            .and_then(|()| driver.check())
            .and_then(|()| home.upload_indices(driver, &mesh, 0..lens[1], &mut self.scratch))
            .and_then(|()| driver.check());
        sent.inspect_err(|_| self.blocks.give(&mesh))?;
        let handle = self.meshes.insert(mesh)?;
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

    pub fn remove(&mut self, driver: &mut Driver, handle: Handle) -> Result {
        let mesh = self.meshes.remove(handle)?;
        self.places.remove(handle);
        self.blocks.give(&mesh);
        let Some(block) = self.blocks.slots[mesh.block.0 as usize]
            .as_mut()
            .filter(|block| block.is_sparse())
        else {
            return Ok(());
        };
        driver.set_errors_aside()?;
        let mut members: Vec<_> = self
            .meshes
            .iter_mut()
            .filter(|(_, other)| other.block == mesh.block)
            .collect();
        if let Err(error) = block.shrink(driver, &mut members) {
            // The mesh is deleted all the same.
            driver.logging(|| log::debug!("a block of meshes keeps its size: {error}"));
        }
        let moved: Vec<Handle> = members.into_iter().map(|(handle, _)| handle).collect();
        moved
            .into_iter()
            .try_for_each(|handle| self.note_place(handle))
    }

    pub fn write_indices(
        &mut self,
        driver: &mut Driver,
        handle: Handle,
        first: u32,
        data: IndexData<'_>,
    ) -> Result {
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
        let sent = (self.blocks.get(mesh.block).upload_indices(
            driver,
            mesh,
            part.clone(),
            &mut self.scratch,
        ))
        .and_then(|()| upload_plain_indices(driver, mesh, part, &mut self.scratch));
        self.note_place(handle).and(sent)
    }

    /// Gives the mesh its [`plain_indices`](MeshRecord::plain_indices). No GL call may be pending.
    #[cold]
    pub fn add_plain_indices(&mut self, driver: &mut Driver, handle: Handle) -> Result {
        driver.still_current()?;
        driver.set_errors_aside()?;
        let mesh = self.meshes.get_mut(handle)?;
        let (len, width) = (mesh.index_room.len() as u32, mesh.plain_width());
        mesh.plain_indices =
            Some(driver.reserve_indices(checked_size(len.into(), width.bytes().into())?)?);
        let sent = upload_plain_indices(driver, mesh, 0..len, &mut self.scratch)
            .and_then(|()| driver.check());
        sent.inspect_err(|_| mesh.plain_indices = None)
    }

    /// Deletes the vertex arrays, and with them their hold on buffers. Draws make new ones.
    pub fn drop_arrays(&mut self) {
        for block in self.blocks.slots.iter_mut().flatten() {
            block.array = VertexArray::default();
        }
        self.scratch = Vec::new();
    }
}

fn upload_plain_indices(
    driver: &mut Driver,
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
    driver.write_buffer(buffer.span(offset, scratch.len() as u64)?, scratch)
}

#[derive(Default)]
struct Blocks {
    slots: Vec<Option<Block>>,
    vacant: Vec<BlockId>,
    by_class: HashMap<MeshClass, Vec<BlockId>>,
}

impl Blocks {
    #[inline]
    fn get(&mut self, id: BlockId) -> &mut Block {
        self.slots[id.0 as usize]
            .as_mut()
            .expect("a block outlives its meshes")
    }

    /// Takes room for so many vertices and indices, in the oldest block that has or can make it.
    fn take(
        &mut self,
        driver: &mut Driver,
        class: MeshClass,
        [vertices, indices]: [u32; 2],
    ) -> Result<(BlockId, [Range<u32>; 2])> {
        for &id in self.by_class.get(&class).into_iter().flatten() {
            let slot = self.slots[id.0 as usize].as_mut();
            if let Some(block) = slot.filter(|block| block.accepts(vertices, indices)) {
                match block.take(driver, vertices, indices) {
                    // A new block needs far less than doubling this one.
                    Err(error) if error.kind() == ErrorKind::OutOfMemory => {}
                    taken => return Ok((id, taken?)),
                }
            }
        }
        let mut block = Block::new(class, driver.caps.base_vertex);
        let rooms = block.take(driver, vertices, indices)?;
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(None);
            BlockId(self.slots.len() as u32 - 1)
        });
        self.slots[id.0 as usize] = Some(block);
        self.by_class.entry(class).or_default().push(id);
        Ok((id, rooms))
    }

    fn give(&mut self, mesh: &MeshRecord) {
        self.get(mesh.block).give(mesh);
        if let Some(empty) = self.slots[mesh.block.0 as usize].take_if(|block| block.meshes == 0) {
            self.vacant.push(mesh.block);
            let siblings = self.by_class.entry(empty.class).or_default();
            siblings.retain(|&id| id != mesh.block);
            if siblings.is_empty() {
                self.by_class.remove(&empty.class);
            }
        }
    }
}

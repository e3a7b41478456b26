//! Blocks: the buffers and the vertex array that meshes of one class share.

use super::record::{FamilyId, MeshRecord};
use super::shared_buffer::SharedBuffer;
use crate::gl::driver::{Current, IndexWidth, VertexArrayId};
use crate::gl::error::Result;
use crate::gl::handle::Handle;
use crate::vertex::Layout;
use alloc::{collections::BTreeMap, vec::Vec};
use core::hash::{Hash, Hasher};
use core::ops::Range;

/// A buffer grows up to this size; only a larger mesh gets a larger one.
const FULL_BYTES: u32 = 256 << 20;

/// A number of vertices, and one of indices.
pub type Counts = [u64; 2];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VertexSource {
    None,
    Block(Layout),
    /// A buffer of the user's.
    Buffer(Handle),
}

/// What the meshes of a block have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MeshClass {
    pub vertices: VertexSource,
    pub indices: Option<IndexWidth>,
}

/// Hashing all of a layout would take a fifth of the time of making a small mesh.
impl Hash for MeshClass {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(match self.vertices {
            VertexSource::None => 0,
            VertexSource::Block(layout) => {
                u64::from(layout.size) << 32 | u64::from(layout.locations.all)
            }
            VertexSource::Buffer(buffer) => buffer.to_bits(),
        });
    }
}

impl MeshClass {
    /// The size of a vertex in a block, and of an index.
    pub fn item_bytes(&self) -> [u32; 2] {
        let stride = match self.vertices {
            VertexSource::Block(layout) => layout.size,
            _ => 0,
        };
        [stride, self.indices.map_or(0, IndexWidth::bytes)]
    }

    pub fn bytes(&self, counts: Counts) -> u64 {
        let [vertex, index] = self.item_bytes().map(u64::from);
        counts[0] * vertex + counts[1] * index
    }

    /// The most that a block which is shared may hold.
    pub fn limits(&self, base_vertex: bool) -> Counts {
        let [vertices, indices] = self.item_bytes().map(|bytes| FULL_BYTES / bytes.max(1));
        let reach = (self.indices.filter(|_| !base_vertex)).map_or(u32::MAX, IndexWidth::reach);
        [vertices.min(reach), indices].map(u64::from)
    }
}

pub struct Block {
    pub class: MeshClass,
    pub family: FamilyId,
    pub array: VertexArrayId,
    pub vertices: SharedBuffer,
    pub indices: SharedBuffer,
    /// Whether its indices count from the block's first vertex, for want of a base vertex.
    pub rebased: bool,
    /// How many meshes have room in it, and by their slots those that have a handle already.
    pub meshes: u32,
    pub members: BTreeMap<usize, Handle>,
}

impl Block {
    pub fn new(
        class: MeshClass,
        family: FamilyId,
        array: VertexArrayId,
        base_vertex: bool,
    ) -> Self {
        let [vertex, index] = class.item_bytes();
        Self {
            class,
            family,
            array,
            vertices: SharedBuffer::new(vertex, false),
            indices: SharedBuffer::new(index, true),
            rebased: class.indices.is_some() && !base_vertex,
            meshes: 0,
            members: BTreeMap::new(),
        }
    }

    pub fn used(&self) -> Counts {
        [&self.vertices, &self.indices].map(|buffer| buffer.space.used().into())
    }

    pub fn capacity(&self) -> Counts {
        [&self.vertices, &self.indices].map(|buffer| buffer.space.capacity().into())
    }

    /// The least capacity, from the present one up, that has gaps for a mesh.
    pub fn capacity_for(&self, [vertices, indices]: Counts) -> Counts {
        [(&self.vertices, vertices), (&self.indices, indices)]
            .map(|(buffer, len)| buffer.space.capacity_for(len as u32))
    }

    /// The most bytes that [`grow`](Self::grow) copies.
    pub fn cost_of_growing(&self, capacity: Counts) -> u64 {
        let buffers = [&self.vertices, &self.indices].into_iter().zip(capacity);
        let growing = buffers.filter(|(buffer, wanted)| *wanted > buffer.space.capacity().into());
        growing
            .map(|(buffer, _)| buffer.bytes(buffer.space.capacity()))
            .sum()
    }

    /// Enlarges those of its buffers that hold less. The meshes keep their places.
    pub fn grow(&mut self, gl: &mut Current<'_>, capacity: Counts) -> Result {
        for (buffer, wanted) in [&mut self.vertices, &mut self.indices]
            .into_iter()
            .zip(capacity)
        {
            if wanted > buffer.space.capacity().into() {
                buffer.grow(gl, wanted)?;
                gl.delete_vertex_array(self.array);
            }
        }
        Ok(())
    }

    /// Takes room for a mesh's vertices and indices, which it must have.
    pub fn take(&mut self, [vertices, indices]: Counts) -> [Range<u32>; 2] {
        self.meshes += 1;
        [
            self.vertices.space.take(vertices as u32),
            self.indices.space.take(indices as u32),
        ]
    }

    pub fn give(&mut self, [vertices, indices]: [Range<u32>; 2]) {
        self.vertices.space.give(vertices);
        self.indices.space.give(indices);
        self.meshes -= 1;
    }

    /// What is added to the stored indices of a mesh that starts at this vertex.
    #[inline]
    pub fn bias(&self, first_vertex: u32) -> u32 {
        if self.rebased { first_vertex } else { 0 }
    }

    /// Sends some of a mesh's indices.
    pub fn upload_indices(
        &self,
        gl: &mut Current<'_>,
        mesh: &MeshRecord,
        part: Range<u32>,
        scratch: &mut Vec<u8>,
    ) -> Result {
        let Some((indices, width)) = mesh.indices.as_ref().zip(self.class.indices) else {
            return Ok(());
        };
        let first = mesh.index_room.start;
        scratch.clear();
        indices.encode(
            part.clone(),
            self.bias(mesh.vertex_room.start),
            width,
            scratch,
        )?;
        self.indices
            .write(gl, &(first + part.start..first + part.end), scratch)
    }

    /// Copies a mesh from another block to the rooms that it has been given here.
    pub fn copy_from(
        &self,
        gl: &mut Current<'_>,
        (old, mesh): (&Self, &MeshRecord),
        [vertices, indices]: &[Range<u32>; 2],
        scratch: &mut Vec<u8>,
    ) -> Result {
        (old.vertices).copy_to(gl, &mesh.vertex_room, &self.vertices, vertices.start)?;
        match mesh.indices.as_ref().zip(self.class.indices) {
            Some((own, width)) if self.rebased => {
                scratch.clear();
                own.encode(0..own.len(), vertices.start, width, scratch)?;
                self.indices.write(gl, indices, scratch)
            }
            _ => (old.indices).copy_to(gl, &mesh.index_room, &self.indices, indices.start),
        }
    }
}

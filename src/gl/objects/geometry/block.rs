//! Blocks: the buffers and the vertex array that meshes of one class share.

use super::record::MeshRecord;
use super::space::Space;
use crate::gl::driver::{Current, GlBuffer, IndexWidth, Span, VertexArrayId, WEBGL, checked_size};
use crate::gl::error::Result;
use crate::gl::handle::Handle;
use crate::vertex::Layout;
use alloc::vec::Vec;
use core::{cell::Cell, ops::Range};

/// A buffer grows up to this size; only a larger mesh gets a larger one.
const FULL_BYTES: u32 = 256 << 20;
/// A smaller block is not worth shrinking.
const SHRINKS_ABOVE_BYTES: u64 = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum VertexSource {
    None,
    Block(Layout),
    /// A buffer of the user's.
    Buffer(Handle),
}

/// What the meshes of a block have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MeshClass {
    pub vertices: VertexSource,
    pub indices: Option<IndexWidth>,
}

/// One buffer of a block, counted in vertices or in indices.
pub struct SharedBuffer {
    /// None while the capacity is 0.
    buffer: Option<GlBuffer>,
    space: Space,
    item_bytes: u32,
    /// The capacity that it may grow to.
    limit: u32,
    holds_indices: bool,
    /// The items from here on have never been written.
    written: Cell<u32>,
}

impl SharedBuffer {
    fn new(item_bytes: u32, holds_indices: bool) -> Self {
        let limit = FULL_BYTES / item_bytes.max(1);
        Self {
            buffer: None,
            space: Space::default(),
            item_bytes,
            limit,
            holds_indices,
            written: Cell::new(0),
        }
    }

    pub fn buffer(&self) -> Option<&GlBuffer> {
        self.buffer.as_ref()
    }

    fn accepts(&self, len: u32) -> bool {
        self.space.capacity_for(len) <= self.limit.max(self.space.capacity()).into()
    }

    fn bytes(&self, items: u32) -> u64 {
        u64::from(items) * u64::from(self.item_bytes)
    }

    /// None if `items` is empty.
    pub fn span(&self, items: &Range<u32>) -> Result<Option<Span<'_>>> {
        let buffer = self.buffer.as_ref().filter(|_| !items.is_empty());
        let (offset, len) = (self.bytes(items.start), self.bytes(items.len() as u32));
        buffer.map(|buffer| buffer.span(offset, len)).transpose()
    }

    pub fn write(&self, gl: &mut Current<'_>, items: &Range<u32>, bytes: &[u8]) -> Result {
        let Some(span) = self.span(items)? else {
            return Ok(());
        };
        // A browser does the copy below by itself.
        if WEBGL || items.start >= self.written.replace(self.written.get().max(items.end)) {
            return gl.write_buffer(span, bytes);
        }
        // A draw in flight may read this room. The GPU's own copy comes after it, with no wait.
        let Ok(staging) = self.reserve(gl, span.len()) else {
            // It must not fail: draws are checked against what the mesh now says of its indices.
            gl.alive()?;
            return gl.write_buffer(span, bytes);
        };
        gl.write_buffer(staging.whole(), bytes)?;
        gl.copy_buffer(staging.whole(), span)
    }

    fn reserve(&self, gl: &mut Current<'_>, size: u32) -> Result<GlBuffer> {
        if self.holds_indices {
            gl.reserve_indices(size)
        } else {
            gl.reserve_buffer(size, gl.mesh_access())
        }
    }

    fn copy_to(
        &self,
        gl: &mut Current<'_>,
        items: &Range<u32>,
        other: &Self,
        first: u32,
    ) -> Result {
        (other.written).set(other.written.get().max(first + items.len() as u32));
        let to = other.span(&(first..first + items.len() as u32))?;
        self.span(items)?
            .zip(to)
            .map_or(Ok(()), |(from, to)| gl.copy_buffer(from, to))
    }

    /// An empty store of this kind, with room for `needed` items and if it may for `wanted`.
    fn successor(&self, gl: &mut Current<'_>, needed: u64, wanted: u64) -> Result<Self> {
        let capacity = wanted.min(self.limit.into()).max(needed);
        let size = checked_size(capacity, self.item_bytes.into())?;
        let buffer = (size > 0).then(|| self.reserve(gl, size)).transpose()?;
        let mut space = Space::default();
        space.grow(capacity as u32);
        Ok(Self {
            buffer,
            space,
            written: Cell::new(0),
            ..*self
        })
    }

    /// Makes sure of a gap of `len`. The items keep their places.
    fn make_room(&mut self, gl: &mut Current<'_>, len: u32, array: VertexArrayId) -> Result {
        let (capacity, needed) = (self.space.capacity(), self.space.capacity_for(len));
        if needed > capacity.into() {
            let larger = self.successor(gl, needed, 2 * u64::from(capacity))?;
            // All but the gap at the end.
            self.copy_to(gl, &(0..(needed - u64::from(len)) as u32), &larger, 0)?;
            gl.check()?;
            self.space.grow(larger.space.capacity());
            self.buffer = larger.buffer;
            gl.delete_vertex_array(array);
        }
        Ok(())
    }
}

pub struct Block {
    pub class: MeshClass,
    pub array: VertexArrayId,
    pub vertices: SharedBuffer,
    pub indices: SharedBuffer,
    /// Whether its indices count from the block's first vertex, for want of a base vertex.
    pub rebased: bool,
    pub meshes: u32,
}

impl Block {
    pub fn new(class: MeshClass, array: VertexArrayId, base_vertex: bool) -> Self {
        let stride = match class.vertices {
            VertexSource::Block(layout) => layout.size,
            _ => 0,
        };
        let mut vertices = SharedBuffer::new(stride, false);
        let rebased = class.indices.filter(|_| !base_vertex);
        vertices.limit = vertices
            .limit
            .min(rebased.map_or(u32::MAX, IndexWidth::reach));
        Self {
            class,
            array,
            vertices,
            indices: SharedBuffer::new(class.indices.map_or(0, IndexWidth::bytes), true),
            rebased: rebased.is_some(),
            meshes: 0,
        }
    }

    pub fn accepts(&self, vertices: u32, indices: u32) -> bool {
        self.vertices.accepts(vertices) && self.indices.accepts(indices)
    }

    /// Takes room for a mesh's vertices and indices. A block that fails to grow does not try again.
    pub fn take(
        &mut self,
        gl: &mut Current<'_>,
        vertices: u32,
        indices: u32,
    ) -> Result<[Range<u32>; 2]> {
        for (store, len) in [(&mut self.vertices, vertices), (&mut self.indices, indices)] {
            store
                .make_room(gl, len, self.array)
                .inspect_err(|_| store.limit = store.space.capacity())?;
        }
        self.meshes += 1;
        Ok([
            self.vertices.space.take(vertices),
            self.indices.space.take(indices),
        ])
    }

    pub fn give(&mut self, mesh: &MeshRecord) {
        self.vertices.space.give(mesh.vertex_room.clone());
        self.indices.space.give(mesh.index_room.clone());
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
        );
        self.indices
            .write(gl, &(first + part.start..first + part.end), scratch)
    }

    /// Whether less than a quarter of a large block is in use.
    pub fn is_sparse(&self) -> bool {
        let total = |items: fn(&Space) -> u32| -> u64 {
            [&self.vertices, &self.indices]
                .iter()
                .map(|store| store.bytes(items(&store.space)))
                .sum()
        };
        total(Space::capacity) > SHRINKS_ABOVE_BYTES.max(4 * total(Space::used))
    }

    /// Packs the block's meshes into buffers that they fill by half. If it fails, nothing has moved.
    pub fn shrink(
        &mut self,
        gl: &mut Current<'_>,
        meshes: &mut [(Handle, &mut MeshRecord)],
    ) -> Result {
        let mut packed = |store: &SharedBuffer| {
            let used = u64::from(store.space.used());
            store.successor(gl, used, 2 * used)
        };
        let (mut vertices, mut indices) = (packed(&self.vertices)?, packed(&self.indices)?);
        meshes.sort_unstable_by_key(|(_, mesh)| mesh.vertex_room.start);
        let (mut rooms, mut index_bytes) = (Vec::with_capacity(meshes.len()), Vec::new());
        for neighbours in meshes.chunk_by(|(_, a), (_, b)| a.vertex_room.end == b.vertex_room.start)
        {
            let old = neighbours[0].1.vertex_room.start
                ..neighbours[neighbours.len() - 1].1.vertex_room.end;
            self.vertices
                .copy_to(gl, &old, &vertices, vertices.space.used())?;
            for (_, mesh) in neighbours {
                let room = vertices.space.take(mesh.vertex_room.len() as u32);
                if let Some((own, width)) = mesh.indices.as_ref().zip(self.class.indices) {
                    own.encode(0..own.len(), self.bias(room.start), width, &mut index_bytes);
                }
                rooms.push((room, indices.space.take(mesh.index_room.len() as u32)));
            }
        }
        indices.write(gl, &(0..indices.space.used()), &index_bytes)?;
        gl.check()?;
        for ((_, mesh), room) in meshes.iter_mut().zip(rooms) {
            (mesh.vertex_room, mesh.index_room) = room;
        }
        (self.vertices, self.indices) = (vertices, indices);
        gl.delete_vertex_array(self.array);
        Ok(())
    }
}

#[cfg(test)]
impl SharedBuffer {
    /// Takes room in a buffer that is only a name.
    pub fn take_without_gl(&mut self, buffer: GlBuffer, len: u32) -> Range<u32> {
        self.space.grow(buffer.size() / self.item_bytes);
        self.buffer.get_or_insert(buffer);
        self.space.take(len)
    }
}

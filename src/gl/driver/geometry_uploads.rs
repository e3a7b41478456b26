//! Where the geometry of a frame's commands goes: one upload ring for vertices, and one for indices,
//! since in WebGL a buffer of indices can hold nothing else.

use super::{BufferRange, Current, Uploads};
use crate::batch::geometry::{GeometrySize, INDEX_BYTES, IndexSink, MAX_VERTICES};
use crate::gl::error::Result;

pub struct GeometryUploads {
    pub vertices: Uploads,
    pub indices: Uploads,
}

/// Where the next command's geometry will lie.
#[derive(Clone, Copy)]
pub struct GeometryPlace {
    pub vertex_chunk: BufferRange,
    pub index_chunk: BufferRange,
    pub first_vertex: u32,
    pub first_index: u32,
}

impl Default for GeometryUploads {
    fn default() -> Self {
        Self {
            vertices: Uploads::default(),
            indices: Uploads::of_indices(),
        }
    }
}

impl GeometryUploads {
    /// The number of the next vertex in its chunk. The ring must be aligned to `stride`.
    #[inline(always)]
    pub fn next_vertex(&self, stride: u32) -> u32 {
        self.vertices.cursor() / stride
    }

    #[inline(always)]
    fn can_index(&self, size: GeometrySize, stride: u32) -> bool {
        self.next_vertex(stride) + size.vertices <= MAX_VERTICES
    }

    /// Whether the geometry can be written now.
    #[inline(always)]
    pub fn takes(&self, size: GeometrySize, stride: u32) -> bool {
        self.vertices.takes(size.vertex_bytes as usize)
            && self.indices.takes(size.index_bytes() as usize)
            && self.can_index(size, stride)
    }

    fn has_vertex_room(&self, size: GeometrySize, stride: u32) -> bool {
        self.vertices.has_room(size.vertex_bytes) && self.can_index(size, stride)
    }

    /// Whether the geometry fits the present chunks.
    pub fn has_room(&self, size: GeometrySize, stride: u32) -> bool {
        self.has_vertex_room(size, stride) && self.indices.has_room(size.index_bytes())
    }

    /// Makes the geometry writable. Unless the chunks [have room](Self::has_room), all draws that
    /// read them must have been issued, and another vertex array may be bound afterwards.
    pub fn open(&mut self, gl: &mut Current<'_>, size: GeometrySize, stride: u32) -> Result {
        if !self.has_vertex_room(size, stride) {
            self.vertices.advance(gl, 0, size.vertex_bytes)?;
        }
        if !self.indices.has_room(size.index_bytes()) {
            self.indices.advance(gl, 0, size.index_bytes())?;
        }
        self.vertices.open(gl)?;
        self.indices.open(gl)
    }

    /// # Panics
    ///
    /// Unless room has been made.
    #[inline]
    pub fn place(&self, stride: u32) -> GeometryPlace {
        GeometryPlace {
            vertex_chunk: self.vertices.chunk(),
            index_chunk: self.indices.chunk(),
            first_vertex: self.next_vertex(stride),
            first_index: self.indices.cursor() / INDEX_BYTES,
        }
    }

    /// Whether sending would end a piece that could have grown.
    #[inline]
    pub fn is_collecting(&self) -> bool {
        self.vertices.is_collecting()
    }

    /// Lets GL read what has been written.
    #[inline]
    pub fn send(&mut self, gl: &mut Current<'_>) -> Result {
        self.vertices.send(gl)?;
        self.indices.send(gl)
    }

    pub fn end_frame(&mut self, gl: &mut Current<'_>) -> Result {
        self.vertices.end_frame(gl)?;
        self.indices.end_frame(gl)
    }
}

impl IndexSink for Uploads {
    #[inline(always)]
    fn append<const N: usize>(&mut self, count: usize, indices: impl Fn(usize) -> [u32; N]) {
        self.write_with(count, indices);
    }
}

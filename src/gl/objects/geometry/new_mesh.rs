//! A mesh that has been checked and packed, and lacks only its place on the GPU.

use super::block::{Counts, MeshClass, VertexSource};
use super::indices::Indices;
use super::items::Items;
use crate::gl::driver::{IndexWidth, Topology, checked_size, copied};
use crate::gl::error::Result;
use crate::vertex::Layout;
use alloc::{borrow::Cow, vec::Vec};

pub(in crate::gl) enum NewVertices<'a> {
    None,
    Own(Cow<'a, [u8]>, Layout),
    Buffer(Items),
}

pub(in crate::gl) struct NewMesh<'a> {
    pub(super) class: MeshClass,
    pub(super) counts: Counts,
    pub(super) vertices: Cow<'a, [u8]>,
    /// Where its vertices are, if they are not its own.
    pub buffer: Option<Items>,
    pub(super) indices: Option<Indices>,
    /// The indices as a block stores them that does not rebase them. It may be empty.
    pub(super) encoded_indices: Vec<u8>,
    pub topology: Topology,
    /// How many indices, or else vertices, a draw of all of it has.
    pub elements: u32,
}

impl<'a> NewMesh<'a> {
    pub fn new(
        vertices: NewVertices<'a>,
        indices: Option<Indices>,
        topology: Topology,
        elements: u32,
    ) -> Result<Self> {
        let (source, vertices, count, buffer) = match vertices {
            NewVertices::None => (VertexSource::None, Cow::default(), None, None),
            NewVertices::Buffer(items) => {
                let source = VertexSource::Buffer(items.view.handle);
                (source, Cow::default(), None, Some(items))
            }
            NewVertices::Own(bytes, layout) => {
                let count = checked_size(bytes.len() as u64, 1)? / layout.size;
                (VertexSource::Block(layout), bytes, Some(count), None)
            }
        };
        // Whatever type they came in, so that as many meshes as can be are of one class.
        let width =
            (indices.as_ref()).map(|indices| count.map_or(indices.width(), IndexWidth::reaching));
        Ok(Self {
            class: MeshClass {
                vertices: source,
                indices: width,
            },
            counts: [count.unwrap_or(0), indices.as_ref().map_or(0, Indices::len)].map(u64::from),
            vertices,
            buffer,
            indices,
            encoded_indices: Vec::new(),
            topology,
            elements,
        })
    }

    /// Copies what it borrows, and does the rest of the work that needs no GL.
    pub fn into_owned(self) -> Result<NewMesh<'static>> {
        let mut encoded_indices = Vec::new();
        if let Some((indices, width)) = self.indices.as_ref().zip(self.class.indices) {
            indices.encode(0..indices.len(), 0, width, &mut encoded_indices)?;
        }
        Ok(NewMesh {
            class: self.class,
            counts: self.counts,
            vertices: copied(self.vertices)?.into(),
            buffer: self.buffer,
            indices: self.indices,
            encoded_indices,
            topology: self.topology,
            elements: self.elements,
        })
    }

    /// What it takes in a block.
    pub fn bytes(&self) -> u64 {
        self.bytes_of(self.counts)
    }

    /// What so many vertices and indices of its class take.
    pub fn bytes_of(&self, counts: Counts) -> u64 {
        self.class.bytes(counts)
    }
}

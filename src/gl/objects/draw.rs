//! The description of one draw, which is both a command and an item of a draw list.

use super::geometry::{Items, Mesh};
use crate::gl::{Buffer, Vertex};

/// One draw of a mesh, with the state of its pass, its material and its own commands.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Draw {
    pub(in crate::gl) mesh: Mesh,
    pub(in crate::gl) instances: Option<Items>,
    pub(in crate::gl) instance_count: u32,
    pub(in crate::gl) base_vertex: u32,
}

impl Draw {
    /// Draws the mesh once: through its indices if it has any.
    #[inline]
    pub const fn new(mesh: Mesh) -> Self {
        Self {
            mesh: mesh.in_registers(),
            instances: None,
            instance_count: 1,
            base_vertex: 0,
        }
    }

    /// Draws it once for each item of a buffer. `gl_BaseInstance` is the position of the first in the
    /// whole buffer, or 0 if they lie in a stream.
    #[inline]
    pub fn instances<I: Vertex>(self, instances: Buffer<I>) -> Self {
        Self {
            instances: Some(Items::of(instances)),
            instance_count: instances.len() as u32,
            ..self
        }
    }

    /// Draws it this many times; the shader tells them apart by `gl_InstanceID`.
    #[inline]
    pub const fn instance_count(self, instance_count: u32) -> Self {
        Self {
            instance_count,
            ..self
        }
    }

    /// Skips this many vertices, for meshes that share a buffer. `gl_VertexID` does not count them.
    #[inline]
    pub const fn base_vertex(self, base_vertex: u32) -> Self {
        Self {
            base_vertex,
            ..self
        }
    }
}

//! What is drawn for one object in one view.

use bytemuck::{Pod, Zeroable};
use command_buffer::frame::Sphere;
use command_buffer::gl::Mesh;
use command_buffer::{ObjectKey, ViewId, vertex_layout};

pub const SUN: ViewId = ViewId(0);
pub const EYE: ViewId = ViewId(1);

/// What one object gives the vertex shader.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub row0: [f32; 4],
    pub row1: [f32; 4],
    pub row2: [f32; 4],
    /// The index of its row in the table of surfaces.
    pub surface: u32,
    pub first_joint: u32,
}
vertex_layout!(Instance {
    10 => row0: Float4, 11 => row1: Float4, 12 => row2: Float4, 13 => surface: Uint, 14 => first_joint: Uint,
});

/// A static object in one view. Its key has no depth, which would change with the camera.
pub struct Item {
    pub key: ObjectKey,
    pub mesh: Mesh,
    pub instance: Instance,
    pub sphere: Sphere,
}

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
    /// Where its copy stands. The rows place it in a copy at the origin, as the lights are.
    pub offset: [f32; 3],
    /// Its row in the table of surfaces, and its skin's first joint. They share the last of the 16
    /// attributes that every driver has.
    pub indices: [u32; 2],
}
vertex_layout!(Instance {
    11 => row0: Float4, 12 => row1: Float4, 13 => row2: Float4, 14 => offset: Float3, 15 => indices: Uint2,
});

/// A static object in one view. Its key has no depth, which would change with the camera.
pub struct Item {
    pub key: ObjectKey,
    pub mesh: Mesh,
    pub instance: Instance,
    pub sphere: Sphere,
}

//! What is drawn for one object in one view.

use bytemuck::{Pod, Zeroable};
use command_buffer::world::ViewMask;
use command_buffer::{ViewId, row_layout, vertex_layout};
use glam::{Vec3, Vec4};

pub const SUN: ViewId = ViewId(0);
pub const EYE: ViewId = ViewId(1);

/// The classes of a world's objects.
pub const IS_SEEN: ViewMask = ViewMask(1);
pub const CASTS_SHADOW: ViewMask = ViewMask(2);

/// What one object gives the vertex shader: as its instance, or as its row of a world's table.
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
row_layout!(Instance {
    row0: Float4,
    row1: Float4,
    row2: Float4,
    offset: Float3,
    indices: Uint2
});

impl Instance {
    pub fn new(rows: [Vec4; 3], offset: Vec3, indices: [u32; 2]) -> Self {
        let [row0, row1, row2] = rows.map(|row| row.to_array());
        Self {
            row0,
            row1,
            row2,
            offset: offset.to_array(),
            indices,
        }
    }
}

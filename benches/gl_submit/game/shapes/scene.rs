//! The scene of `shapes`: translucent convex polygons, in no order.

use std::f32::consts::TAU;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fastrand::Rng;

pub const COUNT: usize = 20_000;
pub const MAX_CORNERS: usize = 30;
pub const SIZE: [u32; 2] = [512; 2];
pub const VERTEX_SHADER: &str = include_str!("../shaders/shape.vert.glsl");
pub const FRAGMENT_SHADER: &str = include_str!("../shaders/shape.frag.glsl");

/// The triangles of the largest polygon. A smaller one has the first of them.
pub const FAN: [u16; 3 * (MAX_CORNERS - 2)] = {
    let (mut indices, mut triangle) = ([0; 3 * (MAX_CORNERS - 2)], 0);
    while triangle < MAX_CORNERS - 2 {
        indices[3 * triangle + 1] = triangle as u16 + 1;
        indices[3 * triangle + 2] = triangle as u16 + 2;
        triangle += 1;
    }
    indices
};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Corner {
    pub position: [f32; 2],
    pub color: [u8; 4],
}

pub struct Polygon {
    /// Higher ones are drawn later.
    pub layer: u16,
    corners: Range<u32>,
}

pub struct Polygons {
    pub list: Vec<Polygon>,
    corners: Vec<Corner>,
}

impl Polygons {
    pub fn random(rng: &mut Rng) -> Self {
        let (mut list, mut corners) = (Vec::new(), Vec::new());
        for _ in 0..COUNT {
            let (first, count) = (corners.len() as u32, rng.u32(3..=MAX_CORNERS as u32));
            let [x, y] = [(); 2].map(|()| 2.0 * rng.f32() - 1.0);
            let (radius, color) = (0.005 + 0.02 * rng.f32(), rng.u32(..).to_le_bytes());
            corners.extend((0..count).map(|corner| {
                let (sine, cosine) = (TAU * corner as f32 / count as f32).sin_cos();
                let position = [x + radius * cosine, y + radius * sine];
                Corner { position, color }
            }));
            list.push(Polygon {
                layer: rng.u16(..),
                corners: first..first + count,
            });
        }
        Self { list, corners }
    }

    #[inline(always)]
    pub fn corners(&self, polygon: &Polygon) -> &[Corner] {
        &self.corners[polygon.corners.start as usize..polygon.corners.end as usize]
    }
}

/// The indices of a polygon with so many corners.
#[inline(always)]
pub fn fan(corners: usize) -> &'static [u16] {
    &FAN[..3 * (corners - 2)]
}

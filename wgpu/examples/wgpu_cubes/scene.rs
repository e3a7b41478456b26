//! The shapes, and a field of them that moves as a wave.

use bytemuck::{Pod, Zeroable};
use fastrand::Rng;
use glam::{Quat, Vec3};

/// Red, green, blue and opacity. Those with less than full opacity are glass.
pub const PAINTS: [[f32; 4]; 7] = [
    [0.85, 0.16, 0.10, 1.0],
    [0.95, 0.55, 0.08, 1.0],
    [0.12, 0.55, 0.30, 1.0],
    [0.10, 0.30, 0.80, 1.0],
    [0.50, 0.18, 0.65, 1.0],
    [0.85, 0.85, 0.80, 1.0],
    [0.50, 0.85, 1.00, 0.45],
];

/// The width, height and depth of each box, and the scale of its top.
pub const SHAPES: [(Vec3, f32); 5] = [
    (Vec3::ONE, 1.0),
    (Vec3::new(1.2, 0.4, 1.2), 1.0),
    (Vec3::new(0.6, 1.4, 0.6), 1.0),
    (Vec3::new(1.1, 0.9, 1.1), 0.5),
    (Vec3::new(1.1, 1.2, 1.1), 0.05),
];

/// The indices of every shape.
pub fn indices() -> Vec<u16> {
    (0..6)
        .flat_map(|face| [0, 1, 2, 0, 2, 3].map(|corner| 4 * face + corner))
        .collect()
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    position: Vec3,
    normal: Vec3,
}

pub fn vertices(&(extent, top): &(Vec3, f32)) -> [[Vertex; 4]; 6] {
    [Vec3::X, Vec3::Y, Vec3::Z, -Vec3::X, -Vec3::Y, -Vec3::Z].map(|out| {
        let across = Vec3::new(out.z, out.x, out.y);
        let up = out.cross(across);
        let corners = [-across - up, across - up, across + up, up - across].map(|offset| {
            let corner = out + offset;
            let width = if corner.y > 0.0 { top } else { 1.0 };
            corner * Vec3::new(width, 1.0, width) * extent / 2.0
        });
        let normal = (corners[2] - corners[0])
            .cross(corners[3] - corners[1])
            .normalize();
        corners.map(|position| Vertex { position, normal })
    })
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub centre: Vec3,
    pub size: f32,
    pub turn: [f32; 4],
}

pub struct Cube {
    pub shape: usize,
    pub paint: usize,
    home: Vec3,
    axis: Vec3,
}

impl Cube {
    pub fn is_glass(&self) -> bool {
        PAINTS[self.paint][3] < 1.0
    }

    pub fn at(&self, time: f32) -> Instance {
        let phase = 0.35 * self.home.with_y(0.0).length() - 1.5 * time;
        Instance {
            centre: self.home + Vec3::Y * phase.sin(),
            size: 1.0,
            turn: Quat::from_axis_angle(self.axis, 0.6 * phase).to_array(),
        }
    }
}

const SPACING: f32 = 2.2;
const LAYERS: u32 = 4;

/// Half the side of a field with `grid` cubes along it.
pub fn reach(grid: u32) -> f32 {
    grid as f32 * SPACING / 2.0
}

/// A field of `grid` by `grid` cubes, in four layers.
pub fn cubes(grid: u32, seed: u64) -> Vec<Cube> {
    let mut rng = Rng::with_seed(seed);
    let cube = |number: u32| {
        let [x, z] =
            [number % grid, number / grid % grid].map(|n| (n as f32 + 0.5) * SPACING - reach(grid));
        let axis = Vec3::new(rng.f32() - 0.5, 1.0, rng.f32() - 0.5);
        Cube {
            // A random `usize` would differ in a browser, where it has 32 bits.
            shape: rng.u64(..SHAPES.len() as u64) as usize,
            paint: rng.u64(..PAINTS.len() as u64) as usize,
            home: Vec3::new(x, 3.0 + (number / (grid * grid)) as f32 * SPACING, z),
            axis: axis.normalize(),
        }
    };
    (0..grid * grid * LAYERS).map(cube).collect()
}

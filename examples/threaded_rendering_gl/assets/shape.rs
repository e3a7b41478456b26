//! A mesh under construction. Everything is made of sheets: grids of vertices, bent into shape.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

/// The one vertex type of the scene.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// For a fish, texture coordinates and how much the vertex flaps. For the rest, how much
    /// light reaches it, how pale it is, and how much it sways.
    pub detail: [f32; 3],
}

/// Triangles that are anticlockwise from outside.
#[derive(Debug, Default)]
pub struct Shape {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u16>,
}

impl Shape {
    /// Adds `columns` by `rows` quads. `surface` maps the unit square to a position and a
    /// [`Vertex::detail`]; seen from the front, its x runs right and its y up.
    pub fn sheet(&mut self, columns: u16, rows: u16, surface: impl Fn(Vec2) -> (Vec3, Vec3)) {
        let first = self.vertices.len();
        for row in 0..=rows {
            for column in 0..=columns {
                let at =
                    Vec2::new(column.into(), row.into()) / Vec2::new(columns.into(), rows.into());
                let (position, detail) = surface(at);
                self.vertices.push(Vertex {
                    position: position.into(),
                    normal: normal(|at| surface(at).0, at).into(),
                    detail: detail.into(),
                });
            }
        }
        let stride = usize::from(columns) + 1;
        for row in 0..usize::from(rows) {
            for corner in (0..usize::from(columns)).map(|column| first + row * stride + column) {
                self.triangle([corner, corner + 1, corner + stride + 1]);
                self.triangle([corner, corner + stride + 1, corner + stride]);
            }
        }
    }

    /// Adds a [`Shape::sheet`] that is seen from both sides. The shaders turn its normal.
    pub fn leaf(&mut self, columns: u16, rows: u16, surface: impl Fn(Vec2) -> (Vec3, Vec3)) {
        let first = self.indices.len();
        self.sheet(columns, rows, surface);
        let front = self.indices.len();
        self.indices.extend_from_within(first..);
        self.indices[front..].reverse();
    }

    /// Leaves out the triangles with no area that a sheet has where it closes to a point.
    fn triangle(&mut self, corners: [usize; 3]) {
        let [a, b, c] = corners.map(|corner| Vec3::from(self.vertices[corner].position));
        if (b - a).cross(c - a).length() > 1e-7 {
            let index = |corner| u16::try_from(corner).expect("a shape has under 65,536 vertices");
            self.indices.extend(corners.map(index));
        }
    }
}

/// Measured just inside the sheet, since an edge may be a single point.
fn normal(position: impl Fn(Vec2) -> Vec3, at: Vec2) -> Vec3 {
    const STEP: f32 = 0.004;
    let at = at.clamp(Vec2::splat(2.0 * STEP), Vec2::splat(1.0 - 2.0 * STEP));
    let slope = |axis: Vec2| position(at + axis * STEP) - position(at - axis * STEP);
    slope(Vec2::X).cross(slope(Vec2::Y)).normalize_or(Vec3::Z)
}

//! The meshes: a box with round edges, a plain box and a floor tile.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::{Backend, Error, Mesh, MeshDesc};
use command_buffer::vertex_layout;
use glam::{Vec2, Vec3};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
}
vertex_layout!(Vertex { 0 => position: Float3, 1 => normal: Float3, 2 => uv: Float2 });

/// Each face's outward normal, and the direction that is up in its picture.
const FACES: [(Vec3, Vec3); 6] = [
    (Vec3::Y, Vec3::NEG_Z),
    (Vec3::NEG_Y, Vec3::Z),
    (Vec3::X, Vec3::Y),
    (Vec3::NEG_X, Vec3::Y),
    (Vec3::Z, Vec3::Y),
    (Vec3::NEG_Z, Vec3::Y),
];

/// 108 triangles.
pub fn round_cube(backend: &mut Backend) -> Result<Mesh, Error> {
    const RADIUS: f32 = 0.16;
    build(
        backend,
        &FACES,
        &[-1.0, RADIUS - 1.0, 1.0 - RADIUS, 1.0],
        RADIUS,
    )
}

/// 12 triangles.
pub fn plain_cube(backend: &mut Backend) -> Result<Mesh, Error> {
    build(backend, &FACES, &[-1.0, 1.0], 0.0)
}

/// The top of a plain cube.
pub fn tile(backend: &mut Backend) -> Result<Mesh, Error> {
    build(backend, &FACES[..1], &[-1.0, 1.0], 0.0)
}

/// Cuts each face at `steps` in both directions, and pulls its rim in to edges of `radius`.
fn build(
    backend: &mut Backend,
    faces: &[(Vec3, Vec3)],
    steps: &[f32],
    radius: f32,
) -> Result<Mesh, Error> {
    let (mut vertices, mut indices) = (Vec::new(), Vec::new());
    let stride = steps.len() as u16;
    for &(outward, up) in faces {
        for (row, &v) in steps.iter().enumerate() {
            for (column, &u) in steps.iter().enumerate() {
                if row > 0 && column > 0 {
                    let this = vertices.len() as u16;
                    let (left, below) = (this - 1, this - stride);
                    indices.extend([below - 1, below, this, below - 1, this, left]);
                }
                let flat = outward + up.cross(outward) * u + up * v;
                let core = flat.clamp(Vec3::splat(radius - 1.0), Vec3::splat(1.0 - radius));
                let normal = (flat - core).normalize_or(outward);
                vertices.push(Vertex {
                    position: core + normal * radius,
                    normal,
                    uv: Vec2::new(u, v) * 0.5 + 0.5,
                });
            }
        }
    }
    backend.create_mesh(MeshDesc::new(&vertices).indices(&indices))
}

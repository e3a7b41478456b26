//! The objects, meshes and materials that every contestant draws.

use bytemuck::{Pod, Zeroable};
use command_buffer::{Layer, MaterialId, MeshId, MeshKey, ViewId, vertex_layout};
use fastrand::Rng;

pub const OBJECTS: usize = 64_000;
pub const MATERIALS: u32 = 16;
pub const MESHES: u32 = 64;
pub const SIZE: u32 = 512;
pub const VERTEX_SHADER: &str = include_str!("object.vert.glsl");
pub const FRAGMENT_SHADER: &str = include_str!("object.frag.glsl");
pub const INDICES: [u16; 12] = [0, 1, 2, 0, 2, 3, 0, 3, 1, 1, 3, 2];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Position([f32; 3]);
vertex_layout!(Position { 0 => 0: Float3 });

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Transform(pub [f32; 16]);
vertex_layout!(Transform { 1 => 0: Mat4 });

#[derive(Clone, Copy)]
pub struct Object {
    pub material: MaterialId,
    pub mesh: MeshId,
    pub transform: Transform,
}

impl Object {
    fn random(rng: &mut Rng) -> Self {
        let mut matrix = [0.0; 16];
        [matrix[0], matrix[5], matrix[10], matrix[15]] = [0.01, 0.01, 0.01, 1.0];
        [matrix[12], matrix[13], matrix[14]] = [
            2.0 * rng.f32() - 1.0,
            2.0 * rng.f32() - 1.0,
            0.9 * rng.f32(),
        ];
        Self {
            material: MaterialId(rng.u32(..MATERIALS)),
            mesh: MeshId(rng.u32(..MESHES)),
            transform: Transform(matrix),
        }
    }

    /// Its key, with the material counted from `first_material`.
    #[inline]
    pub fn key(&self, first_material: MaterialId) -> MeshKey {
        let material = MaterialId(first_material.0 + self.material.0);
        MeshKey::opaque(
            ViewId(0),
            Layer(0),
            material,
            self.mesh,
            self.transform.0[14],
        )
    }
}

/// The objects of one frame, in random order.
pub fn objects(rng: &mut Rng) -> Vec<Object> {
    (0..OBJECTS).map(|_| Object::random(rng)).collect()
}

/// The objects in the order of their keys.
pub fn sorted(objects: &[Object]) -> Vec<Object> {
    let mut objects = objects.to_vec();
    objects.sort_by_cached_key(|object| object.key(MaterialId(0)));
    objects
}

/// A tetrahedron, of another shape for each mesh.
pub fn vertices(mesh: u32) -> [Position; 4] {
    let lean = mesh as f32 / MESHES as f32;
    [
        [lean, 1.0, 0.0],
        [-1.0, -0.5, 0.5],
        [1.0, -0.5, 0.5],
        [0.0, -lean, -1.0],
    ]
    .map(Position)
}

/// The one texel of a material's texture.
pub fn texel(material: u32) -> [u8; 4] {
    let shade = (material * 16) as u8;
    [shade, 255 - shade, shade.wrapping_mul(5), 255]
}

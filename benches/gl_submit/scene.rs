//! The objects, meshes and materials that every contestant draws.

use bytemuck::{Pod, Zeroable};
use command_buffer::{Layer, MaterialId, MeshId, SceneKey, ViewId};
use fastrand::Rng;

pub const SIZE: u32 = 512;
pub const VERTEX_SHADER: &str = include_str!("object.vert.glsl");
pub const FRAGMENT_SHADER: &str = include_str!("object.frag.glsl");
pub const INDICES: [u16; 12] = [0, 1, 2, 0, 2, 3, 0, 3, 1, 1, 3, 2];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Position(pub [f32; 3]);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Transform(pub [f32; 16]);

/// `H` is what its renderer draws the mesh by.
#[derive(Clone, Copy)]
pub struct Object<H = ()> {
    pub material: MaterialId,
    pub mesh: MeshId,
    pub handle: H,
    pub transform: Transform,
}

impl<H> Object<H> {
    #[inline]
    pub fn depth(&self) -> f32 {
        self.transform.0[14]
    }

    /// Its key, with the material counted from `first_material`.
    #[inline]
    pub fn key(&self, first_material: MaterialId) -> SceneKey {
        let material = MaterialId(first_material.0 + self.material.0);
        SceneKey::opaque(ViewId(0), Layer(0), material, self.mesh, self.depth())
    }
}

/// Which meshes the objects have.
#[derive(Clone, Copy, PartialEq)]
enum Spread {
    /// Any mesh, with any material.
    Mixed,
    /// A few meshes are common and most are rare. Each has one material.
    Skewed,
    /// Each mesh is as common as the next, and has one material.
    Even,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Scene {
    pub objects: usize,
    pub materials: u32,
    pub meshes: u32,
    spread: Spread,
}

impl Scene {
    pub const CROWD: Self = Self::new(64_000, 16, 64, Spread::Mixed);
    pub const TOWN: Self = Self::new(30_000, 100, 5000, Spread::Skewed);
    pub const CITY: Self = Self::new(300_000, 100, 50_000, Spread::Skewed);
    pub const WORLD: Self = Self::new(1_000_000, 100, 5000, Spread::Skewed);
    pub const UNIQUE: Self = Self::new(16_000, 16, 16_000, Spread::Even);
    pub const MATERIALS: Self = Self::new(8000, 400, 800, Spread::Even);

    const fn new(objects: usize, materials: u32, meshes: u32, spread: Spread) -> Self {
        Self {
            objects,
            materials,
            meshes,
            spread,
        }
    }

    pub fn resized(self, objects: usize) -> Self {
        Self { objects, ..self }
    }

    /// The objects of one frame, in random order.
    pub fn objects(&self, rng: &mut Rng) -> Vec<Object> {
        let mut objects: Vec<Object> = (0..self.objects)
            .map(|index| self.object(index, rng))
            .collect();
        rng.shuffle(&mut objects);
        objects
    }

    fn object(&self, index: usize, rng: &mut Rng) -> Object {
        let mesh = match self.spread {
            Spread::Mixed => rng.u32(..self.meshes),
            Spread::Skewed => (f64::from(self.meshes) * rng.f64().powi(3)) as u32,
            Spread::Even => index as u32 % self.meshes,
        };
        let material = match self.spread {
            Spread::Mixed => rng.u32(..self.materials),
            // Scattered, so that a material's meshes are not neighbours in any table.
            _ => Rng::with_seed(mesh.into()).u32(..self.materials),
        };
        let mut matrix = [0.0; 16];
        [matrix[0], matrix[5], matrix[10], matrix[15]] = [0.01, 0.01, 0.01, 1.0];
        [matrix[12], matrix[13], matrix[14]] = [
            2.0 * rng.f32() - 1.0,
            2.0 * rng.f32() - 1.0,
            0.9 * rng.f32(),
        ];
        Object {
            material: MaterialId(material),
            mesh: MeshId(mesh),
            handle: (),
            transform: Transform(matrix),
        }
    }
}

/// The objects as one renderer keeps them: each with its mesh's handle.
pub fn with_handles<H: Copy>(objects: &[Object], handles: &[H]) -> Vec<Object<H>> {
    let with_handle = |&Object {
                           material,
                           mesh,
                           transform,
                           ..
                       }| Object {
        material,
        mesh,
        handle: handles[mesh.0 as usize],
        transform,
    };
    objects.iter().map(with_handle).collect()
}

/// The objects in the order of their keys.
pub fn sorted<H>(mut objects: Vec<Object<H>>) -> Vec<Object<H>> {
    objects.sort_by_cached_key(|object| object.key(MaterialId(0)));
    objects
}

/// A tetrahedron, of another shape than its neighbours'.
pub fn vertices(mesh: u32) -> [Position; 4] {
    let lean = (mesh % 61) as f32 / 61.0;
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
    let shade = (material * 37) as u8;
    [shade, 255 - shade, shade.wrapping_mul(5), 255]
}

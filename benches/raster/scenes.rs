//! The workloads, as data that either backend can draw.

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::camera::rh::{proj::opengl, view};
use glam::{Mat4, Quat, Vec2, Vec3, vec2, vec3};

pub const WIDTH: u32 = 1024;
pub const HEIGHT: u32 = 768;
pub const TEXTURE_SIZE: u32 = 512;
pub const BACKGROUND: [f32; 4] = [0.1, 0.12, 0.16, 1.0];

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

#[derive(Default)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

/// Each has a shader in Rust and one in GLSL.
#[derive(Clone, Copy, PartialEq)]
pub enum Shading {
    /// Diffuse light for each pixel, with the depth test and back faces culled.
    Lit,
    /// The same, times a trilinear texture.
    TexturedLit,
    /// A bilinear texture alone, with no depth test.
    Textured,
    /// The same, blended by its alpha.
    Blended,
}

impl Shading {
    pub fn is_solid(self) -> bool {
        matches!(self, Self::Lit | Self::TexturedLit)
    }
}

/// One draw. Its mesh is in world space.
pub struct Object {
    pub mesh: Mesh,
    pub texture: usize,
}

pub struct Scene {
    pub shading: Shading,
    /// RGBA texels, and a material for each.
    pub textures: Vec<Vec<u8>>,
    pub objects: Vec<Object>,
    /// From world space to clip space, for a time from 0 to 1.
    pub camera: fn(f32) -> Mat4,
    /// What the time is divided by: triangles, or pixels drawn where triangles are few.
    pub items: usize,
}

pub type Workload = (&'static str, fn() -> Scene);

pub const WORKLOADS: [Workload; 4] = [
    ("small-triangles", small_triangles),
    ("interior", interior),
    ("fill", || layers(Shading::Textured, 4)),
    ("blended", || layers(Shading::Blended, 8)),
];

impl Scene {
    fn solid(
        shading: Shading,
        textures: u64,
        objects: Vec<Object>,
        camera: fn(f32) -> Mat4,
    ) -> Self {
        Self {
            items: objects
                .iter()
                .map(|object| object.mesh.indices.len() / 3)
                .sum(),
            textures: (0..textures).map(texture).collect(),
            shading,
            objects,
            camera,
        }
    }
}

/// A lumpy ball of 70,000 triangles, each of a few pixels.
fn small_triangles() -> Scene {
    let mesh = surface([250, 140], Vec2::ONE, |at| {
        let direction = on_sphere(at);
        let lumps = (direction * 9.0).map(f32::sin).element_product();
        direction * (1.0 + 0.09 * lumps)
    });
    Scene::solid(Shading::Lit, 1, vec![Object { mesh, texture: 0 }], |time| {
        let (sin, cos) = (time * TAU).sin_cos();
        perspective(vec3(sin * 2.4, 0.7, cos * 2.4), Vec3::ZERO)
    })
}

/// A hall with four rows of columns and urns, and banners across it, seen from inside.
fn interior() -> Scene {
    let mut objects = Vec::new();
    let mut add = |texture, mesh| objects.push(Object { mesh, texture });
    let mut wall = |texture, corner: Vec3, across: Vec3, up: Vec3| {
        let repeats = vec2(across.length(), up.length()) / 3.0;
        add(
            texture,
            surface([40, 40], repeats, |at| corner + across * at.x + up * at.y),
        );
    };
    let (x, y, z) = (Vec3::X * 16.0, Vec3::Y * 8.0, Vec3::NEG_Z * 44.0);
    let corner = vec3(-8.0, 0.0, 4.0);
    wall(0, corner, x, z);
    wall(1, corner + y, z, x);
    wall(2, corner, z, y);
    wall(2, corner + x, y, z);
    wall(3, corner + z, x, y);
    for bay in 0..12 {
        let z = 2.0 - bay as f32 * 3.5;
        for x in [-5.5, -2.5, 2.5, 5.5] {
            add(
                4 + bay % 2,
                surface([48, 32], vec2(1.0, 3.0), |at| {
                    let flute =
                        0.45 + 0.03 * (at.x * TAU * 12.0).cos() + 0.3 * (at.y * 2.0 - 1.0).powi(8);
                    vec3(x, at.y * 8.0, z) + Quat::from_rotation_y(at.x * TAU) * Vec3::Z * flute
                }),
            );
            add(
                6,
                surface([32, 20], Vec2::ONE, |at| {
                    vec3(x * 0.8, 0.7, z - 1.7) + on_sphere(at) * vec3(0.5, 0.7, 0.5)
                }),
            );
        }
        add(
            7,
            surface([40, 24], vec2(2.0, 1.0), |at| {
                vec3(
                    at.x * 4.0 - 2.0,
                    4.5 + at.y * 3.0,
                    z + 0.15 * (at.x * 25.0).sin(),
                )
            }),
        );
    }
    Scene::solid(Shading::TexturedLit, 8, objects, |time| {
        perspective(
            vec3(time - 0.5, 2.0, 3.0 - time),
            vec3(time * 6.0 - 3.0, 3.0, -20.0),
        )
    })
}

/// Quads that each cover the picture, turned a little so that none is a plain copy.
fn layers(shading: Shading, count: usize) -> Scene {
    let layer = |index: usize| Object {
        mesh: surface([1, 1], vec2(2.0, 1.5), |at| {
            Quat::from_rotation_z(0.03 * (index + 1) as f32) * (at * 2.8 - 1.4).extend(0.0)
        }),
        texture: index,
    };
    Scene {
        shading,
        textures: (0..count as u64).map(texture).collect(),
        objects: (0..count).map(layer).collect(),
        camera: |time| Mat4::from_translation(vec3(time * 0.1, 0.0, 0.0)),
        items: count * (WIDTH * HEIGHT) as usize,
    }
}

fn perspective(eye: Vec3, target: Vec3) -> Mat4 {
    opengl::perspective(1.0, WIDTH as f32 / HEIGHT as f32, 0.2, 60.0)
        * view::look_at_mat4(eye, target, Vec3::Y)
}

fn on_sphere(at: Vec2) -> Vec3 {
    Quat::from_rotation_y(at.x * TAU) * Quat::from_rotation_x((0.5 - at.y) * TAU * 0.499) * Vec3::Z
}

/// A grid of quads over the unit square, which `place` bends into shape.
fn surface([columns, rows]: [u32; 2], repeats: Vec2, place: impl Fn(Vec2) -> Vec3) -> Mesh {
    let mut mesh = Mesh::default();
    for index in 0..(columns + 1) * (rows + 1) {
        let (column, row) = (index % (columns + 1), index / (columns + 1));
        let at = vec2(column as f32 / columns as f32, row as f32 / rows as f32);
        let slope = |step: Vec2| place(at + step * 1e-3) - place(at - step * 1e-3);
        mesh.vertices.push(Vertex {
            position: place(at),
            normal: slope(Vec2::X).cross(slope(Vec2::Y)).normalize_or(Vec3::Y),
            uv: at * repeats,
        });
        if column < columns && row < rows {
            let above = index + columns + 1;
            mesh.indices
                .extend([index, index + 1, above + 1, index, above + 1, above]);
        }
    }
    mesh
}

/// Grainy tiles in a colour of their own, with waves of alpha.
fn texture(seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    let tint = [(); 3].map(|()| 0.5 + rng.f32() * 0.5);
    let texel = |index: u32| {
        let (x, y) = (index % TEXTURE_SIZE, index / TEXTURE_SIZE);
        let shade = if (x / 64 + y / 64) % 2 == 0 {
            235.0
        } else {
            170.0
        } + rng.f32() * 20.0;
        let [red, green, blue] = tint.map(|tint| (tint * shade) as u8);
        [
            red,
            green,
            blue,
            (128.0 + 100.0 * ((x + y) as f32 * TAU / 256.0).sin()) as u8,
        ]
    };
    (0..TEXTURE_SIZE * TEXTURE_SIZE).flat_map(texel).collect()
}

/// The middle of each object's vertices.
pub fn centres(scene: &Scene) -> Vec<Vec3> {
    let centre = |Object { mesh, .. }: &Object| {
        mesh.vertices
            .iter()
            .map(|vertex| vertex.position)
            .sum::<Vec3>()
            / mesh.vertices.len() as f32
    };
    scene.objects.iter().map(centre).collect()
}

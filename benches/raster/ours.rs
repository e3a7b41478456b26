//! A scene through the `soft` backend.

use command_buffer::soft::{
    Blend, Clear, Cull, Depth, Device, Draw, DrawBuffer, Filter, Fragments, InstructionSet, Mesh,
    Sampler, Samples, Shader, Simd, State, Target, Texture, Vector, Wrap,
};
use glam::Mat4;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::scenes::{BACKGROUND, HEIGHT, Scene, Shading, TEXTURE_SIZE, Vertex, WIDTH};
use crate::{Keys, Renderer};

#[derive(Clone, Copy)]
pub struct Settings {
    pub threads: usize,
    pub tile_size: u32,
    pub instruction_set: InstructionSet,
    pub samples: Samples,
}

pub struct Ours<'a> {
    scene: &'a Scene,
    keys: Keys,
    meshes: Vec<Mesh<Vertex>>,
    pool: ThreadPool,
    device: Device,
    target: Target,
    buffer: DrawBuffer,
    rgba: Vec<u8>,
}

impl<'a> Ours<'a> {
    pub fn new(scene: &'a Scene, settings: Settings) -> Self {
        let mut device = Device::new();
        device
            .set_instruction_set(settings.instruction_set)
            .unwrap();
        let (solid, flat) = (
            State::new().cull(Cull::Back),
            State::new().depth(Depth::OFF),
        );
        let materials = scene.textures.iter().map(|rgba| {
            let texture = |filter| {
                Texture::new(
                    TEXTURE_SIZE,
                    TEXTURE_SIZE,
                    rgba,
                    Sampler::new(filter, Wrap::Repeat),
                )
                .unwrap()
            };
            match scene.shading {
                Shading::Lit => device.create_material(Lit, solid).id(),
                Shading::TexturedLit => device
                    .create_material(TexturedLit(texture(Filter::Trilinear)), solid)
                    .id(),
                Shading::Textured => device
                    .create_material(Textured(texture(Filter::Bilinear)), flat)
                    .id(),
                Shading::Blended => device
                    .create_material(
                        Textured(texture(Filter::Bilinear)),
                        flat.blend(Blend::Alpha),
                    )
                    .id(),
            }
        });
        let keys = Keys::new(scene, materials.collect());
        let meshes = scene.objects.iter().map(|object| {
            device
                .create_mesh(&object.mesh.vertices, &object.mesh.indices)
                .unwrap()
        });
        let target =
            Target::with_tile_size(WIDTH, HEIGHT, settings.samples, settings.tile_size).unwrap();
        Self {
            scene,
            keys,
            meshes: meshes.collect(),
            pool: ThreadPoolBuilder::new()
                .num_threads(settings.threads)
                .build()
                .unwrap(),
            rgba: target.to_rgba(),
            buffer: DrawBuffer::new(),
            device,
            target,
        }
    }
}

impl Renderer for Ours<'_> {
    /// Includes the copy out of the tiles, since llvmpipe too ends with plain rows.
    fn draw(&mut self, time: f32) {
        let camera = (self.scene.camera)(time);
        let clear = Clear::new().color(BACKGROUND);
        self.pool.install(|| {
            self.buffer.clear();
            self.buffer.add(
                Keys::clear(),
                if self.scene.shading.is_solid() {
                    clear.depth(1.0)
                } else {
                    clear
                },
            );
            for (key, &mesh) in self.keys.of_objects(camera).zip(&self.meshes) {
                self.buffer.add(key, Draw::new(mesh, camera));
            }
            self.buffer.sort();
            self.device
                .render(&mut self.target, |context| self.buffer.submit(context))
                .unwrap();
            self.target.read_rgba(&mut self.rgba).unwrap();
        });
    }

    fn picture(&mut self) -> Vec<u8> {
        self.rgba.clone()
    }
}

#[inline(always)]
fn project(camera: &Mat4, vertex: &Vertex) -> [f32; 4] {
    (*camera * vertex.position.extend(1.0)).to_array()
}

#[inline(always)]
fn lit<S: Simd>(albedo: Vector<S, 3>, normal: Vector<S, 3>) -> Vector<S, 4> {
    let sun = normal.normalize().dot([0.48, 0.6, 0.64]).max(0.0);
    (albedo * (sun * 0.7 + 0.3)).extend(1.0)
}

struct Lit;

impl Shader<3> for Lit {
    type Vertex = Vertex;
    type Constants = Mat4;

    fn vertex(&self, camera: &Mat4, vertex: &Vertex) -> ([f32; 4], [f32; 3]) {
        (project(camera, vertex), vertex.normal.to_array())
    }

    #[inline(always)]
    fn fragment<S: Simd>(&self, _: &Mat4, at: &Fragments<S, 3>) -> Vector<S, 4> {
        lit([0.9, 0.7, 0.5].into(), at.varyings(0))
    }
}

struct TexturedLit(Texture);

impl Shader<5> for TexturedLit {
    type Vertex = Vertex;
    type Constants = Mat4;

    fn vertex(&self, camera: &Mat4, vertex: &Vertex) -> ([f32; 4], [f32; 5]) {
        let Vertex { normal, uv, .. } = vertex;
        (
            project(camera, vertex),
            [normal.x, normal.y, normal.z, uv.x, uv.y],
        )
    }

    #[inline(always)]
    fn fragment<S: Simd>(&self, _: &Mat4, at: &Fragments<S, 5>) -> Vector<S, 4> {
        lit(self.0.sample(at.varyings(3)).rgb(), at.varyings(0))
    }
}

struct Textured(Texture);

impl Shader<2> for Textured {
    type Vertex = Vertex;
    type Constants = Mat4;

    fn vertex(&self, camera: &Mat4, vertex: &Vertex) -> ([f32; 4], [f32; 2]) {
        (project(camera, vertex), vertex.uv.to_array())
    }

    #[inline(always)]
    fn fragment<S: Simd>(&self, _: &Mat4, at: &Fragments<S, 2>) -> Vector<S, 4> {
        self.0.sample(at.varyings(0))
    }
}

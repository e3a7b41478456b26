//! A scene through the `soft` backend.

use command_buffer::MaterialId;
use command_buffer::soft::{
    Backend, BlendState, Clear, Cull, DepthState, Draw, DrawBuffer, Fragments, InstructionSet,
    Mesh, SamplerDesc, Samples, Shader, Simd, State, Target, Texture, Vector, Wrap,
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
    backend: Backend,
    target: Target,
    buffer: DrawBuffer,
    rgba: Vec<u8>,
}

impl<'a> Ours<'a> {
    pub fn new(scene: &'a Scene, settings: Settings) -> Self {
        let Settings {
            threads,
            tile_size,
            instruction_set,
            samples,
        } = settings;
        let mut backend = Backend::new();
        backend.set_instruction_set(instruction_set).unwrap();
        let materials = scene.textures.iter();
        let materials = materials.map(|rgba| material(&mut backend, scene.shading, rgba));
        let keys = Keys::new(scene, materials.collect());
        let meshes = scene.objects.iter().map(|object| &object.mesh);
        let meshes = meshes.map(|mesh| backend.create_mesh(&mesh.vertices, &mesh.indices).unwrap());
        let target = Target::with_tile_size(WIDTH, HEIGHT, samples, tile_size).unwrap();
        let pool = ThreadPoolBuilder::new().num_threads(threads);
        Self {
            scene,
            keys,
            meshes: meshes.collect(),
            pool: pool.build().unwrap(),
            rgba: target.to_rgba(),
            buffer: DrawBuffer::new(),
            backend,
            target,
        }
    }
}

fn material(backend: &mut Backend, shading: Shading, rgba: &[u8]) -> MaterialId {
    let texture = |sampler: SamplerDesc| {
        Texture::new(TEXTURE_SIZE, TEXTURE_SIZE, rgba, sampler.wrap(Wrap::Repeat)).unwrap()
    };
    let state = match shading {
        Shading::Lit | Shading::TexturedLit => State::new().cull(Cull::Back),
        Shading::Textured => State::new().depth(DepthState::OFF),
        Shading::Blended => State::new().depth(DepthState::OFF).blend(BlendState::ALPHA),
    };
    match shading {
        Shading::Lit => backend.create_material(Lit, state).id(),
        Shading::TexturedLit => {
            let shader = TexturedLit(texture(SamplerDesc::TRILINEAR));
            backend.create_material(shader, state).id()
        }
        Shading::Textured | Shading::Blended => {
            let shader = Textured(texture(SamplerDesc::LINEAR));
            backend.create_material(shader, state).id()
        }
    }
}

impl Renderer for Ours<'_> {
    /// Includes the copy out of the tiles, since llvmpipe too ends with plain rows.
    fn draw(&mut self, time: f32) {
        let camera = (self.scene.camera)(time);
        let mut clear = Clear::new().color(BACKGROUND);
        if self.scene.shading.is_solid() {
            clear = clear.depth(1.0);
        }
        self.pool.install(|| {
            self.buffer.clear();
            self.buffer.add(Keys::clear(), clear);
            for (key, &mesh) in self.keys.of_objects(camera).zip(&self.meshes) {
                self.buffer.add(key, Draw::new(mesh, camera));
            }
            self.buffer.sort();
            let drawn = self.backend.render(&mut self.target, |context| {
                self.buffer.submit(context);
            });
            drawn.unwrap();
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

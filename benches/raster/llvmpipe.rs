//! A scene through the `gl` backend, on Mesa's software driver.

use std::time::Duration;

use command_buffer::gl::{
    Api, Backend, BeginPass, BlendState, Buffer, Clear, Cull, DepthState, Draw, DrawBuffer, Fence,
    Format, Material, Mesh, MeshDesc, ProgramDesc, SamplerDesc, SignalFence, Target, TargetDesc,
    TextureDesc, Usage, Wrap,
};
use command_buffer::{MaterialId, vertex_layout};
use glam::Mat4;

use crate::scenes::{BACKGROUND, HEIGHT, Scene, Shading, TEXTURE_SIZE, Vertex, WIDTH};
use crate::{Keys, Renderer};

vertex_layout!(Vertex { 0 => position: Float3, 1 => normal: Float3, 2 => uv: Float2 });

/// Makes Mesa choose llvmpipe, with this many rasteriser threads beside the one that calls it.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn configure(threads: usize) {
    // SAFETY: no other thread can read the environment meanwhile.
    unsafe {
        std::env::set_var("LIBGL_ALWAYS_SOFTWARE", "1");
        std::env::set_var("GALLIUM_DRIVER", "llvmpipe");
        std::env::set_var("LP_NUM_THREADS", threads.to_string());
    }
}

/// What one of the two frames in flight has to itself.
#[derive(Clone, Copy)]
struct Slot {
    camera: Buffer<Mat4>,
    done: Fence,
}

pub struct Llvmpipe<'a> {
    scene: &'a Scene,
    keys: Keys,
    meshes: Vec<Mesh>,
    backend: Backend,
    target: Target,
    buffer: DrawBuffer,
    slots: [Slot; 2],
}

impl<'a> Llvmpipe<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let mut backend =
            Backend::headless(Api::Gl(3, 3)).expect("this benchmark needs Mesa's EGL driver");
        let renderer = &backend.capabilities().renderer;
        assert!(
            renderer.contains("llvmpipe"),
            "the GL driver is {renderer}, not llvmpipe"
        );
        backend.set_validation(false);

        let color = TargetDesc::new(WIDTH, HEIGHT).color(Format::Rgba8);
        let target = if scene.shading.is_solid() {
            color.depth(Format::Depth32F)
        } else {
            color
        };
        let meshes = scene.objects.iter().map(|object| {
            let indices = object
                .mesh
                .indices
                .iter()
                .map(|&index| u16::try_from(index).unwrap());
            backend
                .create_mesh(MeshDesc::new(&object.mesh.vertices).indices(&Vec::from_iter(indices)))
                .unwrap()
        });
        Self {
            scene,
            meshes: meshes.collect(),
            keys: Keys::new(scene, materials(&mut backend, scene)),
            target: backend.create_target(target).unwrap(),
            buffer: DrawBuffer::new(),
            slots: [(); 2].map(|()| Slot {
                camera: backend
                    .create_buffer(&[Mat4::ZERO], Usage::Dynamic)
                    .unwrap(),
                done: backend.create_fence().unwrap(),
            }),
            backend,
        }
    }
}

fn materials(backend: &mut Backend, scene: &Scene) -> Vec<MaterialId> {
    let defines = match scene.shading {
        Shading::Lit => "#define LIT\n",
        Shading::TexturedLit => "#define LIT\n#define TEXTURED\n",
        Shading::Textured | Shading::Blended => "#define TEXTURED\n",
    };
    let program = ProgramDesc::new(
        include_str!("shaders/scene.vert.glsl"),
        include_str!("shaders/scene.frag.glsl"),
    );
    let program = backend
        .create_program(
            program
                .prelude(defines)
                .blocks(&["Camera"])
                .textures(&["albedo"]),
        )
        .unwrap();
    let is_solid = scene.shading.is_solid();
    let sampler = if is_solid {
        SamplerDesc::TRILINEAR
    } else {
        SamplerDesc::LINEAR
    };
    let sampler = backend.create_sampler(sampler.wrap(Wrap::Repeat)).unwrap();
    let material = |rgba: &Vec<u8>| {
        let texture = TextureDesc::new(Format::Rgba8, TEXTURE_SIZE, TEXTURE_SIZE).pixels(rgba);
        let texture = backend
            .create_texture(if is_solid { texture.mipmaps() } else { texture })
            .unwrap();
        let material = Material::new(program).texture(0, texture, sampler);
        backend.create_material(match scene.shading {
            Shading::Lit | Shading::TexturedLit => material.cull(Cull::Back),
            Shading::Textured => material.depth(DepthState::OFF),
            Shading::Blended => material.depth(DepthState::OFF).blend(BlendState::ALPHA),
        })
    };
    scene
        .textures
        .iter()
        .map(material)
        .collect::<Result<_, _>>()
        .unwrap()
}

impl Renderer for Llvmpipe<'_> {
    /// Waits only for the frame before. llvmpipe shades vertices on the calling thread, and so can
    /// do that while its other threads still fill the last frame's pixels.
    fn draw(&mut self, time: f32) {
        self.slots.swap(0, 1);
        let ([slot, previous], camera) = (self.slots, (self.scene.camera)(time));
        self.backend.update_buffer(slot.camera, &[camera]).unwrap();

        let clear = Clear::new().color(BACKGROUND);
        let clear = if self.scene.shading.is_solid() {
            clear.depth(1.0)
        } else {
            clear
        };
        self.buffer.clear();
        self.buffer.add(
            Keys::clear(),
            BeginPass::new(self.target)
                .clear(clear)
                .uniforms(0, slot.camera),
        );
        for (key, &mesh) in self.keys.of_objects(camera).zip(&self.meshes) {
            self.buffer.add(key, Draw::new(mesh));
        }
        self.buffer.sort();
        self.buffer.submit(&mut self.backend);
        self.backend.run(SignalFence(slot.done)).unwrap();
        self.backend.end_frame().unwrap();
        assert!(
            self.backend
                .wait_fence(previous.done, Duration::from_secs(60))
                .unwrap()
        );
    }

    fn picture(&mut self) -> Vec<u8> {
        self.backend.screenshot(self.target).unwrap()
    }
}

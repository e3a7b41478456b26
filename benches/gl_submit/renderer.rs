//! The scene on the backend, and each way to draw it.

use std::cell::RefCell;
use std::time::Duration;

use command_buffer::gl::*;
use command_buffer::{Command, MaterialId, SceneKey, vertex_layout};

use crate::by_hand::{ByHand, Calls, Part};
use crate::harness::{Clock, Contestant};
use crate::scene::{self, Object, Position, Scene, Transform};
use crate::warm_frame;

vertex_layout!(Position { 0 => 0: Float3 });
vertex_layout!(Transform { 1 => 0: Mat4 });

/// What contestants must agree on. Without rasterising there are no pixels.
#[derive(PartialEq)]
pub struct Outcome {
    pub objects: u64,
    pub pixels: Option<Vec<u8>>,
}

pub struct Renderer {
    pub backend: Backend,
    pub scene: Scene,
    rasterises: bool,
    target: Target,
    fence: Fence,
    pub meshes: Vec<Mesh>,
    /// The first materials whose transform is an instance attribute, a constant and a block.
    pub materials: [MaterialId; 3],
    pub buffer: DrawBuffer<SceneKey>,
    by_hand: ByHand,
    /// Last, since it must outlive the backend.
    _context: HeadlessContext,
}

pub type Runner<'a> = Contestant<'a, Vec<Object>, Outcome>;

pub fn runner<'a>(
    name: &str,
    renderer: &'a RefCell<Renderer>,
    mut turn: impl FnMut(&mut Renderer, &[Object], &mut Clock) -> Outcome + 'a,
) -> Runner<'a> {
    Contestant::new(name, move |objects: &Vec<Object>, clock| {
        turn(&mut renderer.borrow_mut(), objects, clock)
    })
}

pub fn create_mesh(backend: &mut Backend, mesh: u32) -> Result<Mesh, Error> {
    backend.create_mesh(MeshDesc::new(&scene::vertices(mesh)).indices(&scene::INDICES))
}

fn create_materials(backend: &mut Backend, count: u32) -> Result<[MaterialId; 3], Error> {
    let sampler = backend.create_sampler(SamplerDesc::NEAREST)?;
    let desc = ProgramDesc::new(scene::VERTEX_SHADER, scene::FRAGMENT_SHADER)
        .textures(&["paint"])
        .blocks(&["Object"])
        .constants(&[("model", ConstantType::Mat4)]);
    for prelude in ["#define INSTANCED", "", "#define BLOCK"] {
        let program = backend.create_program(desc.prelude(prelude))?;
        for texel in (0..count).map(scene::texel) {
            let texture =
                backend.create_texture(TextureDesc::new(Format::Rgba8, 1, 1).pixels(&texel))?;
            backend.create_material(Material::new(program).texture(0, texture, sampler))?;
        }
    }
    Ok([0, 1, 2].map(|kind| MaterialId(kind * count)))
}

impl Renderer {
    /// With no `loader`, every contestant has only the calls that glow has.
    pub fn new(scene: Scene, loader: bool, rasterises: bool) -> Result<Self, Error> {
        let context = HeadlessContext::new(Api::Gl(3, 3))?;
        let load = |name: &std::ffi::CStr| context.proc_address(name);
        // SAFETY: the context is current and robust, and is dropped after the backend.
        let mut backend = unsafe {
            let gl = glow::Context::from_loader_function_cstr(load);
            if loader {
                Backend::with_loader(gl, load)
            } else {
                Backend::new(gl)
            }
        }?;
        backend.set_validation(false);
        let caps = backend.capabilities().clone();
        if rasterises {
            println!("drawn by {}, as {}", caps.renderer, caps.api);
        }
        let target = TargetDesc::new(scene::SIZE, scene::SIZE)
            .color(Format::Rgba8)
            .depth(Format::Depth24);
        Ok(Self {
            meshes: (0..scene.meshes)
                .map(|mesh| create_mesh(&mut backend, mesh))
                .collect::<Result<_, _>>()?,
            target: backend.create_target(target)?,
            fence: backend.create_fence()?,
            materials: create_materials(&mut backend, scene.materials)?,
            // SAFETY: the backend's context is current, and it has bound no pixel buffer.
            by_hand: unsafe {
                backend.with_glow(Disturbs::ALL, |gl| {
                    ByHand::new(gl, scene, Calls::of(gl, &caps, &context))
                })
            },
            buffer: DrawBuffer::new(),
            scene,
            rasterises,
            backend,
            _context: context,
        })
    }

    /// A whole frame, until the driver has finished it. `draw` returns how many objects it drew.
    pub fn untimed_frame(&mut self, draw: impl FnOnce(&mut Self) -> u64) -> (u64, FrameStats) {
        let pass = BeginPass::new(self.target).clear(Clear::new().color([0.0; 4]).depth(1.0));
        self.backend.run(pass).unwrap();
        let objects = draw(self);
        self.backend.run(SignalFence(self.fence)).unwrap();
        let finished = self.backend.wait_fence(self.fence, Duration::from_secs(60));
        assert!(finished.unwrap());
        (objects, self.backend.end_frame().unwrap())
    }

    pub fn frame(&mut self, clock: &mut Clock, draw: impl FnOnce(&mut Self) -> u64) -> Outcome {
        let (objects, _) = clock.time(|| self.untimed_frame(draw));
        let pixels = self
            .rasterises
            .then(|| self.backend.screenshot(self.target).unwrap());
        assert!(
            pixels.as_ref().is_none_or(|pixels| pixels.contains(&255)),
            "nothing was drawn"
        );
        Outcome { objects, pixels }
    }

    /// Records one command for each object.
    pub fn record<C: Command<Backend>>(
        &mut self,
        objects: &[Object<Mesh>],
        materials: MaterialId,
        mut command: impl FnMut(Mesh, Transform) -> C,
    ) {
        self.buffer.clear();
        let mut recorder = self.buffer.recorder();
        for object in objects {
            recorder.add(
                object.key(materials),
                command(object.handle, object.transform),
            );
        }
    }

    pub fn submit(&mut self) -> u64 {
        self.buffer.sort();
        self.buffer.submit(&mut self.backend).commands as u64
    }

    /// Where the hand-written renderers have each mesh.
    pub fn parts(&self) -> &[Part] {
        &self.by_hand.parts
    }

    pub fn by_hand(
        &mut self,
        clock: &mut Clock,
        draw: impl FnOnce(&mut ByHand, &glow::Context) -> u64,
    ) -> Outcome {
        self.frame(clock, |this| {
            // SAFETY: the hand-written code leaves the backend's objects alone.
            unsafe {
                this.backend
                    .with_glow(Disturbs::ALL, |gl| draw(&mut this.by_hand, gl))
            }
        })
    }

    /// The loop, which gets its objects sorted for free.
    pub fn looped(&mut self, objects: &[Object], clock: &mut Clock) -> Outcome {
        let sorted = scene::sorted(scene::with_handles(objects, &self.by_hand.parts));
        // SAFETY: the context that made it is current.
        self.by_hand(clock, |by_hand, gl| unsafe {
            by_hand.draw_each(gl, &sorted)
        })
    }

    /// The same loop with a uniform block for each object.
    pub fn looped_offsets(&mut self, objects: &[Object], clock: &mut Clock) -> Outcome {
        let sorted = scene::sorted(scene::with_handles(objects, &self.by_hand.parts));
        // SAFETY: the context that made it is current.
        self.by_hand(clock, |by_hand, gl| unsafe {
            by_hand.draw_each_from_blocks(gl, &sorted)
        })
    }

    pub fn batched(&mut self, multi_draw: bool, objects: &[Object], clock: &mut Clock) -> Outcome {
        let objects = &scene::with_handles(objects, &self.by_hand.parts);
        // SAFETY: the context that made it is current.
        self.by_hand(clock, |by_hand, gl| unsafe {
            by_hand.draw_batches(gl, objects, multi_draw)
        })
    }

    /// Draws with a renderer from [`by_hand_with_palette`](Self::by_hand_with_palette).
    pub fn palette(&mut self, peer: &mut ByHand, objects: &[Object], clock: &mut Clock) -> Outcome {
        let mut objects = scene::with_handles(objects, &peer.parts);
        for object in &mut objects {
            object.transform.0[3] = std::mem::take(&mut object.material.0) as f32;
        }
        let multi_draw = self.backend.capabilities().multi_draw;
        // SAFETY: the context that made it is current.
        self.by_hand(clock, |_, gl| unsafe {
            peer.draw_batches(gl, &objects, multi_draw)
        })
    }

    pub fn instances(&mut self, merge: bool, objects: &[Object], clock: &mut Clock) -> Outcome {
        let objects = &scene::with_handles(objects, &self.meshes);
        self.backend.set_instancing(merge);
        self.frame(clock, |this| this.draw_instances(objects))
    }

    pub fn draw_instances(&mut self, objects: &[Object<Mesh>]) -> u64 {
        self.record(objects, self.materials[0], DrawInstance::new);
        self.submit()
    }

    /// Fails if a warm frame of `draw` allocates, or takes more than `most_calls`.
    pub fn check_warm_frame(
        &mut self,
        most_calls: u64,
        mut draw: impl FnMut(&mut Self, &[Object<Mesh>]) -> u64,
    ) -> Result<(), String> {
        let objects = self.scene.objects(&mut fastrand::Rng::with_seed(0));
        let objects = scene::with_handles(&objects, &self.meshes);
        warm_frame::check(most_calls, || {
            self.untimed_frame(|this| draw(this, &objects)).1
        })
    }

    /// A hand-written renderer that keeps all materials in one texture, and so binds only once.
    pub fn by_hand_with_palette(&mut self) -> ByHand {
        // SAFETY: the backend's context is current, and it has bound no pixel buffer.
        unsafe {
            (self.backend).with_glow(Disturbs::ALL, |gl| {
                self.by_hand.with_palette(gl, self.scene)
            })
        }
    }

    pub fn constants(&mut self, objects: &[Object], clock: &mut Clock) -> Outcome {
        let objects = &scene::with_handles(objects, &self.meshes);
        self.frame(clock, |this| {
            this.record(objects, this.materials[1], |mesh, transform| {
                Draw::new(mesh).with(SetConstants(transform))
            });
            this.submit()
        })
    }

    pub fn offsets(&mut self, stream: Stream, objects: &[Object], clock: &mut Clock) -> Outcome {
        let objects = &scene::with_handles(objects, &self.meshes);
        self.frame(clock, |this| {
            let writer = this.backend.map_stream(stream).unwrap();
            let (mut blocks, mut next) = (writer.allocate_uniforms(objects.len()), 0..);
            this.record(objects, this.materials[2], |mesh, transform| {
                let index = next.next().unwrap();
                blocks.set(index, transform);
                Draw::new(mesh).with(BindUniforms::new(0, blocks.buffer().at(index)))
            });
            this.backend.commit_stream(writer).unwrap();
            this.submit()
        })
    }

    /// Streams the transforms of objects sorted beforehand, with one instanced draw for each group.
    pub fn streamed(&mut self, stream: Stream, objects: &[Object], clock: &mut Clock) -> Outcome {
        let sorted = scene::sorted(objects.to_vec());
        let groups: Vec<&[Object]> = sorted
            .chunk_by(|a, b| (a.material, a.mesh) == (b.material, b.mesh))
            .collect();
        self.frame(clock, |this| {
            let (writer, mut drawn) = (this.backend.map_stream(stream).unwrap(), 0);
            let mut rest = writer.allocate(sorted.len());
            this.buffer.clear();
            for group in &groups {
                let mut transforms;
                (transforms, rest) = rest.split_at(group.len());
                transforms.fill_with(|index| group[index].transform);
                let draw =
                    Draw::new(this.meshes[group[0].mesh.0 as usize]).instances(transforms.buffer());
                this.buffer.add(group[0].key(this.materials[0]), draw);
                drawn += transforms.len() as u64;
            }
            this.backend.commit_stream(writer).unwrap();
            this.submit();
            drawn
        })
    }
}

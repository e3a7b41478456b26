//! The scene on the backend, and each way to draw it.

use std::time::Duration;

use command_buffer::gl::*;
use command_buffer::{Command, MaterialId};

use crate::by_hand::ByHand;
use crate::harness::Clock;
use crate::heap;
use crate::scene::{self, Object, Transform};

/// What contestants must agree on. Without rasterising there are no pixels.
#[derive(PartialEq)]
pub struct Outcome {
    objects: u64,
    pixels: Option<Vec<u8>>,
}

pub struct Renderer {
    pub backend: Backend,
    rasterises: bool,
    target: Target,
    fence: Fence,
    meshes: Vec<Mesh>,
    /// The first materials whose transform is an instance attribute, a constant and a block.
    materials: [MaterialId; 3],
    buffer: DrawBuffer<command_buffer::MeshKey>,
    by_hand: ByHand,
}

fn create_materials(backend: &mut Backend) -> Result<[MaterialId; 3], Error> {
    let sampler = backend.create_sampler(SamplerDesc::NEAREST)?;
    let desc = ProgramDesc::new(scene::VERTEX_SHADER, scene::FRAGMENT_SHADER)
        .textures(&["paint"])
        .blocks(&["Object"])
        .constants(&[("model", ConstantType::Mat4)]);
    for prelude in ["#define INSTANCED", "", "#define BLOCK"] {
        let program = backend.create_program(desc.prelude(prelude))?;
        for texel in (0..scene::MATERIALS).map(scene::texel) {
            let texture =
                backend.create_texture(TextureDesc::new(Format::Rgba8, 1, 1).pixels(&texel))?;
            backend.create_material(Material::new(program).texture(0, texture, sampler))?;
        }
    }
    Ok([0, 1, 2].map(|kind| MaterialId(kind * scene::MATERIALS)))
}

impl Renderer {
    pub fn new(rasterises: bool) -> Result<Self, Error> {
        let mut backend = Backend::headless(Api::Gl(3, 3))?;
        let target = TargetDesc::new(scene::SIZE, scene::SIZE)
            .color(Format::Rgba8)
            .depth(Format::Depth24);
        let mesh = |mesh| {
            backend.create_mesh(MeshDesc::new(&scene::vertices(mesh)).indices(&scene::INDICES))
        };
        Ok(Self {
            meshes: (0..scene::MESHES).map(mesh).collect::<Result<_, _>>()?,
            target: backend.create_target(target)?,
            fence: backend.create_fence()?,
            materials: create_materials(&mut backend)?,
            // SAFETY: the backend's context is current, and it has bound no pixel buffer.
            by_hand: unsafe { backend.with_glow(Disturbs::ALL, |gl| ByHand::new(gl)) },
            buffer: DrawBuffer::new(),
            rasterises,
            backend,
        })
    }

    /// A whole frame, until the driver has finished it. `draw` returns how many objects it drew.
    fn untimed_frame(&mut self, draw: impl FnOnce(&mut Self) -> u64) -> u64 {
        let pass = BeginPass::new(self.target).clear(Clear::new().color([0.0; 4]).depth(1.0));
        self.backend.run(pass).unwrap();
        let objects = draw(self);
        self.backend.run(SignalFence(self.fence)).unwrap();
        let finished = self.backend.wait_fence(self.fence, Duration::from_secs(60));
        assert!(finished.unwrap());
        self.backend.end_frame().unwrap();
        objects
    }

    fn frame(&mut self, clock: &mut Clock, draw: impl FnOnce(&mut Self) -> u64) -> Outcome {
        let objects = clock.time(|| self.untimed_frame(draw));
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
    fn record<C: Command<Backend>>(
        &mut self,
        objects: &[Object],
        materials: MaterialId,
        mut command: impl FnMut(Mesh, Transform) -> C,
    ) {
        self.buffer.clear();
        let mut recorder = self.buffer.recorder();
        for object in objects {
            recorder.add(
                object.key(materials),
                command(self.meshes[object.mesh.0 as usize], object.transform),
            );
        }
    }

    fn submit(&mut self) -> u64 {
        self.buffer.sort();
        self.buffer.submit(&mut self.backend).commands as u64
    }

    pub fn by_hand(&mut self, objects: &[Object], clock: &mut Clock) -> Outcome {
        let sorted = scene::sorted(objects);
        self.frame(
            clock,
            |Self {
                 backend, by_hand, ..
             }| {
                // SAFETY: the backend's context made `by_hand`, which leaves the backend's objects alone.
                unsafe { backend.with_glow(Disturbs::ALL, |gl| by_hand.draw(gl, &sorted)) }
            },
        )
    }

    pub fn instances(&mut self, merge: bool, objects: &[Object], clock: &mut Clock) -> Outcome {
        self.backend.set_instancing(merge);
        self.frame(clock, |this| this.draw_instances(objects))
    }

    fn draw_instances(&mut self, objects: &[Object]) -> u64 {
        self.record(objects, self.materials[0], DrawInstance::new);
        self.submit()
    }

    /// How often the fourth of four equal frames allocates, with instancing on and off.
    pub fn warm_allocations(&mut self) -> [usize; 2] {
        let objects = scene::objects(&mut fastrand::Rng::with_seed(0));
        [true, false].map(|merge| {
            self.backend.set_instancing(merge);
            let mut frame = || _ = self.untimed_frame(|this| this.draw_instances(&objects));
            (0..3).for_each(|_| frame());
            heap::allocations(frame)
        })
    }

    pub fn constants(&mut self, objects: &[Object], clock: &mut Clock) -> Outcome {
        self.frame(clock, |this| {
            this.record(objects, this.materials[1], |mesh, transform| {
                Draw::new(mesh).with(SetConstants(transform))
            });
            this.submit()
        })
    }

    pub fn offsets(&mut self, stream: Stream, objects: &[Object], clock: &mut Clock) -> Outcome {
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
        let sorted = scene::sorted(objects);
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

//! Planning with no driver: commands go in, and the plan comes out as text.

use super::macros::StateCommand;
use crate::MaterialId;
use crate::backend::{BackendId, BatchEnd};
use crate::batch::MeshPart;
use crate::gl::driver::{GlBuffer, Object};
use crate::gl::objects::{Bindings, Constants, Inputs, Objects, ProgramRecord};
use crate::gl::plan::{InstanceData, InstanceSource, Pass, Planner, Refusal};
use crate::gl::*;
use crate::vertex::{Layout, Locations};
use alloc::{string::ToString, vec::Vec};
use core::num::NonZeroU32;

const VERTEX: &Layout = &Layout::new(&[Attribute::new(0, AttributeFormat::Float2, 0)], 8);
const INSTANCE: &Layout = &Layout::new(&[Attribute::new(1, AttributeFormat::Float4, 0)], 16);

fn object<N: driver::Name>(kind: fn(NonZeroU32) -> N, name: u32) -> Object<N> {
    // SAFETY: no context ever sees it.
    unsafe { Object::adopt(kind(name.try_into().unwrap())) }
}

fn buffer(name: u32) -> GlBuffer {
    GlBuffer::foreign(object(glow::NativeBuffer, name), 1024)
}

/// A pass on an 8x8 target, a triangle and a quad in one block, and two materials of one program.
struct Scene {
    planner: Planner,
    objects: Objects,
    meshes: [Mesh; 2],
    instances: InstanceSource,
}

impl Scene {
    fn new(multi_draw: bool) -> Self {
        let caps = Capabilities {
            multi_draw,
            base_instance: multi_draw,
            base_vertex: true,
            max_target_size: 8,
            max_color_attachments: 1,
            max_samples: 1,
            max_stride: 16,
            ..Capabilities::default()
        };
        let mut objects = Objects::new(BackendId::next());
        let mut constants = Constants::new(1);
        constants.add(glow::NativeUniformLocation(7), ConstantType::Uint, 0);
        let mut inputs = Inputs::new(
            "",
            (Locations::NONE, Vec::new()),
            (&[], &mut Vec::new()),
            &[],
            &[],
        )
        .unwrap();
        inputs.reads_draw_builtins = false;
        let program = objects.programs.insert(ProgramRecord {
            object: object(glow::NativeProgram, 5),
            label: "plain".into(),
            inputs,
            needs: Default::default(),
            clip_distances: 0,
            block_sizes: Default::default(),
            samplers: Default::default(),
            constants,
            is_compute: false,
            storage: None,
            tables: Default::default(),
            block_arrays: Vec::new(),
            outputs: Default::default(),
        });
        let material = Material::new(Program(program.unwrap()));
        for (id, material) in (0..).zip([material.clone(), material.cull(Cull::Back)]) {
            let passes =
                material.into_passes(&objects.programs, &mut objects.attachment_states, &caps);
            objects
                .materials
                .set(MaterialId(id), passes.unwrap())
                .unwrap();
        }
        let meshes = [&[0, 1, 2][..], &[0, 1, 2, 0, 2, 3]].map(|indices| {
            let handle = (objects.geometry).insert_without_gl(*VERTEX, [1, 2].map(buffer), indices);
            Mesh(MeshPart::new(handle.unwrap(), 0..indices.len() as u32))
        });
        let framebuffer = object(glow::NativeFramebuffer, 4);
        let desc = TargetDesc::new(8, 8).color(Format::Rgba8);
        let target = (objects.targets)
            .add(&caps, &objects.textures, framebuffer, &desc)
            .unwrap();
        let mut planner = Planner::new(caps);
        planner.state().set_pass(
            Some(Pass {
                target,
                zero_to_one: false,
            }),
            None,
            &Bindings::NONE,
        );
        let data = InstanceData::Uploaded(buffer(3).whole().range());
        let instances = InstanceSource {
            layout: INSTANCE,
            data,
        };
        let mut scene = Self {
            planner,
            objects,
            meshes,
            instances,
        };
        scene.set(UseMaterial::new(MaterialId(0)));
        scene.set(SetConstants(1u32));
        scene
    }

    fn set(&mut self, command: impl StateCommand) {
        command.set(&mut self.planner, &mut self.objects).unwrap();
    }

    /// Plans objects of these meshes, whose instances start at `first`, and returns the errors.
    fn draw(&mut self, first: u32, meshes: &[Mesh]) -> Vec<ErrorKind> {
        let Self {
            planner,
            objects,
            instances,
            ..
        } = self;
        let plan = |(slot, &mesh)| {
            planner.update_state(objects).unwrap();
            match planner
                .add_instances(objects, mesh, *instances, slot..slot + 1)
                .err()?
            {
                Refusal::Failed(failure) => Some(failure.into_error().kind()),
                Refusal::NeedsPlainIndices(_) => panic!("no mesh here needs them"),
            }
        };
        (first..).zip(meshes).filter_map(plan).collect()
    }

    /// Takes the plan so far, and checks that it ends with these lines.
    #[track_caller]
    fn assert_plan(&mut self, skipped: usize, expected: &[&str]) {
        self.planner.batches().end(BatchEnd::Submit);
        let plan = self.planner.finish().to_string();
        self.planner.clear();
        assert_eq!(plan.lines().skip(skipped).collect::<Vec<_>>(), expected);
    }
}

/// The operations that come before a pass's first draw.
const FIRST_STATE: usize = 7;

#[test]
fn neighbours_become_batches_and_batches_one_call() {
    let mut scene = Scene::new(true);
    let [triangle, quad] = scene.meshes;
    scene.draw(0, &[triangle, triangle, quad]);
    scene.assert_plan(0, &[
        "BindTarget { framebuffer: Some(NativeFramebuffer(4)), srgb: false, zero_to_one: false }",
        "SetViewport(Rect { x: 0, y: 0, width: 8, height: 8 })",
        "SetScissor(None)",
        "SetRenderState opaque",
        "UseProgram { program: NativeProgram(5), clip_distances: 0 }",
        "SetUniform(NativeUniformLocation(7), Uint) 0x1",
        "BindVertexInput mode 4, indices (NativeBuffer(2), Short), vertices NativeBuffer(1) from 0 by 8, instances NativeBuffer(3) from 0 by 16",
        "Draw(Indirect, 2)",
        "  elements 0..3, base vertex 0, instances 0..2",
        "  elements 3..9, base vertex 3, instances 2..3",
    ]);
}

#[test]
fn only_the_state_that_has_changed_is_planned() {
    let mut scene = Scene::new(false);
    let [triangle, _] = scene.meshes;
    scene.draw(0, &[triangle]);
    // State that is changed and changed back ends no batch.
    scene.set(SetCull(Cull::Front));
    scene.set(SetCull(Cull::None));
    scene.draw(1, &[triangle]);
    scene.set(UseMaterial::new(MaterialId(1)));
    scene.draw(2, &[triangle]);
    scene.set(SetConstants(2u32));
    scene.draw(3, &[triangle]);
    scene.assert_plan(
        FIRST_STATE,
        &[
            "Draw(EachDraw, 1)",
            "  elements 0..3, base vertex 0, instances 0..2",
            "SetRenderState opaque, cull Back",
            "Draw(EachDraw, 1)",
            "  elements 0..3, base vertex 0, instances 2..3",
            "SetUniform(NativeUniformLocation(7), Uint) 0x2",
            "Draw(EachDraw, 1)",
            "  elements 0..3, base vertex 0, instances 3..4",
        ],
    );
}

#[test]
fn a_faulty_batch_is_one_error_and_leaves_its_neighbours_in_one_run() {
    let mut scene = Scene::new(false);
    let [triangle, quad] = scene.meshes;
    // The block holds these indices, but they are the quad's.
    let faulty = triangle.part(0..6);
    assert_eq!(
        scene.draw(0, &[triangle, faulty, faulty, quad]),
        [ErrorKind::OutOfRange]
    );
    scene.assert_plan(
        FIRST_STATE,
        &[
            "Draw(EachDraw, 2)",
            "  elements 0..3, base vertex 0, instances 0..1",
            "  elements 3..9, base vertex 3, instances 3..4",
        ],
    );
}

//! Indirect draws, and commands of the user's own that draw with their key's material.

use command_buffer::{Command, MaterialId};
use command_buffer_wgpu::*;
use wgpu::{BufferUsages, Features};

use crate::objects::{Objects, SHARED, Style, open};
use crate::rig::{self, Buffer, Picture, Rig, key, kinds, material};

fn plain() -> command_buffer::MeshKey {
    key(material(Style::Plain, 1))
}

/// Four words of padding, and then the arguments for one stored instance of each of `shapes`.
fn arguments(rig: &mut Rig, shapes: std::ops::Range<usize>) -> BufferHandle {
    let mut words = vec![0; 4];
    for (instance, shape) in (0..).zip(&rig.objects.shapes[shapes]) {
        words.extend([shape.range.len() as u32, 1, shape.range.start]);
        words.extend(shape.indices.as_ref().map(|_| shape.base_vertex as u32));
        words.push(instance);
    }
    let buffer = rig.objects.gpu.buffer(BufferUsages::INDIRECT, &words);
    rig.backend.register_buffer(buffer.slice(4..)).unwrap()
}

fn direct(rig: &mut Rig, material: MaterialId, shapes: std::ops::Range<usize>) -> Picture {
    let mut buffer = Buffer::new();
    for (instance, &mesh) in (0..).zip(&rig.meshes[shapes]) {
        buffer.add(
            key(material),
            Draw::new(mesh).instances(rig.stored, instance..instance + 1),
        );
    }
    let picture = rig.picture_of(&mut buffer);
    assert!(picture.colors() > 1);
    picture
}

#[test]
fn indirect_draws_match_direct_ones_in_a_pass_and_in_a_bundle() {
    let mut rig = Rig::new();
    for shapes in [0..SHARED, SHARED..2 * SHARED] {
        let expected = direct(&mut rig, material(Style::Plain, 2), shapes.clone());
        let draw = DrawIndirect::new(
            rig.meshes[shapes.start],
            arguments(&mut rig, shapes),
            12,
            SHARED as u32,
        );
        let mut buffer = Buffer::new();
        buffer.add(
            plain(),
            draw.instances(rig.stored)
                .with(SetBindGroup::new(1, rig.paints[2])),
        );
        let stats = rig.show(&mut buffer).unwrap();
        assert_eq!(
            (stats.draws_recorded, stats.draws_issued, stats.draw_calls),
            (1, 6, 1)
        );
        assert_eq!(rig.picture(), expected);

        let bundle = rig.bundle(rig.view(&mut buffer));
        assert_eq!(
            rig.frame(|_, pass| pass.execute_bundles([&bundle]))
                .unwrap()
                .draw_calls,
            6
        );
        assert_eq!(rig.picture(), expected);
    }
}

#[test]
fn a_count_in_a_buffer_limits_the_draws_or_names_its_feature() {
    let without = Objects::new(open(Features::INDIRECT_FIRST_INSTANCE), 1);
    for objects in [Objects::shared(), &without] {
        let mut rig = Rig::with(objects);
        let expected = direct(&mut rig, material(Style::Plain, 1), 0..2);
        let count = objects.gpu.buffer(BufferUsages::INDIRECT, &[9_u32, 2]);
        let count = rig.backend.register_buffer(count.slice(..)).unwrap();
        let draw = DrawIndirect::new(rig.meshes[0], arguments(&mut rig, 0..SHARED), 12, 6);
        let mut buffer = Buffer::new();
        buffer.add(plain(), draw.instances(rig.stored).count(count, 4));
        if objects
            .gpu
            .device
            .features()
            .contains(Features::MULTI_DRAW_INDIRECT_COUNT)
        {
            assert_eq!(rig.picture_of(&mut buffer), expected);
            rig.bundle(rig.view(&mut buffer));
            assert_eq!(kinds(rig.backend.end_frame([])), [ErrorKind::InvalidUse]);
        } else {
            assert!(
                rig.show(&mut buffer)
                    .unwrap_err()
                    .to_string()
                    .contains("MULTI_DRAW_INDIRECT_COUNT")
            );
        }
    }
}

#[test]
fn a_faulty_indirect_draw_is_skipped() {
    use ErrorKind::*;
    let mut rig = Rig::new();
    let (mesh, good, mut buffer) = (rig.meshes[0], arguments(&mut rig, 0..SHARED), Buffer::new());
    for (arguments, offset, draws) in [
        (good, 12, 7),
        (good, u64::MAX - 3, 1),
        (good, 2, 1),
        (rig.stored, 0, 1),
    ] {
        buffer.add(
            plain(),
            DrawIndirect::new(mesh, arguments, offset, draws).instances(rig.stored),
        );
    }
    buffer.add(plain(), DrawIndirect::new(mesh, good, 12, 1));
    buffer.add(
        plain(),
        DrawIndirect::new(mesh, good, 12, 1).instances(good),
    );
    assert_eq!(
        kinds(rig.show(&mut buffer)),
        [
            OutOfRange,
            OutOfRange,
            Misaligned,
            InvalidUse,
            LayoutMismatch,
            InvalidUse
        ]
    );
    assert_eq!(rig.picture().colors(), 1);
}

/// Draws a stored instance with wgpu's own calls.
#[derive(Clone, Copy)]
struct DrawByHand(MeshHandle, BufferHandle, u32);

impl Command<Context<'_>> for DrawByHand {
    fn execute(&self, context: &mut Context<'_>) {
        let (Some(mesh), Some(instances)) = (context.mesh(self.0), context.buffer(self.1)) else {
            return;
        };
        context.with_material(|pass| {
            let (indices, format) = mesh.index_buffer().unwrap();
            pass.set_index_buffer(indices, format);
            pass.set_vertex_buffer(0, mesh.vertex_buffers().next());
            pass.set_vertex_buffer(1, instances);
            pass.draw_indexed(mesh.elements(), mesh.base_vertex(), self.2..self.2 + 1);
        });
    }
}

#[test]
fn a_command_of_the_users_gets_its_material_and_the_objects_behind_handles() {
    let mut rig = Rig::new();
    let two_passes = rig
        .material(Style::Blended, 0)
        .followed_by(rig.material(Style::Stencilled, 1));
    let two_passes = rig.backend.create_material(two_passes).unwrap();
    for material in [material(Style::Stencilled, 2), two_passes] {
        let (expected, mut buffer) = (direct(&mut rig, material, 0..4), Buffer::new());
        for (number, &mesh) in (0..4).zip(&rig.meshes) {
            match number % 2 {
                0 => buffer.add(key(material), DrawByHand(mesh, rig.stored, number)),
                _ => buffer.add(
                    key(material),
                    Draw::new(mesh).instances(rig.stored, number..number + 1),
                ),
            }
        }
        assert_eq!(rig.picture_of(&mut buffer), expected);
    }
    let mut buffer = Buffer::new();
    buffer.add(rig::before(0), DrawByHand(rig.meshes[0], rig.stored, 0));
    buffer.add(plain(), DrawByHand(rig.meshes[1], rig.stored, 0));
    rig.backend.unregister(rig.meshes[1]).unwrap();
    assert_eq!(
        kinds(rig.show(&mut buffer)),
        [ErrorKind::MissingMaterial, ErrorKind::StaleHandle]
    );
}

#[test]
fn a_command_of_the_users_can_set_registered_pipelines_and_bind_groups() {
    #[derive(Clone, Copy)]
    struct SetAll(
        PipelineHandle,
        [BindGroupHandle; 2],
        MeshHandle,
        BufferHandle,
    );

    impl Command<Context<'_>> for SetAll {
        fn execute(&self, context: &mut Context<'_>) {
            let (pipeline, groups) = (
                context.pipeline(self.0).unwrap(),
                self.1.map(|it| context.bind_group(it)),
            );
            let (mesh, instances) = (context.mesh(self.2).unwrap(), context.buffer(self.3));
            context.with_pass(|pass| {
                pass.set_pipeline(pipeline);
                (0..)
                    .zip(groups)
                    .for_each(|(slot, group)| pass.set_bind_group(slot, group, &[]));
                pass.set_vertex_buffer(0, mesh.vertex_buffers().next());
                pass.set_vertex_buffer(1, instances);
                pass.draw(mesh.elements(), 0..1);
            });
        }
    }

    let mut rig = Rig::new();
    let (expected, mut buffer) = (
        direct(&mut rig, material(Style::Plain, 1), SHARED..SHARED + 1),
        Buffer::new(),
    );
    buffer.add(
        rig::before(0),
        SetAll(
            rig.pipelines[0],
            [rig.cameras[0], rig.paints[1]],
            rig.meshes[SHARED],
            rig.stored,
        ),
    );
    assert_eq!(rig.picture_of(&mut buffer), expected);
}

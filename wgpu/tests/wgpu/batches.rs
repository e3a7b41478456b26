//! What merges, what state is set, and what the statistics say of it.

use command_buffer::{Layer, MaterialPass, MeshKey, PassId, ViewId};
use command_buffer_wgpu::*;

use crate::objects::{BLOCK_STRIDE, SHARED, Style};
use crate::rig::{self, Buffer, Rig, SIZE, SPOT, key, material};

/// 900 objects of three paints and these meshes, in no order.
fn crowd(meshes: &[MeshHandle]) -> Buffer {
    let mut buffer = Buffer::new();
    for number in 0..900 {
        let (material, mesh) = (
            material(Style::Plain, number / 7 % 3),
            meshes[number % meshes.len()],
        );
        let key = MeshKey::opaque(ViewId(0), Layer(0), material, mesh.id(), 0.0);
        buffer.add(key, DrawInstance::new(mesh, SPOT));
    }
    buffer
}

#[test]
fn neighbours_become_one_draw_and_meshes_that_share_buffers_one_call() {
    let mut rig = Rig::new();
    for meshes in rig.meshes.clone().chunks_exact(SHARED) {
        let mut buffer = crowd(meshes);
        assert!(rig.backend.set_multi_draw(true));
        let stats = rig.show(&mut buffer).unwrap();
        assert_eq!(
            (stats.draws_recorded, stats.draws_issued, stats.draw_calls),
            (900, 18, 3)
        );
        assert_eq!((stats.bytes_streamed, stats.uploads), (900 * 16, 1));
        let ends = stats.batch_ends;
        assert_eq!((ends.mesh, ends.material, ends.submit), (15, 2, 1));

        assert!(!rig.backend.set_multi_draw(false));
        assert_eq!(rig.show(&mut buffer).unwrap().draw_calls, 18);
    }
}

#[test]
fn no_state_is_set_twice() {
    let mut rig = Rig::new();
    let stats = rig.show(&mut crowd(&rig.meshes[..SHARED])).unwrap();
    // The scissor, the pipeline, the camera, three buffers, and each paint. The later paints need
    // neither pipeline nor camera.
    assert_eq!((stats.state_calls, stats.state_calls_skipped), (6 + 3, 4));
}

#[test]
fn each_end_of_a_batch_has_its_reason() {
    let mut rig = Rig::new();
    let draw = DrawInstance::new(rig.meshes[0], SPOT);
    let at = |block| draw.with(SetBindGroup::new(2, rig.blocks.at([block * BLOCK_STRIDE])));
    let (plain, offset) = (
        key(material(Style::Plain, 0)),
        key(material(Style::Offset, 0)),
    );
    let mut buffer = Buffer::new();
    buffer.add(plain, draw);
    // The same paint as the material's.
    buffer.add(plain, draw.with(SetBindGroup::new(1, rig.paints[0])));
    buffer.add(plain, draw.with(SetBindGroup::new(1, rig.paints[1])));
    buffer.add(plain, draw);
    buffer.add(plain, DrawInstance::new(rig.meshes[1], SPOT));
    buffer.add(plain, Draw::new(rig.meshes[1]).instances(rig.stored, 0..2));
    buffer.add(plain, draw);
    for block in [0, 0, 1, 2, 2, 3] {
        buffer.add(offset, at(block));
    }
    let stats = rig.show(&mut buffer).unwrap();
    let BatchEnds {
        material,
        mesh,
        texture,
        state,
        command,
        submit,
        ..
    } = stats.batch_ends;
    assert_eq!(
        [material, mesh, texture, state, command, submit],
        [1, 1, 2, 3, 1, 1]
    );
    assert_eq!((stats.draws_recorded, stats.draws_issued), (13, 10));
}

#[test]
fn a_draw_or_a_key_may_name_the_material_and_its_pass() {
    let mut rig = Rig::new();
    let [first, second, third] = [0, 1, 2].map(|paint| rig.material(Style::Blended, paint));
    let id = rig
        .backend
        .create_material(first.followed_by(second).with_pass(third))
        .unwrap();
    let draw = DrawInstance::new(rig.meshes[0], SPOT);
    for (pass, paints) in [(0, 0..2), (1, 1..2), (2, 2..3)] {
        let mut buffer = Buffer::new();
        for paint in paints.clone() {
            buffer.add(key(material(Style::Blended, paint)), draw);
        }
        let expected = rig.picture_of(&mut buffer);
        buffer.clear();
        buffer.add(key(id).with_pass(PassId(pass)), draw);
        assert_eq!(rig.picture_of(&mut buffer), expected);

        let mut sequence = SequenceBuffer::<u8>::new();
        sequence.add(
            0,
            draw.with(UseMaterial::new(MaterialPass {
                material: id,
                pass: PassId(pass),
            })),
        );
        let view = ViewCommands::new(sequence.sorted()).bind_group(0, rig.cameras[0]);
        let stats = rig
            .frame(|backend, pass| backend.submit(pass, view))
            .unwrap();
        assert_eq!(
            (rig.picture(), stats.draws_recorded),
            (expected, paints.len() as u64)
        );
    }
}

#[test]
fn a_submit_sits_between_other_code_in_its_pass() {
    let mut rig = Rig::new();
    let objects = rig.objects;
    let by_hand = |pass: &mut wgpu::RenderPass, style: Style, paint: usize, instances| {
        let shape = &objects.shapes[SHARED];
        pass.set_pipeline(&objects.pipelines[style as usize]);
        pass.set_bind_group(0, &objects.cameras[1], &[]);
        pass.set_bind_group(1, &objects.paints[paint], &[]);
        pass.set_vertex_buffer(0, shape.vertices.slice(..));
        pass.set_vertex_buffer(1, objects.stored.slice(..));
        pass.draw(shape.range.clone(), instances);
    };
    let half = SIZE / 2;
    rig.frame(|_, pass| {
        by_hand(pass, Style::Blended, 0, 0..4);
        pass.set_viewport(0.0, 0.0, SIZE as f32, half as f32, 0.0, 1.0);
        pass.set_scissor_rect(0, 0, half, SIZE);
        by_hand(pass, Style::Plain, 1, 2..6);
        pass.set_scissor_rect(0, 0, SIZE, SIZE);
        by_hand(pass, Style::Blended, 2, 4..8);
    })
    .unwrap();
    let expected = rig.picture();
    assert!(expected.colors() >= 4, "{expected:?}");

    // Its pipeline leaves the camera to the code around it.
    let desc = PipelineDesc::new(&objects.pipelines[0], Style::Plain.buffers()).bind_groups([1]);
    let pipeline = rig.backend.register_pipeline(desc).unwrap();
    let id = rig
        .backend
        .create_material(Material::new(pipeline).bind_group(1, rig.paints[1]))
        .unwrap();
    let mut buffer = Buffer::new();
    let draw = Draw::new(rig.meshes[SHARED]).instances(rig.stored, 2..6);
    buffer.add(
        key(id),
        draw.with(SetScissor(Rect::new(0, 0, half, u32::MAX))),
    );
    let view = ViewCommands::new(buffer.sorted())
        .viewport(Rect::new(0, 0, SIZE, half))
        .scissor(rig::WHOLE);
    rig.frame(|backend, pass| {
        by_hand(pass, Style::Blended, 0, 0..4);
        backend.submit(pass, view);
        by_hand(pass, Style::Blended, 2, 4..8);
    })
    .unwrap();
    assert_eq!(rig.picture(), expected);
}

#[test]
fn meshes_keep_their_own_buffers_when_others_have_come_and_gone() {
    let picture = |churns: bool| {
        let mut rig = Rig::new();
        let vertices = &rig.objects.shapes[0].vertices;
        let stride = vertices.size() / 24;
        // The same range of other slices, so that each is another triangle.
        let register = |rig: &mut Rig, triangle: u64| {
            let desc = MeshDesc::new(0..3).vertex_buffer(vertices.slice(3 * triangle * stride..));
            rig.backend.register_mesh(desc).unwrap()
        };
        let gone = churns.then(|| register(&mut rig, 0));
        let first = register(&mut rig, 1);
        gone.into_iter()
            .for_each(|mesh| rig.backend.unregister(mesh).unwrap());
        let mut buffer = Buffer::new();
        for mesh in [first, register(&mut rig, 2), register(&mut rig, 3)] {
            buffer.add(
                key(material(Style::Plain, 0)),
                DrawInstance::new(mesh, SPOT),
            );
        }
        assert_eq!(rig.show(&mut buffer).unwrap().draw_calls, 3);
        rig.picture()
    };
    assert_eq!(picture(true), picture(false));
}

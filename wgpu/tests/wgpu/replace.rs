//! Objects that are replaced under their handles.

use command_buffer_wgpu::*;
use wgpu::{BufferUsages, IndexFormat};

use crate::objects::{SHARED, Style};
use crate::rig::{Buffer, Rig, SPOT, key, material};
use crate::uploads::row;

#[test]
fn retained_commands_follow_each_kind_of_replacement() {
    let (mut rig, mut fresh) = (Rig::new(), Rig::new());
    let (objects, mut buffer) = (rig.objects, Buffer::new());
    let record = |buffer: &mut Buffer, material, mesh, stored| {
        buffer.add(key(material), DrawInstance::new(mesh, SPOT));
        buffer.add(key(material), Draw::new(mesh).instances(stored, 0..2));
    };
    record(
        &mut buffer,
        material(Style::Plain, 0),
        rig.meshes[0],
        rig.stored,
    );
    let (retained, mut last) = (buffer.retain(), rig.picture_of(&mut buffer));
    buffer.clear();
    let later = objects.stored.slice(64..);
    let (first_stored, later_stored) =
        (fresh.stored, fresh.backend.register_buffer(later).unwrap());
    let mut check = |rig: &mut Rig, style, paint, stored| {
        let mut expected = Buffer::new();
        record(
            &mut expected,
            material(style, paint),
            fresh.meshes[13],
            stored,
        );
        let view = ViewCommands::new(buffer.merged(&[&retained])).bind_group(0, rig.cameras[0]);
        rig.frame(|backend, pass| backend.submit(pass, view))
            .unwrap();
        assert_ne!(std::mem::replace(&mut last, rig.picture()), last);
        assert_eq!(last, fresh.picture_of(&mut expected));
    };

    rig.backend
        .replace_mesh(rig.meshes[0], objects.shapes[13].desc())
        .unwrap();
    check(&mut rig, Style::Plain, 0, first_stored);
    rig.backend
        .replace_bind_group(rig.paints[0], &objects.paints[1], &[])
        .unwrap();
    check(&mut rig, Style::Plain, 1, first_stored);
    rig.backend.replace_buffer(rig.stored, later).unwrap();
    check(&mut rig, Style::Plain, 1, later_stored);
    let blended = PipelineDesc::new(
        &objects.pipelines[Style::Blended as usize],
        Style::Blended.buffers(),
    )
    .bind_groups(0..2);
    let refused = rig
        .backend
        .replace_pipeline(rig.pipelines[0], blended.clone().translucent());
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::InvalidUse);
    rig.backend
        .replace_pipeline(rig.pipelines[0], blended)
        .unwrap();
    check(&mut rig, Style::Blended, 1, later_stored);
}

#[test]
fn a_pool_grows_with_one_call_and_its_old_and_new_meshes_share_a_call() {
    let mut rig = Rig::new();
    let (gpu, shape) = (&rig.objects.gpu, &rig.objects.shapes[0]);
    let mut buffer = row(&rig, 40, SHARED, 0.0);
    let before = rig.picture_of(&mut buffer);

    // The new pool has other contents, so the picture tells which one is read.
    let quad = [[-4.0, -4.0], [4.0, -4.0], [-4.0, 4.0], [4.0, 4.0_f32]];
    let larger = gpu.buffer(BufferUsages::VERTEX, &[quad; 2 * SHARED]);
    for (wrong, kind) in [
        (
            gpu.buffer(BufferUsages::VERTEX, &quad),
            ErrorKind::OutOfRange,
        ),
        (
            gpu.buffer(BufferUsages::UNIFORM, &[quad; 2 * SHARED]),
            ErrorKind::InvalidUse,
        ),
    ] {
        assert_eq!(
            rig.backend
                .replace_pool(&shape.vertices, &wrong)
                .unwrap_err()
                .kind(),
            kind
        );
        assert_eq!(rig.picture_of(&mut buffer), before);
    }
    rig.backend.replace_pool(&shape.vertices, &larger).unwrap();
    let indices = shape.indices.as_ref().unwrap().0.slice(..);
    let desc =
        MeshDesc::indexed(indices, IndexFormat::Uint16, 0..6).vertex_buffer(larger.slice(..));
    let new = rig
        .backend
        .register_mesh(desc.base_vertex(4 * SHARED as i32))
        .unwrap();
    let after = rig.picture_of(&mut buffer);
    assert_ne!(after, before);

    buffer.add(
        key(material(Style::Plain, 0)),
        DrawInstance::new(new, [0.0, 0.0, 0.6, 0.01_f32]),
    );
    assert_eq!(rig.show(&mut buffer).unwrap().draw_calls, 1);
    rig.meshes.fill(new);
    assert_eq!(rig.picture_of(&mut row(&rig, 40, SHARED, 0.0)), after);
}

#[test]
fn a_stale_handle_cannot_be_replaced() {
    let mut rig = Rig::new();
    let (objects, backend) = (rig.objects, &mut rig.backend);
    backend.unregister(rig.meshes[0]).unwrap();
    backend.unregister(rig.stored).unwrap();
    backend.unregister(rig.paints[0]).unwrap();
    backend.unregister(rig.pipelines[0]).unwrap();
    for outcome in [
        backend.replace_mesh(rig.meshes[0], objects.shapes[0].desc()),
        backend.replace_buffer(rig.stored, objects.stored.slice(..)),
        backend.replace_bind_group(rig.paints[0], &objects.paints[0], &[]),
        backend.replace_pipeline(
            rig.pipelines[0],
            PipelineDesc::new(&objects.pipelines[0], &[]),
        ),
    ] {
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::StaleHandle);
    }
}

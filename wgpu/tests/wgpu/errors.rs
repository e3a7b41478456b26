//! Each fault has a name and a site, skips its own draw, and never reaches wgpu.

use command_buffer::{Command, MaterialId, MeshKey, PassId, SortKey};
use command_buffer_wgpu::ErrorKind::*;
use command_buffer_wgpu::*;
use wgpu::{BufferUsages, IndexFormat};

use crate::objects::{BLOCK_STRIDE, BLOCKS, STORED, Style};
use crate::rig::{self, Buffer, Rig, SPOT, key, material};

/// Asserts that a command fails, and that the good draws on both sides of it are drawn.
#[track_caller]
fn fails<C: for<'a> Command<Context<'a>>>(
    rig: &mut Rig,
    key: MeshKey,
    command: C,
    kind: ErrorKind,
    words: &str,
) {
    let [mut good, mut bad] = [false, true].map(|has_fault| {
        let mut buffer = Buffer::new();
        for (paint, x) in [(0, -0.6), (0, -0.2), (0, 0.2), (1, 0.6)] {
            if has_fault && x == 0.2 {
                buffer.add(key, command);
            }
            buffer.add(
                rig::key(material(Style::Plain, paint)),
                DrawInstance::new(rig.meshes[0], [x, 0.8, 0.5, 0.1f32]),
            );
        }
        buffer
    });
    let expected = rig.picture_of(&mut good);
    let failure = rig.show(&mut bad).expect_err("the command has a fault");
    let [error] = failure.errors() else {
        panic!("{failure:?}")
    };
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(words), "{error}");
    let site = error.site().expect("it has a site");
    assert_eq!(
        (site.key(), site.type_name()),
        (key.to_bits(), std::any::type_name::<C>())
    );
    assert_eq!(rig.picture(), expected);
}

#[test]
fn a_stale_handle_skips_its_draw() {
    let mut rig = Rig::new();
    let (plain, mesh) = (key(material(Style::Plain, 0)), rig.meshes[0]);
    let (draw, gone) = (DrawInstance::new(mesh, SPOT), rig.meshes[1]);
    let bundle = rig.bundle(rig.view(&mut Buffer::new()));
    let bundle = rig.backend.register_bundle(&bundle).unwrap();
    let (paint, stored) = (rig.paints[2], rig.stored);
    rig.backend.unregister(gone).unwrap();
    rig.backend.unregister(paint).unwrap();
    rig.backend.unregister(stored).unwrap();
    rig.backend.unregister(bundle).unwrap();
    rig.backend
        .unregister(rig.pipelines[Style::Blended as usize])
        .unwrap();

    fails(
        &mut rig,
        plain,
        DrawInstance::new(gone, SPOT),
        StaleHandle,
        "mesh 1v0 no longer",
    );
    fails(
        &mut rig,
        plain,
        draw.with(SetBindGroup::new(1, paint)),
        StaleHandle,
        "bind group",
    );
    fails(
        &mut rig,
        key(material(Style::Plain, 2)),
        draw,
        StaleHandle,
        "bind group",
    );
    fails(
        &mut rig,
        key(material(Style::Blended, 0)),
        draw,
        StaleHandle,
        "pipeline",
    );
    fails(
        &mut rig,
        plain,
        Draw::new(mesh).instances(stored, 0..1),
        StaleHandle,
        "buffer",
    );
    fails(
        &mut rig,
        rig::before(0),
        ExecuteBundle(bundle),
        StaleHandle,
        "bundle",
    );
    assert_eq!(
        rig.backend.unregister(gone).unwrap_err().kind(),
        StaleHandle
    );
    let foreign = DrawInstance::new(Rig::new().meshes[0], SPOT);
    fails(&mut rig, plain, foreign, ForeignHandle, "another backend");
}

#[test]
fn a_missing_material_skips_its_draw() {
    let mut rig = Rig::new();
    let (draw, gone) = (
        DrawInstance::new(rig.meshes[0], SPOT),
        material(Style::Blended, 0),
    );
    rig.backend.unregister(gone).unwrap();
    fails(
        &mut rig,
        key(gone),
        draw,
        MissingMaterial,
        "material 3 does not exist",
    );
    fails(
        &mut rig,
        key(MaterialId(999)),
        draw,
        MissingMaterial,
        "material 999",
    );
    fails(
        &mut rig,
        key(MaterialId(0)).with_pass(PassId(1)),
        draw,
        MissingMaterial,
        "no pass 1",
    );
    fails(
        &mut rig,
        rig::before(1),
        draw,
        MissingMaterial,
        "UseMaterial",
    );
}

#[test]
fn a_draw_must_fit_its_pipeline() {
    let mut rig = Rig::new();
    let [plain, offset, constant] =
        [Style::Plain, Style::Offset, Style::Constant].map(|style| key(material(style, 0)));
    let (mesh, stored, blocks) = (rig.meshes[0], rig.stored, rig.blocks);
    let draw = DrawInstance::new(mesh, SPOT);
    fails(
        &mut rig,
        plain,
        DrawInstance::new(mesh, 0f32),
        LayoutMismatch,
        "4 bytes",
    );
    fails(
        &mut rig,
        plain,
        DrawInstance::new(mesh, ()),
        LayoutMismatch,
        "0 bytes",
    );
    fails(
        &mut rig,
        plain,
        Draw::new(mesh),
        LayoutMismatch,
        "reads instances",
    );
    fails(
        &mut rig,
        plain,
        Draw::new(mesh).instances(stored, 1..STORED + 1),
        OutOfRange,
        "1..9",
    );
    let backwards = std::ops::Range { start: 2, end: 1 };
    fails(
        &mut rig,
        plain,
        Draw::new(mesh).instances(stored, backwards),
        OutOfRange,
        "backwards",
    );

    fails(
        &mut rig,
        plain,
        draw.with(SetImmediates(SPOT)),
        LayoutMismatch,
        "immediates",
    );
    fails(
        &mut rig,
        constant,
        Draw::new(mesh),
        MissingBinding,
        "SetImmediates",
    );
    fails(
        &mut rig,
        constant,
        Draw::new(mesh).with(SetImmediates(0u8)),
        LayoutMismatch,
        "1 bytes",
    );
    let both = Draw::new(mesh)
        .instances(stored, 0..1)
        .with(SetImmediates(SPOT));
    fails(&mut rig, constant, both, LayoutMismatch, "no instances");

    let at = |offset| draw.with(SetBindGroup::new(2, blocks.at([offset])));
    fails(&mut rig, offset, draw, MissingBinding, "bind group 2");
    fails(
        &mut rig,
        offset,
        draw.with(SetBindGroup::new(2, blocks)),
        LayoutMismatch,
        "offsets",
    );
    fails(&mut rig, offset, at(2), Misaligned, "offset 2");
    fails(
        &mut rig,
        offset,
        at(BLOCKS * BLOCK_STRIDE),
        OutOfRange,
        "offset 1024",
    );

    let bare = rig.backend.register_mesh(MeshDesc::new(0..3)).unwrap();
    fails(
        &mut rig,
        plain,
        DrawInstance::new(bare, SPOT),
        LayoutMismatch,
        "vertex buffers",
    );
}

#[test]
fn a_mesh_that_overruns_its_vertices_is_caught_among_neighbours_too() {
    let mut rig = Rig::new();
    let vertices = rig.objects.shapes[0].vertices.slice(..);
    let [fits, overruns] = [21..24, 22..25].map(|range| {
        rig.backend
            .register_mesh(MeshDesc::new(range).vertex_buffer(vertices))
            .unwrap()
    });
    let mut buffer = Buffer::new();
    for mesh in [fits, fits, overruns, fits] {
        buffer.add(
            key(material(Style::Plain, 0)),
            DrawInstance::new(mesh, SPOT),
        );
    }
    let failure = rig.show(&mut buffer).unwrap_err();
    let [error] = failure.errors() else {
        panic!("{failure:?}")
    };
    assert_eq!(
        (error.kind(), error.site().unwrap().index()),
        (OutOfRange, 2)
    );
}

#[test]
fn debug_groups_must_match() {
    let mut rig = Rig::new();
    fails(
        &mut rig,
        rig::before(0),
        PushDebugGroup("open"),
        Unbalanced,
        "never popped",
    );
    fails(
        &mut rig,
        rig::before(1),
        PopDebugGroup,
        Unbalanced,
        "no debug group",
    );
}

#[test]
fn a_view_is_checked_too() {
    let mut rig = Rig::new();
    let mut buffer = Buffer::new();
    let draw = DrawInstance::new(rig.meshes[0], SPOT).with(SetScissor(rig::WHOLE));
    buffer.add(key(material(Style::Plain, 0)), draw);
    let view = rig.view(&mut buffer).viewport(Rect::new(0, 0, u32::MAX, 1));
    let failure = rig
        .frame(|backend, pass| backend.submit(pass, view))
        .unwrap_err();
    let kinds: Vec<_> = failure.errors().iter().map(Error::kind).collect();
    assert_eq!(kinds, [LimitExceeded, InvalidUse]);
}

#[test]
fn a_frame_of_faults_keeps_the_first_and_counts_all() {
    let mut rig = Rig::new();
    let mut buffer = Buffer::new();
    for _ in 0..1000 {
        buffer.add(key(MaterialId(999)), DrawInstance::new(rig.meshes[0], SPOT));
    }
    let failure = rig.show(&mut buffer).unwrap_err();
    assert_eq!((failure.errors().len(), failure.stats().errors), (64, 1000));
    assert!(failure.to_string().ends_with("and 999 more"), "{failure}");
    assert_eq!(rig.show(&mut Buffer::new()).unwrap().errors, 0);
}

#[test]
fn what_wgpu_would_refuse_cannot_be_registered() {
    let mut rig = Rig::new();
    let objects = rig.objects;
    let [vertices, indices] = [BufferUsages::VERTEX, BufferUsages::INDEX]
        .map(|usage| objects.gpu.buffer(usage, &[0u32; 6]));
    let indexed = |slice, range| MeshDesc::indexed(slice, IndexFormat::Uint32, range);
    for (desc, kind) in [
        (indexed(indices.slice(..), 3..7), OutOfRange),
        (indexed(indices.slice(2..), 0..3), Misaligned),
        (indexed(vertices.slice(..), 0..3), InvalidUse),
        (
            MeshDesc::new(std::ops::Range { start: 3, end: 0 }),
            OutOfRange,
        ),
        (MeshDesc::new(0..3).base_vertex(1), InvalidUse),
        (
            MeshDesc::new(0..3).vertex_buffer(indices.slice(..)),
            InvalidUse,
        ),
        (
            MeshDesc::new(0..3).vertex_buffer(vertices.slice(2..)),
            Misaligned,
        ),
    ] {
        assert_eq!(rig.backend.register_mesh(desc).unwrap_err().kind(), kind);
    }

    let desc = |buffers| PipelineDesc::new(&objects.pipelines[0], buffers);
    let spots = Style::Plain.buffers()[1].clone().unwrap();
    let twice = [Some(spots.clone()), Some(spots.clone())];
    let odd = [Some(wgpu::VertexBufferLayout {
        array_stride: 3,
        ..spots
    })];
    let many = [const { None }; 17];
    for (desc, kind) in [
        (desc(&twice), LimitExceeded),
        (desc(&many), LimitExceeded),
        (desc(&odd), LayoutMismatch),
        (desc(&[]).bind_groups([8]), LimitExceeded),
        (desc(&[]).immediate_size(1 << 20), LimitExceeded),
        (desc(&[]).immediate_size(6), Misaligned),
    ] {
        assert_eq!(
            rig.backend.register_pipeline(desc).unwrap_err().kind(),
            kind
        );
    }

    let refused = rig
        .backend
        .register_bind_group(&objects.blocks, &[objects.block_entry; 5]);
    assert_eq!(refused.unwrap_err().kind(), LimitExceeded);
    let unlisted = rig.material(Style::Plain, 0).bind_group(2, rig.paints[0]);
    assert_eq!(
        rig.backend.create_material(unlisted).unwrap_err().kind(),
        LayoutMismatch
    );
}

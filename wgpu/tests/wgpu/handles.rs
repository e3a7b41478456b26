//! Keys that are made from handles, and draws that merge by their instance numbers.

use command_buffer::{MaterialId, ObjectKey, PassId, ViewId};
use command_buffer_wgpu::*;

use crate::objects::{STORED, Style};
use crate::rig::{Buffer, Rig, SPOT, key, kinds, material};

#[test]
fn materials_of_two_pipelines_that_are_made_in_turn_group_by_pipeline() {
    let mut rig = Rig::new();
    let pipelines =
        [(); 2].map(|()| rig.add_pipeline("plain", Style::Plain.buffers(), false, |_| ()));
    let mut buffer = DrawBuffer::<ObjectKey>::new();
    for number in 0..100 {
        let material = rig.add_material(pipelines[number % 2], 0);
        buffer
            .recorder()
            .draw(ViewId(0), material, rig.meshes[0], 1.0, SPOT);
    }
    let stats = rig.show(&mut buffer).unwrap();
    // Two pipelines, two bind groups, three buffers and the scissor.
    assert_eq!((stats.state_calls, stats.draw_calls), (8, 2));
}

#[test]
fn a_pipeline_tells_whether_its_draws_sort_back_to_front() {
    let mut rig = Rig::new();
    let [opaque, blended] = [false, true]
        .map(|blends| rig.add_pipeline("plain", Style::Plain.buffers(), blends, |_| ()));
    let said = PipelineDesc::new(
        &rig.objects.pipelines[Style::Blended as usize],
        Style::Plain.buffers(),
    );
    let said = rig
        .backend
        .register_pipeline(said.bind_groups(0..2).translucent())
        .unwrap();
    let handles = [opaque, blended, said].map(|pipeline| rig.add_material(pipeline, 0));
    assert_eq!(
        handles.map(|handle| handle.is_translucent()),
        [false, true, true]
    );

    let two = rig
        .backend
        .add_material(Material::new(opaque).with_pass(Material::new(said)))
        .unwrap();
    assert!(!two.is_translucent() && two.pass(PassId(1)).is_translucent());
    let changed = rig
        .backend
        .set_material(handles[0].id(), Material::new(blended));
    assert_eq!(changed.unwrap_err().kind(), ErrorKind::InvalidUse);
    rig.backend
        .set_material(handles[1].id(), Material::new(said))
        .unwrap();
    let missing = rig.backend.material_handle(two, PassId(2));
    assert_eq!(missing.unwrap_err().kind(), ErrorKind::MissingMaterial);
}

#[test]
fn the_numbers_of_materials_are_reused_and_a_stale_handle_unregisters_no_other() {
    let mut rig = Rig::new();
    let pipeline = rig.pipelines[Style::Plain as usize];
    let first = rig.add_material(pipeline, 0);
    rig.backend.unregister(first).unwrap();
    let mut buffer = DrawBuffer::<ObjectKey>::new();
    buffer
        .recorder()
        .draw(ViewId(0), first, rig.meshes[0], 1.0, SPOT);
    assert_eq!(kinds(rig.show(&mut buffer)), [ErrorKind::MissingMaterial]);

    let mut reuses = 0;
    for _ in 0..70_000 {
        let material = rig.add_material(pipeline, 0);
        assert!(material.id() < MaterialId(1 << 16));
        if material.id() == first.id() {
            assert_eq!(
                rig.backend.unregister(first).unwrap_err().kind(),
                ErrorKind::StaleHandle
            );
            reuses += 1;
        }
        rig.backend.unregister(material).unwrap();
    }
    assert_eq!(reuses, 2);
}

#[test]
fn draws_of_one_mesh_merge_where_their_instances_are_consecutive() {
    let mut rig = Rig::new();
    let (constant, mesh) = (key(material(Style::Constant, 0)), rig.meshes[0]);
    let spot = SetImmediates([-0.9, 0.0, 0.5, 0.03_f32]);
    let [mut whole, mut single] = [(); 2].map(|()| Buffer::new());
    whole.add(
        constant,
        Draw::new(mesh).instance_range(0..70_000).with(spot),
    );
    (0..70_000).for_each(|number| {
        single.add(
            constant,
            Draw::new(mesh)
                .instance_range(number..number + 1)
                .with(spot),
        )
    });
    let (expected, stats) = (rig.picture_of(&mut whole), rig.show(&mut single).unwrap());
    assert_eq!(
        (stats.draws_recorded, stats.draws_issued, stats.draw_calls),
        (70_000, 1, 1)
    );
    assert_eq!((rig.picture(), expected.colors()), (expected.clone(), 2));

    // A gap, a step back, another mesh and another material each begin a draw.
    let mut broken = Buffer::new();
    for (paint, mesh, range) in [
        (0, 0, 0..2),
        (0, 0, 2..3),
        (0, 0, 4..5),
        (0, 0, 3..4),
        (0, 1, 4..6),
        (1, 1, 6..STORED),
    ] {
        broken.add(
            key(material(Style::Plain, paint)),
            Draw::new(rig.meshes[mesh]).instances(rig.stored, range),
        );
    }
    assert_eq!(rig.show(&mut broken).unwrap().draws_issued, 5);
}

#[test]
fn a_pass_that_reads_no_immediates_ignores_those_of_another_pass() {
    let mut rig = Rig::new();
    let bare = rig.add_pipeline("bare", &[crate::objects::CORNERS], true, |_| ());
    let passes = [
        rig.material(Style::Constant, 0),
        Material::new(bare).bind_group(1, rig.paints[1]),
    ];
    let [first, second] = passes
        .clone()
        .map(|pass| rig.backend.create_material(pass).unwrap());
    let draw = Draw::new(rig.meshes[0]);
    let mut apart = Buffer::new();
    apart.add(
        key(first),
        draw.with(SetImmediates([0.0, 0.0, 0.7, 0.5_f32])),
    );
    apart.add(key(second), draw);
    let expected = rig.picture_of(&mut apart);

    let [first_pass, second_pass] = passes;
    let mut together = Buffer::new();
    let both = rig
        .backend
        .create_material(first_pass.followed_by(second_pass))
        .unwrap();
    together.add(
        key(both),
        draw.with(SetImmediates([0.0, 0.0, 0.7, 0.5_f32])),
    );
    assert_eq!(
        (rig.picture_of(&mut together), expected.colors()),
        (expected.clone(), 3)
    );

    together.add(key(second), draw.with(SetImmediates(SPOT)));
    assert_eq!(kinds(rig.show(&mut together)), [ErrorKind::LayoutMismatch]);
}

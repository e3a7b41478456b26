//! `draw`, and the order and the batches of the keys that it makes.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{
    Layer, MaterialHandle, MaterialId, ObjectKey, PainterKey, PassId, Priority, RecordError,
    SortKey, ViewId, vertex_layout,
};

use crate::rig::*;

const VIEW: ViewId = ViewId(0);

/// A corner of another layout, whose meshes lie in another block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PaddedCorner([f32; 2], [f32; 2]);
vertex_layout!(PaddedCorner { 0 => 0: Float2 });

fn flat(rig: &mut Rig, program: Program, blend: BlendState) -> MaterialHandle {
    let material = Material::new(program).depth(DepthState::OFF).blend(blend);
    rig.add_material(material).unwrap()
}

fn object_frame(rig: &Rig) -> DrawBuffer<ObjectKey> {
    let (mut frame, pass) = (DrawBuffer::new(), BeginPass::new(rig.target));
    frame.add(ObjectKey::custom(VIEW, Priority(0)), pass.clear(CLEAR));
    frame
}

fn painter_frame(rig: &Rig) -> DrawBuffer<PainterKey> {
    let (mut frame, pass) = (DrawBuffer::new(), BeginPass::new(rig.target));
    frame.add(PainterKey::custom(VIEW, Priority(0)), pass.clear(CLEAR));
    frame
}

fn show<K: SortKey>(rig: &mut Rig, frame: &mut DrawBuffer<K>) -> FrameStats
where
    command_buffer::DrawDecoder: command_buffer::Decoder<K>,
{
    frame.sort();
    frame.submit(rig);
    rig.end_frame().unwrap()
}

/// How often a value differs from the one before, when they are in the order of their keys.
fn changes<T: PartialEq>(mut values: Vec<(ObjectKey, T)>) -> usize {
    values.sort_by_key(|value| value.0);
    values.dedup_by(|a, b| a.1 == b.1);
    values.len() - 1
}

#[test]
fn each_material_and_mesh_is_one_draw_from_any_recorder() {
    let mut rig = Rig::new(30, 30);
    let program = rig.flat_program;
    let materials = [(); 3].map(|()| flat(&mut rig, program, BlendState::OFF));
    let twice = MeshDesc::new(&CORNERS).indices(&[0u16, 1, 2, 0, 2, 3, 0, 1, 2, 0, 2, 3]);
    let twice = rig.create_mesh(twice).unwrap();
    let meshes = [rig.quad, twice.part(0..6), twice.part(6..12)];
    let (mut frame, mut rng) = (object_frame(&rig), fastrand::Rng::with_seed(1));
    for (number, mut recorder) in frame.recorders(3).into_iter().enumerate() {
        for cell in (number..900).step_by(3) {
            let (material, mesh) = (materials[rng.usize(..3)], meshes[rng.usize(..3)]);
            let quad = Quad::cell(cell, 30, shade(cell));
            recorder.draw(VIEW, material, mesh, rng.f32() * 100.0, quad);
        }
    }
    assert_eq!(show(&mut rig, &mut frame).draws_issued, 9);
    assert!(rig.pixels() == (0..900).map(shade).collect::<Vec<_>>());
}

#[test]
fn materials_group_by_program_in_whatever_order_they_were_made() {
    let mut rig = Rig::new(1, 1);
    let programs = [rig.flat_program, rig.program(""), rig.program("")];
    let keyed = (0..12).map(|number| {
        let program = programs[number % 3];
        let material = flat(&mut rig, program, BlendState::OFF);
        (ObjectKey::new(VIEW, material, rig.quad, 1.0), program)
    });
    assert_eq!(changes(keyed.collect()), 2);
}

#[test]
fn meshes_group_by_block_and_topology_even_in_slots_that_are_used_again() {
    let mut rig = Rig::new(1, 1);
    let program = rig.flat_program;
    let material = flat(&mut rig, program, BlendState::OFF);
    let padded = CORNERS.map(|corner| PaddedCorner(corner.0, [0.0; 2]));
    let kinds = [
        MeshDesc::new(&CORNERS).indices(&INDICES),
        MeshDesc::new(&padded).indices(&INDICES),
        (MeshDesc::new(&CORNERS).indices(&INDICES)).primitive(Primitive::Lines),
    ];
    let mut meshes = Vec::new();
    for number in 0..60 {
        meshes.push((rig.create_mesh(kinds[number % 3]).unwrap(), number % 3));
        if number % 5 == 4 {
            rig.delete(meshes.swap_remove(number / 4).0).unwrap();
        }
    }
    let keyed =
        (meshes.iter()).map(|&(mesh, kind)| (ObjectKey::new(VIEW, material, mesh, 1.0), kind));
    assert_eq!(changes(keyed.collect()), 2);
}

#[test]
fn opaque_draws_of_one_mesh_go_front_to_back() {
    let mut rig = Rig::new(1, 1);
    let program = rig.flat_program;
    let material = flat(&mut rig, program, BlendState::OFF);
    let key = |depth| ObjectKey::new(VIEW, material, rig.quad, depth);
    let distinct = [0.0, 0.005, 0.5, 1.0, 1.13, 900.0, 1e7, f32::INFINITY].map(key);
    assert!(distinct.is_sorted_by(|a, b| a < b));
    assert_eq!([key(-5.0), key(f32::NAN)], [distinct[0], distinct[7]]);
}

#[test]
fn blended_materials_come_after_opaque_ones_by_exact_depth() {
    let mut rig = Rig::new(1, 1);
    let program = rig.flat_program;
    let [glass, glow, solid] = [BlendState::ALPHA, BlendState::ADDITIVE, BlendState::OFF]
        .map(|blend| flat(&mut rig, program, blend));
    let (mut frame, depth) = (object_frame(&rig), 1000.0_f32);
    for (material, depth, color) in [
        (glass, depth.next_down(), [0, 0, 255, 128]),
        (glow, depth, [0, 128, 0, 0]),
        (glass, depth.next_up(), [0, 0, 0, 128]),
        (solid, 1.0, RED),
    ] {
        frame.draw(VIEW, material, rig.quad, depth, Quad::full(color));
    }
    show(&mut rig, &mut frame);
    assert_near(rig.pixels()[0], [63, 64, 128, 255]);
}

#[test]
fn a_later_layer_covers_an_earlier_one() {
    let mut rig = Rig::new(1, 1);
    let program = rig.flat_program;
    let [solid, glass] = [BlendState::OFF, BlendState::ALPHA].map(|it| flat(&mut rig, program, it));
    let mut frame = object_frame(&rig);
    frame.draw((VIEW, Layer(1)), solid, rig.quad, 9.0, Quad::full(GREEN));
    frame.draw(VIEW, glass, rig.quad, 1.0, Quad::full(RED));
    show(&mut rig, &mut frame);
    assert_eq!(rig.pixels(), [GREEN]);
}

#[test]
fn each_pass_has_a_handle_that_sorts_and_draws_as_that_pass() {
    let mut rig = Rig::new(1, 1);
    let first = Material::new(rig.flat_program).depth(DepthState::OFF);
    let second = first.clone().blend(BlendState::ADDITIVE);
    let first = rig.add_material(first.with_pass(second)).unwrap();
    let second = rig.material_handle(first, PassId(1)).unwrap();
    let mut frame = object_frame(&rig);
    frame.draw(VIEW, second, rig.quad, 1.0, Quad::full(GREEN));
    frame.draw(VIEW, first, rig.quad, 1.0, Quad::full(RED));
    show(&mut rig, &mut frame);
    assert_eq!(rig.pixels(), [[255, 255, 0, 255]]);
    for (material, pass) in [(first.id(), 2), (MaterialId(99), 0)] {
        let handle = rig.material_handle(material, PassId(pass));
        assert_fails(handle, ErrorKind::MissingMaterial);
    }
}

#[test]
fn a_material_with_a_handle_may_change_in_all_but_whether_it_blends() {
    let mut rig = Rig::new(1, 1);
    let opaque = Material::new(rig.flat_program).depth(DepthState::OFF);
    let blended = opaque.clone().blend(BlendState::ALPHA);
    let handle = rig.add_material(opaque.clone()).unwrap();
    let masked = opaque.color_mask(ColorMask::NONE);
    rig.set_material(handle.id(), masked).unwrap();
    let refused = rig.set_material(handle.id(), blended.clone());
    assert_fails(refused, ErrorKind::InvalidUse);

    let mut frame = object_frame(&rig);
    frame.draw(VIEW, handle, rig.quad, 1.0, Quad::full(RED));
    show(&mut rig, &mut frame);
    assert_eq!(rig.pixels(), [BLACK]);
    let without_handle = rig.flat;
    rig.set_material(without_handle, blended).unwrap();
}

#[test]
fn a_view_or_material_past_the_keys_limit_is_an_error_that_records_nothing() {
    let mut rig = Rig::new(1, 1);
    let (last, past) = (MaterialId(65_535), MaterialId(65_536));
    let [last, past] = [last, past].map(|id| {
        let material = Material::new(rig.flat_program);
        rig.set_material(id, material).unwrap();
        rig.material_handle(id, PassId(0)).unwrap()
    });
    let mut frame = DrawBuffer::<ObjectKey>::new();
    let mut draw = |view, material| (frame.recorder()).try_draw(view, material, rig.quad, 0.0, ());
    draw(ViewId(63), last).unwrap();
    for (view, material, field) in [(ViewId(64), last, "view"), (VIEW, past, "material")] {
        let error = draw(view, material).unwrap_err();
        assert!(matches!(error, RecordError::Key(overflow) if overflow.field() == field));
        assert!(error.to_string().contains("ObjectKey"), "{error}");
    }
    assert_eq!(frame.stats().commands, 1);
}

#[test]
fn painters_order_shows_the_last_of_the_nearest_and_merges_neighbours() {
    let mut rig = Rig::new(8, 8);
    let program = rig.flat_program;
    let materials = [
        BlendState::ALPHA,
        BlendState::OFF,
        BlendState::PREMULTIPLIED,
    ]
    .map(|blend| flat(&mut rig, program, blend));
    let (mut frame, mut rng) = (painter_frame(&rig), fastrand::Rng::with_seed(2));
    let mut painted = Vec::new();
    for number in 0..2_000 {
        let (cell, depth, material) = (rng.usize(..64), rng.i8(-1..=1), number / 50 % 3);
        let quad = Quad::cell(cell, 8, shade(number));
        frame.draw(VIEW, materials[material], rig.quad, depth.into(), quad);
        painted.push((-depth, number, cell, material));
    }
    painted.sort_unstable();
    let mut expected = [BLACK; 64];
    (painted.iter()).for_each(|&(_, number, cell, _)| expected[cell] = shade(number));
    painted.dedup_by_key(|item| item.3);

    let stats = show(&mut rig, &mut frame);
    assert_eq!(stats.draws_issued as usize, painted.len());
    assert_eq!(rig.pixels(), expected);
}

#[test]
fn later_prepared_lists_paint_over_earlier_ones() {
    let mut rig = Rig::new(4, 1);
    let program = rig.flat_program;
    let materials = [(); 4].map(|()| flat(&mut rig, program, BlendState::OFF));
    let (mut lists, mut frame) = ([(); 2].map(|()| Prepared::new()), painter_frame(&rig));
    // Each frame covers one column less than the last, with a material of a lower number.
    for (number, material) in materials.into_iter().rev().enumerate() {
        for column in number..4 {
            let quad = Quad::column(column, 4, shade(number));
            frame.draw(VIEW, material, rig.quad, 0.0, quad);
        }
        lists[number / 2].add(frame.sorted());
        frame.clear();
    }
    rig.submit_prepared(&mut lists);
    rig.end_frame().unwrap();
    assert_eq!(rig.pixels(), [0, 1, 2, 3].map(shade));
}

//! Every kind of draw, and the buffers behind them.

use command_buffer::gl::*;

use crate::rig::*;

/// The left half of the unit square, then the right half.
const HALVES: [[f32; 2]; 8] = [
    [0.0, 0.0],
    [0.5, 0.0],
    [0.5, 1.0],
    [0.0, 1.0],
    [0.5, 0.0],
    [1.0, 0.0],
    [1.0, 1.0],
    [0.5, 1.0],
];
const RIGHT: [u16; 6] = [4, 5, 6, 4, 6, 7];

fn white(rig: &mut Rig, draw: Draw) -> Vec<Pixel> {
    let quads = rig
        .create_buffer(&[Quad::full(WHITE)], Usage::Static)
        .unwrap();
    let flat = UseMaterial::new(rig.flat);
    rig.one(draw.instances(quads).with(flat))
}

#[test]
fn meshes_draw_through_either_index_width_or_none() {
    let (mut rig, halves) = (Rig::new(2, 1), HALVES.map(Corner));
    let (unindexed, long) = (
        RIGHT.map(|index| halves[usize::from(index)]),
        RIGHT.map(u32::from),
    );
    for desc in [
        MeshDesc::new(&halves).indices(&RIGHT),
        MeshDesc::new(&halves).indices(&long),
        MeshDesc::new(&unindexed),
        MeshDesc::new(&halves[4..]).primitive(Primitive::TriangleFan),
        MeshDesc::new(&halves)
            .indices(&[4u16, 5, 7, 6])
            .primitive(Primitive::TriangleStrip),
        MeshDesc::new(&[Corner([0.75, 0.5])]).primitive(Primitive::Points),
        MeshDesc::new(&[Corner([0.75, -1.0]), Corner([0.75, 2.0])]).primitive(Primitive::Lines),
        MeshDesc::new(&[Corner([0.75, -1.0]), Corner([0.75, 2.0])]).primitive(Primitive::LineStrip),
    ] {
        let mesh = rig.create_mesh(desc).unwrap();
        assert_eq!(white(&mut rig, Draw::new(mesh)), [BLACK, WHITE], "{desc:?}");
    }
}

#[test]
fn parts_and_base_vertices_pick_from_a_shared_mesh() {
    let mut rig = Rig::new(2, 1);
    let indices = [INDICES, RIGHT].concat();
    let mesh = rig
        .create_mesh(MeshDesc::new(&HALVES.map(Corner)).indices(&indices))
        .unwrap();
    assert_eq!(white(&mut rig, Draw::new(mesh.part(6..12))), [BLACK, WHITE]);
    assert_eq!(
        white(&mut rig, Draw::new(mesh.part(0..6)).base_vertex(4)),
        [BLACK, WHITE]
    );
    assert_eq!(white(&mut rig, Draw::new(mesh.part(0..6))), [WHITE, BLACK]);
    assert_eq!(white(&mut rig, Draw::new(mesh.part(3..3))), [BLACK, BLACK]);
}

#[test]
fn each_mesh_keeps_its_own_indices() {
    let mut rig = Rig::new(2, 3);
    let halves = HALVES.map(Corner);
    let [a, b] = [(); 2].map(|()| {
        rig.create_mesh(MeshDesc::new(&halves).indices(&INDICES))
            .unwrap()
    });
    let row = |mesh, row: f32, color| {
        let quad = Quad {
            rect: [0.0, row / 3.0, 1.0, 1.0 / 3.0],
            ..Quad::full(color)
        };
        DrawInstance::new(mesh, quad).with(UseMaterial::new(rig.flat))
    };
    let mut frame = rig.frame();
    frame.add(1, row(a, 0.0, WHITE));
    frame.add_slice(2, UpdateIndices::new(b, 0), &RIGHT);
    frame.add(3, row(a, 0.0, RED));
    frame.add(4, row(b, 1.0, GREEN));
    frame.add(5, row(a, 2.0, BLUE));
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [RED, BLACK, BLACK, GREEN, BLUE, BLACK]);
}

#[test]
fn batches_of_three_and_five_come_from_one_buffer() {
    let mut rig = Rig::new(8, 1);
    let quads: Vec<_> = (0..8)
        .map(|index| Quad::column(index, 8, shade(index)))
        .collect();
    let quads = rig.create_buffer(&quads, Usage::Static).unwrap();
    let mut frame = rig.frame();
    frame.add(1, rig.instanced(quads.slice(3..8)));
    frame.add(2, rig.instanced(quads.slice(0..3)));
    assert_eq!(rig.show(&mut frame).draws_issued, 2);
    assert_eq!(rig.pixels(), (0..8).map(shade).collect::<Vec<_>>());
}

#[test]
fn instances_need_no_data() {
    let mut rig = Rig::new(4, 1);
    let material = rig.material(CONSTANTS, |material| material.blend(BlendState::ADDITIVE));
    let state = (
        UseMaterial::new(material),
        SetConstants(Quad::full([10, 0, 0, 0])),
    );
    let mut frame = rig.frame();
    frame.add(
        1,
        Draw::new(rig.quad)
            .instance_count(3)
            .with(state.0)
            .with(state.1),
    );
    for _ in 0..4 {
        frame.add(
            2,
            DrawInstance::new(rig.quad, ()).with(state.0).with(state.1),
        );
    }
    assert_eq!(rig.show(&mut frame).draws_issued, 2);
    assert_eq!(rig.pixels(), [[70, 0, 0, 255]; 4]);
}

#[test]
fn vertices_can_be_updated_copied_and_replaced() {
    let (mut rig, halves) = (Rig::new(2, 1), HALVES.map(Corner));
    let [vertices, source] =
        [&halves[..4], &halves].map(|data| rig.create_buffer(data, Usage::Dynamic).unwrap());
    let mesh = rig
        .create_mesh(MeshDesc::from_buffer(vertices).indices(&INDICES))
        .unwrap();
    rig.run_slice(UpdateBuffer(vertices), &halves[4..]).unwrap();
    assert_eq!(white(&mut rig, Draw::new(mesh)), [BLACK, WHITE]);
    rig.run(CopyBuffer::new(source.slice(0..4), vertices))
        .unwrap();
    assert_eq!(white(&mut rig, Draw::new(mesh)), [WHITE, BLACK]);
    let replaced = rig
        .flat(Quad::full(RED))
        .with(BindVertices::new(source.slice(4..8)));
    assert_eq!(rig.one(replaced), [BLACK, RED]);
}

#[test]
fn an_update_reaches_only_the_draws_after_it() {
    let mut rig = Rig::new(2, 1);
    let tint = rig.create_buffer(&[floats(RED)], Usage::Dynamic).unwrap();
    let material = rig.material(TINTED, |material| material.uniforms(0, tint));
    let mut frame = rig.frame();
    frame.add(1, rig.draw(material, Quad::column(0, 2, WHITE)));
    frame.add_slice(2, UpdateBuffer(tint), &[floats(GREEN)]);
    frame.add(3, rig.draw(material, Quad::column(1, 2, WHITE)));
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [RED, GREEN]);
}

#[test]
fn constants_and_offsets_give_each_draw_its_own_values() {
    crate::spy::with(|spy| spy.uniform_alignment = Some(256));
    let mut rig = Rig::new(6, 1);
    let [constants, tinted] =
        [CONSTANTS, TINTED].map(|prelude| rig.material(prelude, |material| material));
    let tints = rig.create_uniform_buffer(&[floats(BLACK); 3]).unwrap();
    rig.update_buffer(tints, &[3, 4, 5].map(shade).map(floats))
        .unwrap();
    assert_eq!(
        rig.read_buffer(tints.slice(1..3)).unwrap(),
        [4, 5].map(shade).map(floats)
    );
    let mut frame = rig.frame();
    for index in 0..3 {
        let own = SetConstants(Quad::column(index, 6, shade(index)));
        frame.add(
            1,
            Draw::new(rig.quad)
                .with(UseMaterial::new(constants))
                .with(own),
        );
        frame.add(
            1,
            rig.draw(tinted, Quad::column(3 + index, 6, WHITE))
                .with(BindUniforms::new(0, tints.at(index))),
        );
    }
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), (0..6).map(shade).collect::<Vec<_>>());
}

#[test]
fn packed_integer_and_matrix_attributes_reach_the_shader() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Packed {
        model: [[f32; 4]; 4],
        red: [u8; 4],
        green: u32,
        blue: [i16; 2],
    }
    command_buffer::vertex_layout!(Packed { 1 => model: Mat4, 5 => red: Unorm8x4, 6 => green: Uint, 7 => blue: Snorm16x2 });
    let mut rig = Rig::new(2, 1);
    let program = rig
        .create_program(ProgramDesc::new(
            include_str!("shaders/packed.vert.glsl"),
            FRAGMENT_SHADER,
        ))
        .unwrap();
    let model = [
        [1.0, 0.0, 0.0, 0.0],
        [0.0, 2.0, 0.0, 0.0],
        [0.0; 4],
        [0.0, -1.0, 0.0, 1.0],
    ];
    let draw = DrawInstance::new(
        rig.quad,
        Packed {
            model,
            red: [0, 0, 40, 0],
            green: 90,
            blue: [0, -i16::MAX],
        },
    );
    assert_eq!(
        rig.one(draw.with(UseProgram(program))),
        [BLACK, [40, 90, 255, 255]]
    );
}

//! Geometry that commands carry: what merges, what is refused, and how much a frame may hold.

use bytemuck::{Pod, Zeroable};
use command_buffer::backend::BatchEnd;
use command_buffer::gl::*;
use command_buffer::{Command, MaterialId, SliceCommand, vertex_layout};

use crate::heap;
use crate::rig::*;

/// It lies at 0 to 1 across the viewport.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Point {
    position: [f32; 2],
    color: Pixel,
}
vertex_layout!(Point { 0 => position: Float2, 1 => color: Unorm8x4 });

/// The same inputs with another stride.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct WidePoint {
    color: [f32; 4],
    position: [f32; 3],
}
vertex_layout!(WidePoint { 0 => position: Float3, 1 => color: Float4 });

fn widen(Point { position, color }: Point) -> WidePoint {
    WidePoint {
        color: floats(color),
        position: [position[0], position[1], 0.0],
    }
}

/// Draws with the colour `paint` of each primitive's last vertex, which may use `color`.
fn material(rig: &mut Rig, paint: &str) -> MaterialId {
    let vertex = format!(
        "layout(location = 0) in vec2 position; layout(location = 1) in vec4 color; flat out vec4 tint;
        void main() {{ tint = {paint}; gl_PointSize = 1.0; gl_Position = vec4(position * 2.0 - 1.0, 0, 1); }}"
    );
    let fragment = "flat in vec4 tint; out vec4 color; void main() { color = tint; }";
    let program = rig.create_program(ProgramDesc::new(&vertex, fragment));
    let material = Material::new(program.unwrap()).depth(DepthState::OFF);
    rig.create_material(material.cull(Cull::Back)).unwrap()
}

fn triangles(rig: &mut Rig) -> With<UseMaterial, DrawGeometry> {
    DrawGeometry::TRIANGLES.with(UseMaterial::new(material(rig, "color")))
}

fn points(Quad { rect, .. }: Quad, color: Pixel) -> [Point; 4] {
    CORNERS.map(|Corner([x, y])| Point {
        position: [rect[0] + x * rect[2], rect[1] + y * rect[3]],
        color,
    })
}

fn column(index: usize, count: usize, color: Pixel) -> [Point; 4] {
    points(Quad::column(index, count, color), color)
}

#[test]
fn neighbours_share_a_call_whatever_their_indices() {
    Rig::each(6, 1, |rig| {
        let paint = UseMaterial::new(material(rig, "color"));
        let [list, fan, strip] = [
            Primitive::Triangles,
            Primitive::TriangleFan,
            Primitive::TriangleStrip,
        ]
        .map(|primitive| DrawGeometry::new(primitive).with(paint));
        let quad = |index| column(index, 6, shade(index));
        let mut frame = rig.frame();
        frame.add_slices(1, list, &quad(0), &INDICES.map(|index| index as u8));
        frame.add_slices(1, list, &quad(1), &INDICES);
        frame.add_slices(1, list, &quad(2), &INDICES.map(u32::from));
        frame.add_slice(1, fan, &quad(3));
        frame.add_slices(1, strip, &quad(4), &[0u16, 1, 3, 2]);
        let (vertices, indices) = ((4, |at| quad(5)[at]), (6, |at| INDICES[at]));
        frame.recorder().add_slices_with(1, list, vertices, indices);
        let stats = rig.show(&mut frame);
        let expected: Vec<_> = (0..6).map(shade).collect();
        assert_eq!(rig.pixels(), expected);
        let counts = (stats.draws_recorded, stats.draws_issued, stats.draw_calls);
        assert_eq!(counts, (6, 1, 1));
        assert_eq!(stats.bytes_streamed, 6 * (4 * 12 + 6 * 4));

        rig.set_instancing(false);
        let stats = rig.show(&mut frame);
        assert_eq!((stats.draws_issued, stats.draw_calls), (6, 6));
        assert_eq!(rig.pixels(), expected);
    });
}

#[test]
fn each_primitive_draws_what_a_mesh_of_it_does() {
    let mut rig = Rig::new(32, 32);
    let paint = UseMaterial::new(material(&mut rig, "color"));
    let rng = &mut fastrand::Rng::with_seed(1);
    for (primitive, step) in [
        (Primitive::Points, 1),
        (Primitive::Lines, 2),
        (Primitive::LineStrip, 1),
        (Primitive::LineLoop, 1),
        (Primitive::Triangles, 3),
        (Primitive::TriangleStrip, 1),
        (Primitive::TriangleFan, 1),
    ] {
        let (mut carried, mut stored) = (rig.frame(), rig.frame());
        for len in (0..10).rev().map(|count: usize| count * step) {
            let mut point = |number: usize| Point {
                position: [(); 2].map(|()| (rng.u8(..31) as f32 + 0.3 + rng.f32() * 0.1) / 32.0),
                color: shade(40 * len + number),
            };
            let vertices: Vec<_> = (0..len).map(&mut point).collect();
            let indices: Vec<_> = (0..len as u16).rev().collect();
            let command = DrawGeometry::new(primitive).with(paint);
            let mut desc = MeshDesc::new(&vertices).primitive(primitive);
            if len % 2 == 0 {
                carried.add_slice(1, command, &vertices);
            } else {
                carried.add_slices(1, command, &vertices, &indices);
                desc = desc.indices(&indices);
            }
            stored.add(1, Draw::new(rig.create_mesh(desc).unwrap()).with(paint));
        }
        rig.show(&mut stored);
        let expected = rig.pixels();
        assert!(expected.iter().filter(|&&pixel| pixel != BLACK).count() > 20);
        assert_eq!(rig.show(&mut carried).draw_calls, 1, "{primitive:?}");
        assert!(rig.pixels() == expected, "{primitive:?}");
    }
}

#[test]
fn a_scissor_splits_a_call_only_where_its_rectangle_changes() {
    let mut rig = Rig::new(4, 1);
    let draw = triangles(&mut rig);
    let mut frame = rig.frame();
    for (x, color) in [(0, RED), (0, GREEN), (0, BLUE), (2, WHITE), (2, RED)] {
        let clipped = draw.with(SetScissor(Rect::new(x, 0, 1, 1)));
        frame.add_slices(1, clipped, &column(0, 1, color), &INDICES);
    }
    let (stats, batches) = rig.trace_batches(|backend| {
        frame.submit(backend);
        backend.end_frame().unwrap()
    });
    assert_eq!(rig.pixels(), [BLUE, BLACK, RED, BLACK]);
    assert_eq!((stats.draw_calls, stats.batch_ends.state), (2, 1));
    let spans: Vec<_> = (batches.into_iter())
        .map(|span| (span.commands, span.instances, span.end))
        .collect();
    let expected = [(1..4, 3, BatchEnd::State), (4..6, 2, BatchEnd::Submit)];
    assert_eq!(spans, expected);
}

#[test]
fn other_layouts_primitives_and_draws_keep_their_order() {
    Rig::each(7, 1, |rig| {
        let paint = UseMaterial::new(material(rig, "color"));
        let draw = DrawGeometry::TRIANGLES.with(paint);
        // Each covers the columns from its own on.
        let rest = |first: usize| {
            let rect = [first as f32 / 7.0, 0.0, 1.0, 1.0];
            let quad = Quad::full(shade(first));
            (Quad { rect, ..quad }, shade(first))
        };
        let corners = |first| points(rest(first).0, rest(first).1);
        let mesh = rig.create_mesh(MeshDesc::new(&corners(2)).indices(&INDICES));
        let dot = Point {
            position: [6.5 / 7.0, 0.5],
            color: shade(6),
        };
        let mut frame = rig.frame();
        frame.add_slices(1, draw, &corners(0), &INDICES);
        frame.add_slices(1, draw, &corners(1).map(widen), &INDICES);
        frame.add(1, Draw::new(mesh.unwrap()).with(paint));
        frame.add_slices(1, draw, &corners(3), &INDICES);
        frame.add(1, rig.flat(rest(4).0));
        frame.add_slices(1, draw, &corners(5), &INDICES);
        frame.add_slice(1, DrawGeometry::new(Primitive::Points).with(paint), &[dot]);
        let stats = rig.show(&mut frame);
        assert_eq!(rig.pixels(), (0..7).map(shade).collect::<Vec<_>>());
        assert_eq!((stats.draws_issued, stats.batch_ends.mesh), (7, 2));
    });
}

#[test]
fn a_call_holds_far_more_vertices_than_16_bits_can_name() {
    const SIDE: usize = 200;
    Rig::each(SIDE as u32, SIDE as u32, |rig| {
        let draw = triangles(rig);
        let mut frame = rig.frame();
        for index in 0..SIDE * SIDE {
            let quad = points(Quad::cell(index, SIDE, WHITE), shade(index));
            frame.add_slices(1, draw, &quad, &INDICES);
        }
        let expected: Vec<_> = (0..SIDE * SIDE).map(shade).collect();
        // The first frame outgrows its buffers several times.
        for number in 0..4 {
            let stats = rig.show(&mut frame);
            assert!(rig.pixels() == expected, "frame {number}");
            assert_eq!((stats.draws_issued, stats.batch_ends.submit), (1, 1));
            assert_eq!(stats.draw_calls == 1, number > 0, "frame {number}");
        }
    });
}

#[test]
fn the_largest_16_bit_index_names_a_vertex_after_a_mesh_that_restarts() {
    Rig::each(2, 1, |rig| {
        let paint = UseMaterial::new(material(rig, "color"));
        let mut frame = rig.frame();
        if rig.capabilities().primitive_restart {
            let corners = column(1, 2, RED);
            let desc = MeshDesc::new(&corners).indices(&[0u16, 1, 3, 2]);
            let desc = desc.primitive(Primitive::TriangleStrip).primitive_restart();
            frame.add(1, Draw::new(rig.create_mesh(desc).unwrap()).with(paint));
        }
        let mut vertices = vec![Point::zeroed(); 65_532];
        vertices.extend(column(0, 1, GREEN));
        let (draw, indices) = (DrawGeometry::TRIANGLES, INDICES.map(|it| it + 65_532));
        frame.add_slices(1, draw.with(paint), &vertices, &indices);
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [GREEN; 2]);
    });
}

#[test]
fn a_faulty_command_is_named_and_its_neighbours_still_merge() {
    let mut rig = Rig::new(3, 1);
    let draw = triangles(&mut rig);
    let faults: [(&[u32], usize, _, _); 6] = [
        (&[0, 1, 4], 4, ErrorKind::OutOfRange, "index 4"),
        (&[0, 1, u32::MAX], 4, ErrorKind::OutOfRange, "4 vertices"),
        (&[0, 0, 0], 0, ErrorKind::OutOfRange, "0 vertices"),
        (&[9; 300], 4, ErrorKind::OutOfRange, "index 9"),
        (&[0, 1, 2, 3], 4, ErrorKind::SizeMismatch, "has 4"),
        (&[0], 4, ErrorKind::SizeMismatch, "has 1"),
    ];
    for validation in [true, false] {
        rig.set_validation(validation);
        for (indices, vertices, kind, words) in faults {
            let mut frame = rig.frame();
            frame.add_slices(1, draw, &column(0, 3, RED), &INDICES);
            frame.add_slices(2, draw, &column(0, 1, WHITE)[..vertices], indices);
            frame.add_slices(3, draw, &column(2, 3, BLUE), &INDICES);
            let failure = rig.try_show(&mut frame).unwrap_err();
            let [error] = failure.errors() else {
                panic!("{failure}");
            };
            assert_eq!((error.kind(), error.site().unwrap().key()), (kind, 2));
            assert!(error.to_string().contains(words), "{error}");
            let stats = failure.stats();
            assert_eq!((stats.draws_recorded, stats.draw_calls), (3, 1));
            assert_eq!(rig.pixels(), [RED, BLACK, BLUE]);
        }
    }
}

#[test]
fn geometry_is_checked_against_its_pass_its_program_and_the_limits() {
    #[derive(Clone, Copy, Pod, Zeroable)]
    #[repr(C)]
    struct Tiny(f32);
    vertex_layout!(Tiny { 0 => 0: Float });

    let mut rig = Rig::new(1, 1);
    let (draw, quad) = (triangles(&mut rig), column(0, 1, RED));
    let passless = rig.run_slices(draw, &quad, &INDICES);
    assert_fails(passless, ErrorKind::MissingPass);
    let pass = BeginPass::new(rig.target);
    rig.run(pass).unwrap();
    let bare = rig.run_slices(DrawGeometry::TRIANGLES, &quad, &INDICES);
    assert_fails(bare, ErrorKind::MissingMaterial);
    let colorless = rig.run_slices(draw, &CORNERS, &INDICES);
    assert_fails(colorless, ErrorKind::LayoutMismatch);
    assert_fails(rig.run_slice(draw, &quad), ErrorKind::SizeMismatch);
    let too_many = vec![0u32; (1 << 24) + 1];
    let refused = rig.run_slices(draw, bytemuck::cast_slice::<_, Tiny>(&too_many), &INDICES);
    assert_fails(refused, ErrorKind::LimitExceeded);
    rig.run_slices(draw, &quad, &INDICES).unwrap();
    assert_eq!(rig.pixels(), [RED]);
}

#[test]
fn empty_geometry_is_counted_and_is_no_mistake() {
    let mut rig = Rig::new(1, 1);
    let draw = triangles(&mut rig);
    let mut frame = rig.frame();
    frame.add_slice::<_, Point>(1, draw, &[]);
    frame.add_slices::<_, _, u16>(1, draw, &column(0, 1, RED), &[]);
    let stats = rig.show(&mut frame);
    let counts = (stats.draws_recorded, stats.draws_issued, stats.warnings);
    assert_eq!(counts, (2, 0, 0));
    assert_eq!(rig.pixels(), [BLACK]);
}

#[test]
fn the_vertex_id_counts_from_the_commands_own_first_vertex() {
    Rig::each(3, 1, |rig| {
        let paint = "gl_VertexID < 4 ? color : vec4(1)";
        let draw = DrawGeometry::TRIANGLES.with(UseMaterial::new(material(rig, paint)));
        let mut frame = rig.frame();
        for (index, color) in [RED, GREEN, BLUE].into_iter().enumerate() {
            frame.add_slices(1, draw, &column(index, 3, color), &INDICES);
        }
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [RED, GREEN, BLUE]);
    });
}

#[test]
fn a_command_of_the_users_can_draw_geometry_and_it_merges() {
    #[derive(Clone, Copy)]
    struct Column(With<UseMaterial, DrawGeometry>, usize);

    impl Command<Backend> for Column {
        fn execute(&self, backend: &mut Backend) {
            let corners = column(self.1, 3, shade(self.1));
            let vertices = INDICES.map(|index| corners[usize::from(index)]);
            SliceCommand::execute(&self.0, &vertices, backend);
        }
    }

    Rig::each(3, 1, |rig| {
        let draw = triangles(rig);
        let mut frame = rig.frame();
        (0..3).for_each(|index| frame.add(1, Column(draw, index)));
        assert_eq!(rig.show(&mut frame).draw_calls, 1);
        assert_eq!(rig.pixels(), [0, 1, 2].map(shade));
    });
}

#[test]
fn retained_and_prepared_geometry_merges_and_outlives_its_buffer() {
    let mut rig = Rig::new(4, 1);
    let draw = triangles(&mut rig);
    let mut frame = rig.frame();
    (0..4).for_each(|at| frame.add_slices(1, draw, &column(at, 4, shade(at)), &INDICES));
    let (retained, mut prepared) = (frame.retain(), Prepared::new());
    prepared.add(frame.sorted());
    frame = Frame::new();
    frame.merged(&[&retained]).submit(&mut rig);
    assert_eq!(rig.end_frame().unwrap().draw_calls, 1);
    assert_eq!(rig.pixels(), [0, 1, 2, 3].map(shade));

    let second = prepared.objects(1..).nth(1).unwrap();
    prepared.set_visible(second, false).unwrap();
    rig.shrink_to_fit();
    rig.submit_prepared(&mut [prepared]);
    assert_eq!(rig.end_frame().unwrap().draw_calls, 1);
    assert_eq!(rig.pixels(), [shade(0), BLACK, shade(2), shade(3)]);
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn a_warm_frame_of_geometry_allocates_nothing() {
    // After a failed mapping, chunks go on growing for longer.
    crate::spy::with(|spy| spy.shortage_period = 0);
    let mut rig = Rig::new(30, 30);
    rig.set_validation(false);
    let (draw, mut frame) = (triangles(&mut rig), Frame::new());
    let mut run = |rig: &mut Rig| {
        frame.clear();
        frame.add(0, BeginPass::new(rig.target).clear(CLEAR));
        for index in 0..900 {
            let clipped = draw.with(SetScissor(Rect::new(index as i32 / 100, 0, 30, 30)));
            let quad = points(Quad::cell(index, 30, WHITE), shade(index));
            frame.add_slices(1 + index as u32, clipped, &quad, &INDICES);
        }
        assert_eq!(rig.show(&mut frame).draws_issued, 9);
        // SAFETY: waiting for the GPU changes no state.
        unsafe { glow::HasContext::finish(&*rig.gl) };
    };
    (0..20).for_each(|_| run(&mut rig));
    assert_eq!(heap::allocations(|| (0..40).for_each(|_| run(&mut rig))), 0);
}

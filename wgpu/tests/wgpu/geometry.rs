//! Geometry that commands carry, against the same vertices in a buffer.

use command_buffer::{MaterialHandle, PainterKey, ViewId};
use command_buffer_wgpu::*;
use wgpu::{BufferUsages, PrimitiveTopology};

use crate::objects::{CORNERS, Style};
use crate::rig::{Picture, Rig, SPOT, kinds};

type Canvas = DrawBuffer<PainterKey>;

const POINTS: [[f32; 2]; 6] = [
    [-0.8, -0.7],
    [0.1, -0.9],
    [0.7, -0.2],
    [0.6, 0.6],
    [-0.1, 0.8],
    [-0.7, 0.3],
];

/// It blends, so a primitive that is drawn twice or out of turn shows.
fn paint(rig: &mut Rig, topology: PrimitiveTopology, paint: usize) -> MaterialHandle {
    let pipeline = rig.add_pipeline("bare", &[CORNERS], true, |it| {
        it.primitive.topology = topology
    });
    rig.add_material(pipeline, paint)
}

fn key(material: MaterialHandle) -> PainterKey {
    PainterKey::new(ViewId(0), material, 0.0)
}

fn picture_of_list(rig: &mut Rig, material: MaterialHandle, list: &[usize]) -> Picture {
    let vertices = Vec::from_iter(list.iter().map(|&index| POINTS[index]));
    let buffer = rig.objects.gpu.buffer(BufferUsages::VERTEX, &vertices);
    let mesh = MeshDesc::new(0..list.len() as u32).vertex_buffer(buffer.slice(..));
    let mut canvas = Canvas::new();
    canvas.add(
        key(material),
        Draw::new(rig.backend.register_mesh(mesh).unwrap()),
    );
    rig.picture_of(&mut canvas)
}

#[test]
fn every_primitive_and_index_type_draws_its_list() {
    use PrimitiveTopology::*;
    let mut rig = Rig::new();
    for (draw, topology, list) in [
        (
            DrawGeometry::TRIANGLES,
            TriangleList,
            &[0, 1, 2, 3, 4, 5][..],
        ),
        (
            DrawGeometry::TRIANGLE_FAN,
            TriangleList,
            &[0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5],
        ),
        (
            DrawGeometry::TRIANGLE_STRIP,
            TriangleList,
            &[0, 1, 2, 2, 1, 3, 2, 3, 4, 4, 3, 5],
        ),
        (DrawGeometry::LINES, LineList, &[0, 1, 2, 3, 4, 5]),
        (
            DrawGeometry::LINE_STRIP,
            LineList,
            &[0, 1, 1, 2, 2, 3, 3, 4, 4, 5],
        ),
        (
            DrawGeometry::LINE_LOOP,
            LineList,
            &[0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 0],
        ),
        (DrawGeometry::POINTS, PointList, &[0, 1, 2, 3, 4, 5]),
    ] {
        let material = paint(&mut rig, topology, 0);
        let expected = picture_of_list(&mut rig, material, list);
        assert!(expected.colors() > 1);
        let (reversed, mut canvases) = (
            Vec::from_iter(POINTS.into_iter().rev()),
            [(); 4].map(|()| Canvas::new()),
        );
        canvases[0].add_slice(key(material), draw, &POINTS);
        canvases[1].add_slices(key(material), draw, &reversed, &[5_u8, 4, 3, 2, 1, 0]);
        canvases[2].add_slices(key(material), draw, &reversed, &[5_u16, 4, 3, 2, 1, 0]);
        canvases[3].add_slices(key(material), draw, &reversed, &[5_u32, 4, 3, 2, 1, 0]);
        for canvas in &mut canvases {
            assert_eq!(rig.picture_of(canvas), expected, "{draw:?}");
        }
        let bundle = rig.bundle(rig.view(&mut canvases[2]));
        rig.frame(|_, pass| pass.execute_bundles([&bundle]))
            .unwrap();
        assert_eq!(rig.picture(), expected);
    }
}

#[test]
fn neighbours_are_one_call_past_65_535_vertices_until_the_scissor_changes() {
    let mut rig = Rig::new();
    let material = paint(&mut rig, PrimitiveTopology::TriangleList, 0);
    let expected = picture_of_list(&mut rig, material, &[0, 1, 2]);
    let mut canvas = Canvas::new();
    for scissor in [Rect::new(0, 0, 20, 64), Rect::new(20, 0, 44, 64)] {
        let draw = DrawGeometry::TRIANGLES.with(SetScissor(scissor));
        (0..700).for_each(|_| {
            canvas.add_slices(key(material), draw, &[[0.0_f32; 2]; 100], &[0_u16, 1, 99])
        });
        canvas.add_slice(key(material), draw, &POINTS[..3]);
    }
    let [first, second] = [(); 2].map(|()| (rig.show(&mut canvas).unwrap(), rig.picture()));
    assert_eq!([first.1, second.1], [expected.clone(), expected]);
    assert_eq!((second.0.draws_recorded, second.0.draw_calls), (1402, 2));
    assert_eq!((first.0.draws_recorded, first.0.draws_issued), (1402, 2));
}

#[test]
fn at_equal_depth_what_is_recorded_later_is_on_top_among_meshes_too() {
    let mut rig = Rig::new();
    let shapes = [0, 1].map(|color| paint(&mut rig, PrimitiveTopology::TriangleList, color));
    let sprites = rig.add_pipeline("plain", Style::Plain.buffers(), true, |_| ());
    let (sprites, mesh) = (rig.add_material(sprites, 2), rig.meshes[0]);
    let mut picture = |order: [usize; 5], step: f32| {
        let mut canvas = Canvas::new();
        for (number, item) in order.into_iter().enumerate() {
            let depth = 10.0 - step * number as f32;
            match shapes.get(item) {
                Some(&shape) => canvas.add_slice(
                    PainterKey::new(ViewId(0), shape, depth),
                    DrawGeometry::TRIANGLE_FAN,
                    &POINTS,
                ),
                None => canvas
                    .recorder()
                    .draw(ViewId(0), sprites, mesh, depth, SPOT),
            }
        }
        rig.picture_of(&mut canvas)
    };
    let [first, second] = [[1, 2, 0, 2, 1], [2, 1, 2, 1, 0]];
    assert_eq!(picture(first, 0.0), picture(first, 1.0));
    assert_eq!(picture(second, 0.0), picture(second, 1.0));
    assert_ne!(picture(first, 0.0), picture(second, 0.0));
}

#[test]
fn faulty_geometry_is_left_out_and_named() {
    let mut rig = Rig::new();
    let material = paint(&mut rig, PrimitiveTopology::TriangleList, 0);
    let instanced = rig.add_material(rig.pipelines[Style::Plain as usize], 0);
    let expected = picture_of_list(&mut rig, material, &[0, 1, 2, 3, 4, 5]);
    let (mut canvas, triangles) = (Canvas::new(), DrawGeometry::TRIANGLES);
    canvas.add_slice(key(material), triangles, &POINTS[..3]);
    canvas.add_slices(key(material), triangles, &POINTS, &[0_u16, 1, 6]);
    canvas.add_slice(key(material), triangles, &POINTS[..4]);
    canvas.add_slice(key(material), triangles, &[SPOT; 3]);
    canvas.add_slice(key(material), triangles, &[(); 3]);
    canvas.add_slice(key(material), DrawGeometry::LINES, &POINTS);
    canvas.add_slice(key(instanced), triangles, &POINTS);
    canvas.add_slice(key(material), triangles, &POINTS[..0]);
    canvas.add_slice(key(material), triangles, &POINTS[3..]);
    let errors = kinds(rig.show(&mut canvas));
    assert_eq!(
        (errors[0], &errors[1..]),
        (ErrorKind::OutOfRange, &[ErrorKind::LayoutMismatch; 5][..])
    );
    assert_eq!(rig.picture(), expected);
}

//! Whole frames: ranges, passes, changing resources, very large frames, and memory.

use command_buffer::soft::{
    Blend, Depth, Device, Draw, ErrorKind, Fragments, Samples, Simd, State, Target, Vector,
};

use crate::heap;
use crate::support::*;

struct Flat([f32; 4]);
fragment_shader!(Flat, |this, _| Vector::from(this.0));

/// A triangle over the centre of one pixel.
fn dot(canvas: &Canvas, pixel: u32, color: Rgba) -> [Vertex; 3] {
    let [x, y] = [pixel % canvas.width, pixel / canvas.width].map(|at| at as f32);
    [[x, y], [x + 1.4, y], [x, y + 1.4]].map(|at| canvas.at(at, color))
}

#[test]
fn a_range_of_indices_draws_just_those_triangles() {
    let canvas = Canvas::new(64, 32);
    let dots = Shape::new((0..2048).flat_map(|pixel| dot(&canvas, pixel, RED)));
    let (mut device, mut target) = (Device::new(), canvas.target());
    let mesh = device.create_mesh(&dots.vertices, &dots.indices).unwrap();
    let material = device.create_material(Colored, State::new()).id();
    for range in [
        0..0,
        0..1,
        15..17,
        16..32,
        100..1500,
        341..342,
        2047..2048,
        2048..2048,
    ] {
        let mut buffer = cleared_buffer();
        buffer.add(
            key(material),
            Draw::new(mesh, ()).indices(range.start * 3..range.end * 3),
        );
        let stats = submit(&mut device, &mut buffer, &mut target).unwrap();
        assert_eq!((stats.draws, stats.triangles), (1, range.len() as u64));
        for (index, pixel) in pixels(&target).into_iter().enumerate() {
            assert_eq!(
                pixel == RED,
                range.contains(&index),
                "{range:?}, pixel {index}"
            );
        }
    }
}

#[test]
fn a_recorded_frame_replays_with_more_passes_and_changed_resources() {
    let (mut device, mut buffer, mut target) =
        (Device::new(), cleared_buffer(), Canvas::new(8, 8).target());
    let quad = Shape::quad(0.0, RED);
    let mesh = device.create_mesh(&quad.vertices, &quad.indices).unwrap();
    let material = device.create_material(Colored, State::new());
    buffer.add(key(material.id()), Draw::new(mesh, ()));
    let mut expect = |device: &mut Device, color| {
        submit(device, &mut buffer, &mut target).unwrap();
        assert_all(&pixels(&target), color);
    };
    expect(&mut device, RED);

    let glow = State::new().depth(Depth::OFF).blend(Blend::Additive);
    let second = device
        .add_pass(material, Flat([0.0, 1.0, 0.0, 0.0]), glow)
        .unwrap();
    expect(&mut device, [255, 255, 0, 255]);

    device.shader_mut(second).unwrap().0 = [0.0, 0.0, 1.0, 0.0];
    expect(&mut device, [255, 0, 255, 255]);

    device
        .vertices_mut(mesh)
        .unwrap()
        .copy_from_slice(&Shape::quad(0.0, GREEN).vertices);
    device.shrink_to_fit();
    expect(&mut device, [0, 255, 255, 255]);
}

#[test]
fn more_draws_than_the_queue_holds_are_all_drawn() {
    let canvas = Canvas::new(32, 32);
    let dots = Shape::new((0..1024).flat_map(|pixel| dot(&canvas, pixel, [1, 0, 0, 0])))
        .blended(Blend::Additive);
    let (mut device, mut buffer, mut target) = (Device::new(), cleared_buffer(), canvas.target());
    let mesh = device.create_mesh(&dots.vertices, &dots.indices).unwrap();
    let material = device.create_material(Colored, dots.state()).id();
    for pixel in (0..1024).cycle().take(1024 * 130) {
        buffer.add(
            key(material),
            Draw::new(mesh, ()).indices(pixel * 3..pixel * 3 + 3),
        );
    }
    submit(&mut device, &mut buffer, &mut target).unwrap();
    assert_all(&pixels(&target), [130, 0, 0, 255]);
}

#[test]
fn a_mesh_larger_than_the_queue_is_drawn_whole() {
    let canvas = Canvas::new(64, 64);
    let mut dots = Shape::new((0..4096).flat_map(|pixel| dot(&canvas, pixel, [1, 0, 0, 0])));
    dots.indices = dots.indices.repeat(140);
    assert_all(
        &canvas.draw(&[dots.blended(Blend::Additive)]),
        [140, 0, 0, 255],
    );
}

#[test]
fn bins_that_fill_up_keep_every_triangle_in_order() {
    // Each strip lies in 256 tiles. Only the last one of each draw shows.
    let canvas = Canvas {
        tile_size: 16,
        ..Canvas::new(4096, 1)
    };
    let strips = |count, color| {
        let mut strips =
            Shape::new([[0.0, 0.0], [9000.0, 0.0], [0.0, 2.0]].map(|at| canvas.at(at, color)));
        strips.indices = strips.indices.repeat(count);
        strips
    };
    let count = Shape::quad(0.0, [0, 0, 1, 0]).blended(Blend::Additive);
    let shapes = [strips(2100, RED), count.clone(), strips(2100, GREEN), count];
    let (picture, stats) = pool(1).install(|| canvas.draw_with(&shapes, || Colored));
    assert_all(&picture, [255, 0, 2, 255]);
    assert_eq!(stats.triangles_binned, 4204);
}

#[test]
fn a_warm_frame_allocates_nothing() {
    let (mut device, mut buffer, mut target) = (
        Device::new(),
        cleared_buffer(),
        Canvas::new(96, 64).target(),
    );
    for shape in random_scene(7) {
        let mesh = device
            .create_mesh(&shape.vertices, &shape.indices.repeat(30))
            .unwrap();
        let material = device.create_material(Colored, shape.state());
        buffer.add(key(material.id()), Draw::new(mesh, ()));
    }
    let mut rgba = target.to_rgba();
    let mut frame = || {
        submit(&mut device, &mut buffer, &mut target).unwrap();
        target.read_rgba(&mut rgba).unwrap();
    };
    // In a pool of one, all jobs run on the thread that counts.
    let [cold, warm] = pool(1).install(|| [(); 2].map(|()| heap::allocations(&mut frame)));
    assert!(cold > 0);
    assert_eq!(warm, 0);
}

#[test]
fn making_and_deleting_resources_does_not_grow_the_heap() {
    let (mut device, mut target, scene) =
        (Device::new(), Canvas::new(32, 32).target(), random_scene(8));
    let mut live_after_frames = || {
        for shape in scene.iter().cycle().take(200) {
            let mesh = device.create_mesh(&shape.vertices, &shape.indices).unwrap();
            let material = device.create_material(Colored, shape.state());
            let mut buffer = cleared_buffer();
            buffer.add(key(material.id()), Draw::new(mesh, ()));
            submit(&mut device, &mut buffer, &mut target).unwrap();
            device.delete_mesh(mesh).unwrap();
            device.delete_material(material).unwrap();
        }
        heap::live_bytes()
    };
    pool(1).install(|| assert_eq!(live_after_frames(), live_after_frames()));
}

#[test]
fn a_target_that_the_allocator_refuses_is_an_error() {
    let result = heap::refusing_after(2, || Target::new(100, 100, Samples::One));
    assert_eq!(
        result.unwrap_err().kind(),
        &ErrorKind::OutOfMemory { bytes: 64 * 64 * 4 }
    );
}

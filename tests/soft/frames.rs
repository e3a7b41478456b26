//! Whole frames: ranges, passes, changing resources, very large frames, and memory.

use std::collections::HashSet;
use std::sync::{Condvar, Mutex};
use std::thread::ThreadId;
use std::time::Duration;

use command_buffer::soft::{
    Backend, BlendState, DepthState, Draw, DrawBuffer, ErrorKind, Fragments, SamplerDesc, Samples,
    Shader, Simd, State, Target, Texture, Vector,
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
    let (mut backend, mut target) = (Backend::new(), canvas.target());
    let mesh = backend.create_mesh(&dots.vertices, &dots.indices).unwrap();
    let material = backend.create_material(Colored, State::new()).id();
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
        let stats = submit(&mut backend, &mut buffer, &mut target).unwrap();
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
    let (mut backend, mut buffer, mut target) =
        (Backend::new(), cleared_buffer(), Canvas::new(8, 8).target());
    let quad = Shape::quad(0.0, RED);
    let mesh = backend.create_mesh(&quad.vertices, &quad.indices).unwrap();
    let material = backend.create_material(Colored, State::new());
    buffer.add(key(material.id()), Draw::new(mesh, ()));
    let mut expect = |backend: &mut Backend, color| {
        submit(backend, &mut buffer, &mut target).unwrap();
        assert_all(&pixels(&target), color);
    };
    expect(&mut backend, RED);

    let glow = State::new()
        .depth(DepthState::OFF)
        .blend(BlendState::ADDITIVE);
    let second = backend
        .add_pass(material, Flat([0.0, 1.0, 0.0, 0.0]), glow)
        .unwrap();
    expect(&mut backend, [255, 255, 0, 255]);

    backend.shader_mut(second).unwrap().0 = [0.0, 0.0, 1.0, 0.0];
    expect(&mut backend, [255, 0, 255, 255]);

    backend
        .vertices_mut(mesh)
        .unwrap()
        .copy_from_slice(&Shape::quad(0.0, GREEN).vertices);
    backend.shrink_to_fit();
    expect(&mut backend, [0, 255, 255, 255]);
}

#[test]
fn more_draws_than_the_queue_holds_are_all_drawn() {
    let canvas = Canvas::new(32, 32);
    let dots = Shape::new((0..1024).flat_map(|pixel| dot(&canvas, pixel, [1, 0, 0, 0])))
        .blended(BlendState::ADDITIVE);
    let (mut backend, mut buffer, mut target) = (Backend::new(), cleared_buffer(), canvas.target());
    let mesh = backend.create_mesh(&dots.vertices, &dots.indices).unwrap();
    let material = backend.create_material(Colored, dots.state()).id();
    for pixel in (0..1024).cycle().take(1024 * 130) {
        buffer.add(
            key(material),
            Draw::new(mesh, ()).indices(pixel * 3..pixel * 3 + 3),
        );
    }
    submit(&mut backend, &mut buffer, &mut target).unwrap();
    assert_all(&pixels(&target), [130, 0, 0, 255]);
}

#[test]
fn a_mesh_larger_than_the_queue_is_drawn_whole() {
    let canvas = Canvas::new(64, 64);
    let mut dots = Shape::new((0..4096).flat_map(|pixel| dot(&canvas, pixel, [1, 0, 0, 0])));
    dots.indices = dots.indices.repeat(140);
    assert_all(
        &canvas.draw(&[dots.blended(BlendState::ADDITIVE)]),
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
    let count = Shape::quad(0.0, [0, 0, 1, 0]).blended(BlendState::ADDITIVE);
    let shapes = [strips(2100, RED), count.clone(), strips(2100, GREEN), count];
    let (picture, stats) = pool(1).install(|| canvas.draw_with(&shapes, || Colored));
    assert_all(&picture, [255, 0, 2, 255]);
    assert_eq!(stats.triangles_binned, 4204);
}

/// Draws a frame on one thread, and returns the scratch memory that the backend keeps.
fn scratch_megabytes(backend: &mut Backend, buffer: &mut DrawBuffer, target: &mut Target) -> isize {
    buffer.sort();
    pool(1).install(|| {
        let before = heap::live_bytes();
        submit(backend, buffer, target).unwrap();
        (heap::live_bytes() - before) >> 20
    })
}

#[test]
fn one_draw_of_huge_triangles_takes_bounded_memory_and_loses_none() {
    // 2,000 strips, each in 1,024 tiles. Each tenth adds 1 to every pixel.
    let canvas = Canvas {
        tile_size: 16,
        ..Canvas::new(16_384, 1)
    };
    let strip = |color| [[0.0, -4.0], [20_000.0, 0.5], [0.0, 4.0]].map(|at| canvas.at(at, color));
    let mut strips = Shape::new([[1, 0, 0, 0], [0; 4]].into_iter().flat_map(strip));
    strips.indices = [vec![0, 1, 2], [3, 4, 5].repeat(9)].concat().repeat(200);
    let strips = strips.blended(BlendState::ADDITIVE);

    let (mut backend, mut buffer, mut target) = (Backend::new(), cleared_buffer(), canvas.target());
    let mesh = backend.create_mesh(&strips.vertices, &strips.indices);
    let material = backend.create_material(Colored, strips.state()).id();
    // It begins in the middle of a batch.
    let draw = Draw::new(mesh.unwrap(), ()).indices(30..6000);
    buffer.add(key(material), draw);
    let megabytes = scratch_megabytes(&mut backend, &mut buffer, &mut target);
    assert_all(&pixels(&target), [199, 0, 0, 255]);
    assert!(megabytes < 24, "{megabytes} MB");
}

#[test]
fn small_draws_of_far_apart_vertices_take_bounded_memory() {
    let canvas = Canvas::new(32, 10);
    let mut dots = Shape::new((0..320).flat_map(|pixel| dot(&canvas, pixel, RED)));
    // The last batch has the first vertices and the last.
    dots.indices.extend([0, 1, 2, 957, 958, 959]);
    let (mut backend, mut buffer, mut target) = (Backend::new(), cleared_buffer(), canvas.target());
    let mesh = backend.create_mesh(&dots.vertices, &dots.indices).unwrap();
    let material = backend.create_material(Colored, State::new()).id();
    for _ in 0..4000 {
        buffer.add(key(material), Draw::new(mesh, ()).indices(960..963));
    }
    let megabytes = scratch_megabytes(&mut backend, &mut buffer, &mut target);
    assert_eq!(pixels(&target)[..2], [RED, BLACK]);
    assert!(megabytes < 40, "{megabytes} MB");
}

#[test]
fn both_stages_run_on_several_threads() {
    /// Holds each stage's first thread until a second one arrives.
    #[derive(Default)]
    struct Meeting([(Mutex<HashSet<ThreadId>>, Condvar); 2]);

    impl Meeting {
        fn meet(&self, stage: usize) {
            let (threads, arrived) = &self.0[stage];
            let mut threads = threads.lock().unwrap();
            threads.insert(std::thread::current().id());
            arrived.notify_all();
            let patience = Duration::from_secs(120);
            let wait = arrived.wait_timeout_while(threads, patience, |threads| threads.len() < 2);
            assert!(!wait.unwrap().1.timed_out(), "stage {stage} has one thread");
        }
    }

    impl Shader<4> for Meeting {
        type Vertex = Vertex;
        type Constants = ();

        fn vertex(&self, (): &(), vertex: &Vertex) -> ([f32; 4], [f32; 4]) {
            self.meet(0);
            (vertex.position, vertex.color)
        }

        fn fragment<S: Simd>(&self, (): &(), at: &Fragments<S, 4>) -> Vector<S, 4> {
            self.meet(1);
            at.varyings(0)
        }
    }

    let canvas = Canvas::new(64, 64);
    let dots = [Shape::new(
        (0..4096).flat_map(|pixel| dot(&canvas, pixel, RED)),
    )];
    let (picture, _) = pool(2).install(|| canvas.draw_with(&dots, Meeting::default));
    assert_all(&picture, RED);
}

#[test]
fn a_warm_frame_allocates_nothing() {
    let (mut backend, mut buffer, mut target) = (
        Backend::new(),
        cleared_buffer(),
        Canvas::new(96, 64).target(),
    );
    for shape in random_scene(7) {
        let mesh = backend
            .create_mesh(&shape.vertices, &shape.indices.repeat(30))
            .unwrap();
        let material = backend.create_material(Colored, shape.state());
        buffer.add(key(material.id()), Draw::new(mesh, ()));
    }
    let mut rgba = target.to_rgba();
    let mut frame = || {
        submit(&mut backend, &mut buffer, &mut target).unwrap();
        target.read_rgba(&mut rgba).unwrap();
    };
    // In a pool of one, all jobs run on the thread that counts.
    let [cold, warm] = pool(1).install(|| [(); 2].map(|()| heap::allocations(&mut frame)));
    assert!(cold > 0);
    assert_eq!(warm, 0);
}

#[test]
fn making_and_deleting_resources_does_not_grow_the_heap() {
    let (mut backend, mut target, scene) = (
        Backend::new(),
        Canvas::new(32, 32).target(),
        random_scene(8),
    );
    let mut live_after_frames = || {
        for shape in scene.iter().cycle().take(200) {
            let mesh = backend
                .create_mesh(&shape.vertices, &shape.indices)
                .unwrap();
            let material = backend.create_material(Colored, shape.state());
            let mut buffer = cleared_buffer();
            buffer.add(key(material.id()), Draw::new(mesh, ()));
            submit(&mut backend, &mut buffer, &mut target).unwrap();
            backend.delete_mesh(mesh).unwrap();
            backend.delete_material(material).unwrap();
        }
        heap::live_bytes()
    };
    pool(1).install(|| assert_eq!(live_after_frames(), live_after_frames()));
}

#[test]
fn a_target_or_texture_that_the_allocator_refuses_is_an_error() {
    let texture = || Texture::new(2, 2, &[0; 16], SamplerDesc::LINEAR);
    let error = heap::refusing_after(0, texture).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::OutOfMemory { .. }));

    let result = heap::refusing_after(2, || Target::new(100, 100, Samples::One));
    assert_eq!(
        result.unwrap_err().kind(),
        &ErrorKind::OutOfMemory { bytes: 64 * 64 * 4 }
    );
}

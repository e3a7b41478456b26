//! Whole frames: ranges, passes, changing resources, very large frames, and memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use command_buffer::soft::{
    Blend, Depth, Device, Draw, ErrorKind, Fragments, Samples, Simd, State, Target, Vector,
};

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

/// Counts the allocations of threads that ask for it, and refuses theirs above a size.
struct Watcher;

#[global_allocator]
static ALLOCATOR: Watcher = Watcher;
static COUNTED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_COUNTED: Cell<bool> = const { Cell::new(false) };
    static LARGEST: Cell<usize> = const { Cell::new(usize::MAX) };
}

// SAFETY: every block comes from `System`, and goes back to it.
unsafe impl GlobalAlloc for Watcher {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNTED.fetch_add(IS_COUNTED.get().into(), Ordering::Relaxed);
        if layout.size() > LARGEST.get() {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }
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
    let mut allocations = || {
        let before = COUNTED.load(Ordering::Relaxed);
        submit(&mut device, &mut buffer, &mut target).unwrap();
        target.read_rgba(&mut rgba).unwrap();
        COUNTED.load(Ordering::Relaxed) - before
    };
    let pool = pool(2);
    pool.broadcast(|_| IS_COUNTED.set(true));
    let [cold, warm @ ..] = pool.install(|| [(); 4].map(|()| allocations()));
    assert!(cold > 0);
    // A worker's first theft of a job sets up some state of rayon's, whenever that happens.
    assert!(warm.contains(&0), "{warm:?}");
}

#[test]
fn a_target_that_the_allocator_refuses_is_an_error() {
    LARGEST.set(1 << 20);
    let result = Target::with_tile_size(1024, 1024, Samples::One, 1024);
    LARGEST.set(usize::MAX);
    assert_eq!(
        result.unwrap_err().kind(),
        &ErrorKind::OutOfMemory { bytes: 4 << 20 }
    );
}

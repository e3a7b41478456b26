//! The same picture as the reference, and the same picture however the work is divided.

use command_buffer::soft::{BlendState, InstructionSet};
use fastrand::Rng;

use crate::naive;
use crate::support::*;

/// Snapping moves an edge by up to 1/512 of a pixel, which hands a few samples to a neighbour.
/// So 99% of pixels must be within 2 levels of 255.
#[track_caller]
fn assert_like_naive(canvas: &Canvas, scene: &[Shape]) -> Vec<Rgba> {
    let picture = canvas.draw(scene);
    let differing = share_differing(&picture, &naive::draw(canvas, scene), 2);
    assert!(
        differing <= 0.01,
        "{differing} of pixels differ: {canvas:?}"
    );
    picture
}

#[test]
fn random_scenes_match_the_naive_rasteriser() {
    for seed in 0..12 {
        for canvas in Canvas::both(131, 97) {
            let picture = assert_like_naive(&canvas, &random_scene(seed));
            assert!(share_differing(&picture, &canvas.draw(&[]), 8) > 0.2);
        }
    }
}

#[test]
fn odd_and_tiny_sizes_match_the_naive_rasteriser() {
    for (width, height) in [
        (1, 1),
        (2, 1),
        (1, 7),
        (3, 5),
        (17, 33),
        (257, 2),
        (16_384, 1),
        (1, 16_384),
    ] {
        let canvas = Canvas::new(width, height);
        let mut backdrop = Shape::quad(0.99, BLUE);
        backdrop.vertices[2] = vertex([1.0, 1.3, 0.99, 1.0], RED);
        let picture = assert_like_naive(&canvas, &[backdrop]);
        assert!(!picture.contains(&BLACK));
        // Squeezed into one row, 1/512 of a pixel across is many pixels along.
        if width.max(height) < 1000 {
            assert_like_naive(&canvas, &random_scene(3)[..3]);
        }
    }
}

#[test]
fn a_floor_that_reaches_behind_the_eye_matches_the_naive_rasteriser() {
    let corner = |x: f32, distance: f32, color| vertex([x, -1.0, distance - 0.02, distance], color);
    let floor = Shape::new([
        corner(-900.0, -50.0, RED),
        corner(900.0, -50.0, GREEN),
        corner(0.0, 40.0, BLUE),
    ]);
    let picture = assert_like_naive(&Canvas::new(96, 64), &[floor]);
    assert_all(&picture[..96 * 32], BLACK);
    assert!(!picture[96 * 34..].contains(&BLACK));
}

#[test]
fn threads_tile_size_and_instruction_set_leave_the_picture_alone() {
    let mut scene = random_scene(20);
    // Enough triangles for several jobs, in an order that shows.
    let rng = &mut Rng::with_seed(21);
    let small = std::iter::repeat_with(|| random_triangle(rng)).filter(|[a, b, c]| {
        (0..4).all(|i| {
            [b, c]
                .iter()
                .all(|v| (v.position[i] - a.position[i]).abs() < 0.3)
        })
    });
    scene.push(Shape::new(small.take(9000).flatten()).blended(BlendState::ALPHA));

    for canvas in Canvas::both(150, 70) {
        let expected = pool(1).install(|| canvas.draw(&scene));
        for (threads, tile_size) in [(1, 16), (2, 64), (3, 128), (8, 16), (4, 16_384)] {
            let canvas = Canvas {
                tile_size,
                ..canvas
            };
            assert!(
                pool(threads).install(|| canvas.draw(&scene)) == expected,
                "{threads} threads, {canvas:?}"
            );
        }
        for instruction_set in InstructionSet::available() {
            assert!(
                Canvas {
                    instruction_set,
                    ..canvas
                }
                .draw(&scene)
                    == expected,
                "{instruction_set:?}"
            );
        }
    }
}

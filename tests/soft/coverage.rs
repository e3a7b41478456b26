//! Which pixels a triangle covers.

use command_buffer::soft::{BlendState, InstructionSet, Samples};
use fastrand::Rng;

use crate::support::*;

/// What one layer of [`counted`] triangles leaves. A single sample more or less changes it.
const ONCE: Rgba = [64, 0, 0, 255];

fn counted(shape: Shape) -> [Shape; 1] {
    [shape.blended(BlendState::ADDITIVE)]
}

/// A grid of `cells` squared quads, each cut along a random diagonal and wound at random. `place`
/// is given positions from 0 to 1, moved a little unless they are on the border.
fn random_mesh(
    rng: &mut Rng,
    cells: u32,
    mut place: impl FnMut([f32; 2], &mut Rng) -> Vertex,
) -> Shape {
    let mut mesh = Shape::new((0..(cells + 1).pow(2)).map(|index| {
        let at = [index % (cells + 1), index / (cells + 1)].map(|at| {
            let jitter = if at % cells == 0 {
                0.0
            } else {
                rng.f32() * 0.3 - 0.15
            };
            (at as f32 + jitter) / cells as f32
        });
        place(at, rng)
    }));
    mesh.indices.clear();
    for cell in 0..cells * cells {
        let first = cell + cell / cells;
        let mut ring = [first, first + 1, first + cells + 2, first + cells + 1];
        ring.rotate_left(rng.usize(..2));
        for mut triangle in [[ring[0], ring[1], ring[2]], [ring[0], ring[2], ring[3]]] {
            rng.shuffle(&mut triangle);
            mesh.indices.extend(triangle);
        }
    }
    mesh
}

#[test]
fn random_meshes_cover_every_sample_exactly_once() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..40 {
        for canvas in Canvas::both(rng.u32(20..200), rng.u32(20..200)) {
            let cells = rng.choice([1, 2, 5, 13, 40, 120]).unwrap();
            let mesh = random_mesh(rng, cells, |[x, y], rng| {
                let w = 0.5 + rng.f32() * 4.0;
                vertex([(x * 2.0 - 1.0) * w, (y * 2.0 - 1.0) * w, 0.0, w], ONCE)
            });
            assert_all(&canvas.draw(&counted(mesh)), ONCE);
        }
    }
}

#[test]
fn edges_and_corners_right_on_samples_cover_them_exactly_once() {
    let rng = &mut Rng::with_seed(2);
    for instruction_set in InstructionSet::available() {
        for cells in [2, 3, 7, 16, 24] {
            for canvas in Canvas::both(128, 128) {
                let steps = if canvas.samples == Samples::One {
                    2.0
                } else {
                    8.0
                };
                let mesh = random_mesh(rng, cells, |at, _| {
                    canvas.at(at.map(|at| (at * 128.0 * steps).round() / steps), ONCE)
                });
                assert_all(
                    &Canvas {
                        instruction_set,
                        ..canvas
                    }
                    .draw(&counted(mesh)),
                    ONCE,
                );
            }
        }
    }
}

#[test]
fn clipped_meshes_cover_every_sample_exactly_once() {
    let rng = &mut Rng::with_seed(3);
    for reach in [3.0, 500.0, 1e4, 1e9, 1e30] {
        for cells in [1, 2, 3, 8] {
            for canvas in Canvas::both(75, 50) {
                // A wall that leans through the near plane and behind the eye, outside the view.
                let mesh = random_mesh(rng, cells, |at, _| {
                    let [x, y] = at.map(|at| (at * 2.0 - 1.0) * reach);
                    let w = if reach < 1e5 { 1.0 + 0.4 * x } else { 1.0 };
                    vertex([x, y, w - 0.5, w], ONCE)
                });
                assert_all(&canvas.draw(&counted(mesh)), ONCE);
            }
        }
    }
}

#[test]
fn a_pixel_centre_on_an_edge_belongs_to_top_and_left_edges() {
    for side in [3, 50] {
        let (canvas, far) = (Canvas::new(64, 64), side as f32 + 2.5);
        let corners = [[2.5, 2.5], [far, 2.5], [far, far], [2.5, far]];
        let square = Shape {
            indices: vec![0, 1, 2, 0, 3, 2],
            ..Shape::new(corners.map(|at| canvas.at(at, RED)))
        };
        for (index, pixel) in canvas.draw(&[square]).into_iter().enumerate() {
            let inside = [index % 64, index / 64]
                .iter()
                .all(|at| (2..2 + side).contains(at));
            assert_eq!(pixel, if inside { RED } else { BLACK }, "pixel {index}");
        }
    }
}

#[test]
fn positions_count_to_a_256th_of_a_pixel() {
    let canvas = Canvas::new(4, 4);
    let first_pixel = |right: f32| {
        let corners = [[right, -4.0], [right, 4.0], [-4.0, 0.0]];
        canvas.draw(&[Shape::new(corners.map(|at| canvas.at(at, RED)))])[0]
    };
    assert_eq!(
        [first_pixel(0.5), first_pixel(0.5 + 1.0 / 256.0)],
        [BLACK, RED]
    );
}

#[test]
fn multisampling_weighs_a_pixel_by_its_covered_samples() {
    let [_, canvas] = Canvas::both(1, 1);
    let reds = [0.0, 0.25, 0.5, 0.75, 1.0].map(|right| {
        let corners = [[right, -9.0], [right, 9.0], [-9.0, 0.0]];
        canvas.draw(&[Shape::new(corners.map(|at| canvas.at(at, RED)))])[0][0]
    });
    assert_eq!(reds, [0, 64, 128, 191, 255]);
}

#[test]
fn huge_triangles_keep_their_edges_in_place() {
    for far in [10.0, 1e3, 1e6, 1e12, 1e30, f32::MAX] {
        let corners = [[-far, -far], [far, -far], [far, far]];
        let half = Shape::new(corners.map(|[x, y]| vertex([x, y, 0.0, 1.0], RED)));
        for (index, pixel) in Canvas::new(40, 40).draw(&[half]).into_iter().enumerate() {
            let below_diagonal = index % 40 + index / 40 >= 39;
            assert_eq!(
                pixel,
                if below_diagonal { RED } else { BLACK },
                "{far}, pixel {index}"
            );
        }
    }
}

#[test]
fn degenerate_hidden_and_non_finite_triangles_draw_nothing() {
    let good = [
        [-1.0, -1.0, 0.0, 1.0],
        [1.0, -1.0, 0.0, 1.0],
        [0.0, 1.0, 0.0, 1.0],
    ];
    let mut triangles = vec![
        [good[0]; 3],
        [good[0], good[2], good[2]],
        [good[0], [0.0, 0.0, 0.0, 1.0], [1.0, 1.0, 0.0, 1.0]],
        [good[0], good[1], [0.0; 4]],
        good.map(|corner| corner.map(|value: f32| -value)),
        good.map(|[x, y, _, w]| [x, y, 1.5, w]),
        good.map(|[x, y, _, w]| [x, y, -1.5, w]),
    ];
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        for place in 0..12 {
            let mut triangle = good;
            triangle[place / 4][place % 4] = bad;
            triangles.push(triangle);
        }
    }
    for canvas in Canvas::both(32, 32) {
        for triangle in &triangles {
            let picture = canvas.draw(&[Shape::new(triangle.map(|corner| vertex(corner, RED)))]);
            assert!(!picture.iter().any(|&pixel| pixel != BLACK), "{triangle:?}");
        }
    }
}

#[test]
fn wild_vertices_harm_neither_other_draws_nor_repeatability() {
    let rng = &mut Rng::with_seed(4);
    let special = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        1e-45,
        1e-38,
        1e-20,
        1e20,
        -1e20,
        f32::MAX,
        f32::MIN,
        f32::NAN,
    ];
    let mut wild = || match rng.u8(..4) {
        0 => f32::from_bits(rng.u32(..)),
        1 => rng.choice(special).unwrap(),
        _ => rng.f32() * 3.0 - 1.0,
    };
    let vertices = (0..30_000).map(|_| Vertex {
        position: [(); 4].map(|()| wild()),
        color: [(); 4].map(|()| wild()),
    });
    let vertices = Vec::from_iter(vertices);
    // The longest sides take the fixed-point numbers to their limits.
    let sizes = [(37, 21, 30_000), (16_384, 2, 900), (2, 16_384, 900)];
    let cases =
        sizes.map(|(width, height, count)| Canvas::both(width, height).map(|it| (it, count)));
    for &(canvas, count) in cases.as_flattened() {
        let wild = Shape::new(vertices[..count].iter().copied()).blended(BlendState::ALPHA);
        let expected = canvas.draw(std::slice::from_ref(&wild));
        for instruction_set in InstructionSet::available() {
            let canvas = Canvas {
                instruction_set,
                tile_size: 16,
                ..canvas
            };
            assert!(
                canvas.draw(std::slice::from_ref(&wild)) == expected,
                "{canvas:?}"
            );
        }
        assert_all(
            &canvas.draw(&[wild.clone(), Shape::quad(0.0, GREEN)]),
            GREEN,
        );
    }
}

//! Depth, culling, blending and clears.

use command_buffer::soft::{
    Backend, BlendState, Clear, Compare, Cull, Draw, DrawBuffer, State, Target,
};

use crate::naive;
use crate::support::*;

#[test]
fn each_depth_comparison_passes_what_it_says() {
    use Compare::*;
    for canvas in Canvas::both(9, 9) {
        for compare in [Less, LessEqual, Equal, GreaterEqual, Greater, Always] {
            for (z, cutoff) in [-0.5, 0.0, 0.5]
                .into_iter()
                .flat_map(|z| [(z, None), (z, Some(0.5))])
            {
                let second = Shape {
                    compare,
                    cutoff,
                    ..Shape::quad(z, GREEN)
                };
                let expected = if naive::passes(compare, z.into(), 0.0) {
                    GREEN
                } else {
                    RED
                };
                assert_all(&canvas.draw(&[Shape::quad(0.0, RED), second]), expected);
            }
        }
    }
}

#[test]
fn a_draw_that_writes_no_depth_hides_nothing() {
    let near = Shape {
        write: false,
        ..Shape::quad(-0.5, RED)
    };
    assert_all(
        &Canvas::new(8, 8).draw(&[near, Shape::quad(0.5, GREEN)]),
        GREEN,
    );
}

#[test]
fn the_same_triangles_drawn_again_have_equal_depth() {
    let first = Shape::new(random_scene(5).into_iter().flat_map(|shape| shape.vertices));
    let mut again = Shape {
        compare: Compare::Equal,
        cutoff: Some(0.5),
        ..first.clone()
    };
    again
        .vertices
        .iter_mut()
        .for_each(|corner| *corner = vertex(corner.position, GREEN));
    let picture = Canvas::new(90, 70).draw(&[Shape::quad(0.999, GREEN), first, again]);
    assert_all(&picture, GREEN);
}

#[test]
fn hidden_blocks_never_reach_the_shader() {
    let shaded = |shapes: &[Shape]| {
        Canvas::new(64, 64)
            .draw_with(shapes, || Colored)
            .1
            .blocks_shaded
    };
    let [near, far] = [Shape::quad(-0.5, RED), Shape::quad(0.5, GREEN)];
    // The 16 blocks on the diagonal belong to both triangles.
    assert_eq!(shaded(&[near.clone(), far.clone()]), 256 + 16);
    assert_eq!(shaded(&[far, near]), 2 * (256 + 16));
}

/// One triangle that reaches well past the target on all sides, with no depth test.
fn backdrop(color: Rgba) -> Shape {
    let corners = [[-3.0, -2.0], [7.0, -2.0], [-3.0, 8.0]];
    Shape::new(corners.map(|[x, y]| vertex([x, y, 0.0, 1.0], color))).blended(BlendState::OFF)
}

#[test]
fn what_is_painted_over_never_reaches_the_shader() {
    let draw = |shapes: &[Shape]| Canvas::new(64, 64).draw_with(shapes, || Colored);
    let (picture, stats) = draw(&[backdrop(RED), backdrop(BLUE), backdrop(GREEN)]);
    assert_all(&picture, GREEN);
    assert_eq!(stats.blocks_shaded, 256);
}

#[test]
fn what_is_painted_over_keeps_its_depth() {
    let shapes = [
        Shape::quad(-0.5, RED),
        backdrop(BLUE),
        Shape::quad(0.5, GREEN),
    ];
    assert_all(&Canvas::new(64, 64).draw(&shapes), BLUE);
}

#[test]
fn leaving_out_what_is_painted_over_never_changes_the_picture() {
    for seed in 0..12 {
        let mut shapes = random_scene(seed);
        shapes[2] = shapes[2].clone().blended(BlendState::OFF);
        shapes[5].compare = Compare::Always;
        shapes.insert(0, backdrop(BLUE));
        for canvas in Canvas::both(90, 70) {
            // No triangle covers a tile of the greatest size.
            let [tiled, whole] = [16, Target::MAX_SIZE].map(|tile_size| {
                Canvas {
                    tile_size,
                    ..canvas
                }
                .draw(&shapes)
            });
            assert!(tiled == whole, "seed {seed}, {canvas:?}");
        }
    }
}

#[test]
fn culling_goes_by_winding() {
    for (cull, front, back) in [
        (Cull::None, RED, RED),
        (Cull::Back, RED, BLACK),
        (Cull::Front, BLACK, RED),
    ] {
        let mut quad = [Shape {
            cull,
            ..Shape::quad(0.0, RED)
        }];
        assert_all(&Canvas::new(8, 8).draw(&quad), front);
        quad[0].indices.reverse();
        assert_all(&Canvas::new(8, 8).draw(&quad), back);
    }
}

#[test]
fn each_blend_follows_its_formula() {
    for (blend, expected) in [
        (BlendState::OFF, [250, 50, 0, 51]),
        (BlendState::ALPHA, [130, 90, 80, 131]),
        (BlendState::PREMULTIPLIED, [255, 130, 80, 131]),
        (BlendState::ADDITIVE, [255, 150, 100, 151]),
        (BlendState::SUBTRACTIVE, [0, 50, 100, 100]),
    ] {
        let shapes = [
            Shape::quad(0.0, [100; 4]),
            Shape::quad(0.0, [250, 50, 0, 51]).blended(blend),
        ];
        for canvas in Canvas::both(5, 5) {
            assert_all(&canvas.draw(&shapes), expected);
        }
    }
}

#[test]
fn discarded_fragments_write_neither_colour_nor_depth() {
    let cut = |alpha| Shape {
        cutoff: Some(0.5),
        ..Shape::quad(-0.5, [255, 0, 0, alpha])
    };
    for canvas in Canvas::both(8, 8) {
        assert_all(&canvas.draw(&[cut(120), Shape::quad(0.5, GREEN)]), GREEN);
        assert_all(
            &canvas.draw(&[cut(135), Shape::quad(0.5, GREEN)]),
            [255, 0, 0, 135],
        );
    }
}

#[test]
fn a_cleared_depth_is_held_between_the_planes() {
    for (depth, plane) in [(7.0, 1.0), (f32::NEG_INFINITY, -1.0)] {
        let quad = Shape {
            compare: Compare::Equal,
            ..Shape::quad(plane, RED)
        };
        let (mut backend, mut buffer) = (Backend::new(), DrawBuffer::new());
        buffer.add(clear_key(), Clear::new().depth(depth));
        quad.record(&mut backend, &mut buffer, Colored);
        let mut target = Canvas::new(8, 8).target();
        submit(&mut backend, &mut buffer, &mut target).unwrap();
        assert_all(&pixels(&target), RED);
    }
}

#[test]
fn clears_act_in_order_and_only_on_what_they_name() {
    let mut backend = Backend::new();
    let material = backend.create_material(Colored, State::new()).id();
    let [near, far] = [Shape::quad(-0.5, RED), Shape::quad(0.5, GREEN)].map(|quad| {
        Draw::new(
            backend.create_mesh(&quad.vertices, &quad.indices).unwrap(),
            (),
        )
    });
    for (clear, expected) in [
        (Clear::new(), RED),
        (Clear::new().color([0.0, 0.0, 1.0, 1.0]), BLUE),
        (Clear::new().depth(1.0), GREEN),
        (Clear::new().depth(0.5), RED),
    ] {
        let (mut buffer, mut target) = (DrawBuffer::new(), Canvas::new(40, 40).target());
        buffer.add(key(material), near);
        buffer.add(key(material), clear);
        buffer.add(key(material), far);
        submit(&mut backend, &mut buffer, &mut target).unwrap();
        assert_all(&pixels(&target), expected);
    }
}

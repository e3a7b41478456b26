//! What shaders are given, and the arithmetic that they use.

use command_buffer::soft::{F32, Fragments, Simd, Vector};

use crate::support::*;

#[test]
fn position_and_facing_reach_the_shader() {
    struct Where;
    fragment_shader!(Where, |_, at| {
        let Vector([x, y]) = (at.position() - 0.5) / 255.0;
        Vector([x, y, f32::from(at.is_front_facing()).into(), 1.0.into()])
    });
    let mut quad = [Shape::quad(0.0, BLACK)];
    for facing in [255, 0] {
        let (picture, _) = Canvas::new(70, 45).draw_with(&quad, || Where);
        for (index, pixel) in picture.into_iter().enumerate() {
            assert_eq!(pixel, [(index % 70) as u8, (index / 70) as u8, facing, 255]);
        }
        quad[0].indices.reverse();
    }
}

#[test]
fn derivatives_hold_up_to_a_triangles_edge() {
    struct Slopes;
    fragment_shader!(Slopes, |_, at| {
        let uv = at.varyings::<2>(0);
        let (Vector([ux, vx]), Vector([uy, vy])) = (uv.ddx(), uv.ddy());
        Vector([ux, uy, vx, vy])
    });
    let quad = Shape::uv_quad([0.0; 2], [0.2 * 33.0, 0.6 * 21.0]);
    assert_all(
        &Canvas::new(33, 21).draw_with(&[quad], || Slopes).0,
        [51, 0, 0, 153],
    );
}

#[test]
fn varyings_are_corrected_for_perspective() {
    // Halfway across the picture, a surface that recedes from w = 1 to w = 3 has gone a quarter.
    let corners = [
        ([-1.0, -9.0, 0.0, 1.0], BLACK),
        ([3.0, 0.0, 0.0, 3.0], RED),
        ([-1.0, 9.0, 0.0, 1.0], BLACK),
    ];
    let receding = Shape::new(corners.map(|(position, color)| vertex(position, color)));
    assert_all(&Canvas::new(1, 1).draw(&[receding]), [64, 0, 0, 255]);
}

#[track_caller]
fn assert_close<S: Simd>(found: F32<S>, x: F32<S>, expected: impl Fn(f32) -> f32) {
    for (found, x) in found.to_array().into_iter().zip(x.to_array()) {
        let expected = expected(x);
        assert!(
            (found - expected).abs() <= 1e-4 * expected.abs().max(1.0),
            "{found} for {x}, not {expected}"
        );
    }
}

fn check_lanes<S: Simd>(x: F32<S>) {
    let positive = x.abs() + 0.001;
    assert_close(-x, x, |x| -x);
    assert_close(x.fract(), x, |x| x - x.floor());
    assert_close(x.clamp(-1.0, 2.0), x, |x| x.clamp(-1.0, 2.0));
    assert_close(x.lerp(4.0, 0.25), x, |x| x * 0.75 + 1.0);
    assert_close(x.exp2(), x, f32::exp2);
    assert_close(x.map(f32::sin), x, f32::sin);
    assert_close(positive.sqrt(), positive, f32::sqrt);
    assert_close(positive.log2(), positive, f32::log2);
    assert_close(positive.powf(0.45), positive, |x| x.powf(0.45));
    let outside = !(x.ge(-3.0) & x.le(3.0)) | (x.gt(1.0) & x.lt(2.0));
    assert_close(outside.select(x, 0.0), x, |x| {
        if x.abs() > 3.0 || (x > 1.0 && x < 2.0) {
            x
        } else {
            0.0
        }
    });
    assert!((outside | !outside).all() && !(outside & !outside).any());

    let vector = Vector([x, 3.0.into(), 1.0 - x]);
    let scalar = |x: f32| glam::vec3(x, 3.0, 1.0 - x);
    assert_close(vector.length(), x, |x| scalar(x).length());
    assert_close(vector.normalize().0[2], x, |x| scalar(x).normalize().z);
    assert_close((vector * 0.0).normalize().0[0], x, |_| 0.0);
    assert_close(
        (-vector).cross([1.0, 2.0, 4.0]).dot([3.0, 1.0, 2.0]),
        x,
        |x| {
            -scalar(x)
                .cross(glam::vec3(1.0, 2.0, 4.0))
                .dot(glam::vec3(3.0, 1.0, 2.0))
        },
    );
}

#[test]
fn lane_arithmetic_matches_scalar_arithmetic() {
    struct Checks;
    fragment_shader!(Checks, |_, at| {
        check_lanes(at.varying(0) + at.varying(1));
        Vector::from(1.0)
    });
    let quad = Shape::uv_quad([-12.0, 0.0], [12.0, 0.7]);
    assert_all(
        &Canvas::new(64, 32).draw_with(&[quad], || Checks).0,
        [255; 4],
    );
}

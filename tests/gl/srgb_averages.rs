//! Averages of sRGB pixels are taken in linear light on every version of GL, or there is a warning.

use command_buffer::gl::*;

use crate::rig::*;

/// Asserts that the target's pixel is half white, in sRGB.
#[track_caller]
fn assert_half_white(rig: &mut Rig, target: Target) {
    let warnings = rig.end_frame().unwrap().warnings;
    let [red, ..] = rig.read_pixels::<Pixel>(target).unwrap()[0];
    assert!(
        red.abs_diff(188) <= 1 || warnings == 1,
        "{red}, with no warning"
    );
}

#[test]
fn a_resolve_and_a_filtered_blit_of_white_and_black_give_188() {
    Rig::each(1, 1, |rig| {
        let srgb = |width| TargetDesc::new(width, 1).color(Format::Srgb8Alpha8);
        let [samples, wide, plain] =
            [srgb(1).samples(4), srgb(2), srgb(1)].map(|it| rig.create_target(it).unwrap());
        let half = rig.flat(Quad::column(0, 2, WHITE));
        for (from, blit) in [
            (samples, Blit::new(samples, plain)),
            (wide, Blit::new(wide, plain).linear()),
        ] {
            rig.run(BeginPass::new(from).clear(CLEAR)).unwrap();
            rig.run(half).unwrap();
            rig.run(blit).unwrap();
            assert_half_white(rig, plain);
        }
    });
}

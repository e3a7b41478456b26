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

#[test]
fn a_premultiplied_white_glyph_leaves_a_white_background_white() {
    for format in [Format::Srgb8Alpha8, Format::Rgba8] {
        let mut rig = Rig::new(1, 1);
        let target = rig
            .create_target(TargetDesc::new(1, 1).color(format))
            .unwrap();
        let mut glyph = [255, 255, 255, 128];
        format.premultiply(&mut glyph).unwrap();
        let glyph = rig.create_texture(TextureDesc::new(format, 1, 1).pixels(&glyph));
        let (glyph, nearest) = (glyph.unwrap(), rig.nearest);
        let material = rig.material(TEXTURED, |it| {
            it.texture(0, glyph, nearest)
                .blend(BlendState::PREMULTIPLIED)
        });
        let draw = rig.draw(material, Quad::full(WHITE));
        rig.run(BeginPass::new(target).clear(Clear::new().color([1.0; 4])))
            .unwrap();
        rig.run(draw).unwrap();
        rig.end_frame().unwrap();
        let [red, ..] = rig.read_pixels::<Pixel>(target).unwrap()[0];
        assert!(red >= 254, "{format:?} gives {red}");
    }
    assert_fails(
        Format::Rgba16F.premultiply(&mut [0; 8]),
        ErrorKind::InvalidUse,
    );
    assert_fails(
        Format::Rgba8.premultiply(&mut [0; 7]),
        ErrorKind::SizeMismatch,
    );
}

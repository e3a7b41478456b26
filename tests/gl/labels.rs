//! Labels reach errors and the driver.

use command_buffer::gl::glow::{self, HasContext};
use command_buffer::gl::*;

use crate::rig::*;
use crate::spy;

#[test]
fn errors_name_the_objects_that_are_involved() {
    let mut rig = Rig::new(1, 1);
    let (texture, target, nearest) = (rig.texel(RED), rig.target, rig.nearest);
    let short = rig.create_buffer(&[0f32], Usage::Static).unwrap();
    let cube = rig
        .create_texture(TextureDesc::cube(Format::Rgba8, 1))
        .unwrap();
    rig.set_label(texture, "moss").unwrap();
    rig.set_label(cube, "sky").unwrap();
    rig.set_label(short, "tint").unwrap();
    rig.set_label(target, "wall").unwrap();
    let [tinted, textured] = [TINTED, TEXTURED].map(|prelude| rig.material(prelude, |it| it));
    let [tinted, textured] = [tinted, textured].map(|it| rig.draw(it, Quad::full(RED)));
    for (error, label) in [
        (
            rig.try_one(tinted.with(BindUniforms::new(0, short)))
                .map(drop),
            "buffer `tint`",
        ),
        (
            rig.try_one(textured.with(BindTexture::new(0, cube, nearest)))
                .map(drop),
            "texture `sky`",
        ),
        (rig.update_buffer(short, &[]), "buffer `tint`"),
        (
            rig.run_slice(UpdateTexture::new(texture), &[0u8]),
            "texture `moss`",
        ),
        (rig.run(GenerateMipmaps(texture)), "texture `moss`"),
        (rig.run(Blit::new(target, target)), "target `wall`"),
    ] {
        let error = error.unwrap_err().to_string();
        assert!(error.contains(label), "{error}");
    }
    // The next object in its slot does not inherit a label.
    rig.delete(texture).unwrap();
    let next = rig.texel(RED);
    assert!(
        !rig.run(GenerateMipmaps(next))
            .unwrap_err()
            .to_string()
            .contains("moss")
    );
    assert_fails(rig.set_label(texture, "late"), ErrorKind::StaleHandle);
    assert_fails(
        rig.set_label(next, &"x".repeat(256)),
        ErrorKind::LimitExceeded,
    );
}

#[test]
fn the_driver_gets_the_labels_of_objects_and_of_draws() {
    let mut rig = Rig::new(1, 1);
    let (texture, target, quad, flat) = (rig.texel(RED), rig.target, rig.quad, rig.flat);
    let buffer = rig.create_buffer(&[0u8; 4], Usage::Static).unwrap();
    let labelled = spy::labels(|| {
        rig.set_label(texture, "魚").unwrap();
        rig.set_label(buffer, "bones").unwrap();
        rig.set_label(target, "scene").unwrap();
        rig.program("");
    });
    rig.set_label(quad, "tile").unwrap();
    rig.set_label(flat, "paint").unwrap();
    let draw = rig.flat(Quad::full(GREEN));
    let groups = [true, false].map(|validation| {
        rig.set_validation(validation);
        spy::labels(|| assert_eq!(rig.one(draw), [GREEN]))
    });
    if !rig.capabilities().debug {
        return assert_eq!([labelled, groups.concat()].concat(), [""; 0]);
    }
    assert_eq!(
        labelled,
        [
            "魚",
            "bones",
            "scene",
            "scene, colour 0",
            "scene, depth",
            "quad"
        ]
    );
    assert_eq!(groups, [["paint: tile"], ["paint"]]);
    // The hostile loader withholds this function, since the backend never calls it.
    if matches!(rig.capabilities().api, Api::Gl(4, 3..)) && !crate::profiles::is_hostile() {
        let name = rig.texture_name(texture).unwrap().0.get();
        // SAFETY: glow makes room for the label.
        let label = unsafe { rig.gl.get_object_label(glow::TEXTURE, name) };
        assert_eq!(label, "魚");
    }
}

#[test]
fn a_warm_frame_with_labels_allocates_nothing() {
    let mut rig = Rig::new(1, 1);
    rig.set_validation(false);
    let mut frame = rig.frame();
    for (label, cull) in [("paint", Cull::None), ("varnish", Cull::Back)] {
        let material = rig.material("", |it| it.cull(cull));
        rig.set_label(material, label).unwrap();
        frame.add(1, rig.draw(material, Quad::full(GREEN)));
    }
    (0..3).for_each(|_| _ = rig.show(&mut frame));
    assert_eq!(crate::heap::allocations(|| _ = rig.show(&mut frame)), 0);
}

//! Materials, light, primitive modes, copies and the town.

use serde_json::{Value, json};

use super::file::*;
use super::{assert_alike, hue, middle, quarters, share, viewer};

#[test]
fn the_town_has_thousands_of_meshes_and_one_picture_on_any_threads_and_driver() {
    let town = |flags| viewer().flags("--frames 1 --size 160x90").flags(flags);
    let first = town("--threads 1").render();
    assert!(first.number("meshes") > 2000.0 && first.number("objects") > first.number("meshes"));
    assert!(
        first.number("commands") < 1.8 * first.number("objects"),
        "nothing was culled"
    );
    assert!(first.number("draw_calls") < 100.0, "{}", first.stats);
    assert_eq!(town("--threads 5").render().picture, first.picture);
    assert!(
        town("--seed 2")
            .render()
            .picture
            .share_unlike(&first.picture, 8)
            > 0.3
    );
    #[cfg(target_os = "linux")]
    for api in ["", "--gles"] {
        let old = town(api).envs(crate::support::OLD_DRIVER).render();
        assert_alike(&old.picture, &first.picture, api);
    }
}

#[test]
fn distinct_copies_in_many_colours_take_a_call_for_each_view() {
    let file = (1..20).fold(File::square(), |file, step| {
        let step = step as f32 / 20.0;
        file.and_square(
            colored([step, 1.0, 0.0, 1.0]),
            json!({"translation": [0, 0, step]}),
        )
    });
    let (shared, distinct) = (
        file.run("--frames 3 --copies 30"),
        file.run("--frames 3 --copies 30 --distinct"),
    );
    assert_eq!(shared.picture, distinct.picture);
    assert_eq!(
        [shared.number("meshes"), distinct.number("meshes")],
        [20.0, 600.0]
    );
    for outcome in [shared, distinct] {
        assert_eq!(outcome.number("objects"), 600.0);
        assert_eq!(outcome.number("draws_recorded"), 1200.0);
        assert_eq!(outcome.number("draw_calls"), 2.0);
    }
}

#[test]
fn materials_that_differ_in_textures_and_parameters_take_a_call_for_each_view() {
    let file = (1..=40_u8).fold(File::textured().unlit(), |mut file, step| {
        let color = [255 - step, step, 0];
        let texture = file.texture(&rgb_png(
            step.into(),
            &color.repeat(usize::from(step).pow(2)),
        ));
        let mut material = file.json["materials"][0].clone();
        material["pbrMetallicRoughness"]["baseColorTexture"] = json!({
            "index": texture,
            "extensions": {"KHR_texture_transform": {"rotation": step}},
        });
        file.and_square(
            material,
            json!({"translation": [0, 0, f32::from(step) / 100.0]}),
        )
    });
    let outcome = file.run("");
    assert_eq!(outcome.number("draw_calls"), 2.0);
    assert_eq!(middle(&outcome.picture), [215, 40, 0]);
}

#[test]
fn mixed_filters_and_large_images_get_textures_of_their_own() {
    let beside = |side: u32, sampler: Value| {
        let mut file = File::textured().unlit();
        let pixel = |at: u32| match (at % side + at / side) % 2 {
            0 => [0; 3],
            _ => [255; 3],
        };
        let texture = file.texture(&rgb_png(
            side,
            &Vec::from_iter((0..side * side).flat_map(pixel)),
        ));
        let mut material = file.json["materials"][0].clone();
        material["pbrMetallicRoughness"]["baseColorTexture"]["index"] = texture.into();
        let file = file.and_square(material, json!({"translation": [0, 0, 0.01]}));
        let outcome = file.with("/samplers/1", sampler).run("");
        let grey = |[red, _, _]: [u8; 3]| (180..195).contains(&red);
        (
            outcome.number("draw_calls"),
            outcome.picture.share(grey) > 0.3,
        )
    };
    // Mipmaps turn the chequers grey, wherever the image lies.
    assert_eq!(beside(512, json!({})), (2.0, true));
    assert_eq!(beside(512, json!({"magFilter": 9728})), (3.0, true));
    assert_eq!(beside(1026, json!({})), (3.0, true));
    assert_eq!(
        beside(512, json!({"magFilter": 9728, "minFilter": 9728})),
        (2.0, false)
    );
}

#[test]
fn the_camera_frames_all_copies_in_a_picture_of_any_shape() {
    for flags in ["--size 40x120", "--size 120x40", "--copies 7"] {
        let picture = File::square().run(flags).picture;
        let (right, bottom) = (picture.width - 1, picture.height - 1);
        let mut edge = (0..=right)
            .flat_map(|x| [(x, 0), (x, bottom)])
            .chain((0..=bottom).flat_map(|y| [(0, y), (right, y)]));
        assert!(
            edge.all(|(x, y)| picture.pixel(x, y) == picture.pixel(0, 0)),
            "{flags}"
        );
        assert!(share(&picture, 'w') > 0.1, "{flags}");
    }
}

#[test]
fn points_and_lines_are_drawn_in_every_mode() {
    let drawn = |mode: u32, indices: &[u8]| {
        File::square()
            .with_color(GREEN)
            .with_indices(indices)
            .with_primitive("mode", mode)
            .picture()
    };
    let green = |[red, green, _]: [u8; 3]| green > red.saturating_add(30);
    let outline = drawn(1, &[0, 1, 1, 2, 2, 3, 3, 0]);
    assert!(outline.share(green) > 0.03 && hue(middle(&outline)) == '.');
    assert_eq!(drawn(2, &[0, 1, 2, 3]), outline);
    assert_eq!(drawn(3, &[0, 1, 2, 3, 0]), outline);
    assert!(drawn(3, &[0, 1, 2, 3]).share(green) < 0.85 * outline.share(green));
    let dots = drawn(0, &[0, 1, 2, 3]).share(green) * 96.0 * 96.0;
    assert!((8.0..=36.0).contains(&dots), "{dots}");
}

#[test]
fn a_back_is_drawn_only_if_two_sided_and_is_lit_as_a_front() {
    let front = File::textured().picture();
    let back = File::textured().with_indices(&[2_u8, 1, 0, 3, 2, 0]);
    assert_eq!(share(&back.picture(), '.'), 1.0);
    let back = back.with("/materials/0/doubleSided", true);
    assert_alike(&back.picture(), &front, "flat");
    assert_alike(
        &back
            .with_attribute("NORMAL", &[[0.0, 0.0, -1.0]; 4])
            .picture(),
        &front,
        "with normals",
    );
}

#[test]
fn a_mirrored_node_keeps_its_front() {
    let plain = File::textured().with_attribute("NORMAL", &[[0.0, 0.0, 1.0]; 4]);
    let mirrored = plain.clone().with("/nodes/0/scale", [-1, 1, 1]).picture();
    assert_eq!(quarters(&mirrored), "grwb");
    let redrawn = plain.with_attribute("TEXCOORD_0", &UVS.map(|[u, v]| [1.0 - u, v]));
    assert_alike(&mirrored, &redrawn.picture(), "mirrored");
}

#[test]
fn samplers_wrap_and_filter() {
    let shifted = File::textured().with_attribute("TEXCOORD_0", &UVS.map(|[u, v]| [u + 1.0, v]));
    for (wrap, expected) in [(10497, "rgbw"), (33648, "grwb"), (33071, "ggww")] {
        assert_eq!(
            quarters(&shifted.clone().with("/samplers/0/wrapS", wrap).picture()),
            expected
        );
    }
    let smooth = shifted
        .unlit()
        .with("/textures/0/sampler", Value::Null)
        .picture();
    assert!(
        middle(&smooth)
            .iter()
            .all(|channel| (170..205).contains(channel)),
        "{:?}",
        middle(&smooth)
    );
}

#[test]
fn a_mask_cuts_holes_at_its_cutoff() {
    let mut file = File::square();
    let alphas = [255, 255, 255, 150, 255, 100, 255, 0];
    let texture = file.texture(&png(2, &alphas, |encoder| {
        encoder.set_color(png::ColorType::GrayscaleAlpha)
    }));
    let file = file.with(
        "/materials/0/pbrMetallicRoughness/baseColorTexture/index",
        texture,
    );
    assert_eq!(quarters(&file.picture()), "wwww");
    let masked = file.with("/materials/0/alphaMode", "MASK");
    assert_eq!(quarters(&masked.picture()), "ww..");
    assert_eq!(
        quarters(&masked.with("/materials/0/alphaCutoff", 0.25).picture()),
        "www."
    );
}

#[test]
fn blended_objects_are_drawn_back_to_front_in_any_order_of_nodes() {
    let glass = |file: File, ([red, green, blue, _], z): ([f32; 4], f32)| {
        let mut material = colored([red, green, blue, 0.5]);
        material["alphaMode"] = "BLEND".into();
        material["extensions"] = json!({"KHR_materials_unlit": {}});
        file.and_square(material, json!({"translation": [0, 0, z]}))
    };
    for panes in [[(RED, 0.2), (GREEN, 0.1)], [(GREEN, 0.1), (RED, 0.2)]] {
        let file = panes
            .into_iter()
            .fold(File::square().with_color(BLUE).unlit(), glass);
        let pixel = middle(&file.picture());
        assert!(
            pixel
                .iter()
                .zip([128, 64, 64])
                .all(|(a, b)| a.abs_diff(b) <= 1),
            "{pixel:?}"
        );
    }
}

#[test]
fn the_sun_casts_shadows_but_not_through_holes() {
    let shaded = |material: Value| {
        let node = json!({"translation": [-0.3, 0.6, 0.5], "scale": [0.3, 0.3, 0.3]});
        let picture = File::square().and_square(material, node).picture();
        picture.share(|[red, green, _]| red.abs_diff(green) < 20 && (100..170).contains(&red))
    };
    let mut hole = colored([1.0, 0.0, 0.0, 0.0]);
    hole["alphaMode"] = "MASK".into();
    let (solid, hole) = (shaded(colored(RED)), shaded(hole));
    assert!(solid > hole + 0.02, "{solid} and {hole}");
}

#[test]
fn a_normal_map_bends_light_as_normals_do_with_or_without_tangents() {
    let bent = [0.48, 0.6, 0.64];
    let expected = File::square()
        .with_attribute("NORMAL", &[bent; 4])
        .picture();
    assert!(expected.share_unlike(&File::square().picture(), 3) > 0.3);
    let mapped = |normal: [f32; 3]| {
        let mut file = File::square();
        let texture = file.texture(&rgb_png(1, &normal.map(|x| (x * 127.5 + 128.0) as u8)));
        file.with("/materials/0/normalTexture/index", texture)
    };
    let with_tangents = |file: File, tangent: [f32; 4]| {
        file.with_attribute("NORMAL", &[[0.0, 0.0, 1.0]; 4])
            .with_attribute("TANGENT", &[tangent; 4])
    };
    let leftward = || mapped([-0.48, 0.6, 0.64]);
    let mirror = |file: File| file.with("/nodes/0/scale", [-1, 1, 1]);
    let files = [
        ("no tangents", mapped(bent)),
        (
            "tangents",
            with_tangents(mapped(bent), [1.0, 0.0, 0.0, 1.0]),
        ),
        (
            "left-handed tangents",
            with_tangents(leftward(), [-1.0, 0.0, 0.0, -1.0]),
        ),
        ("mirrored", mirror(leftward())),
        (
            "mirrored tangents",
            mirror(with_tangents(leftward(), [1.0, 0.0, 0.0, 1.0])),
        ),
        (
            "scaled",
            mapped([0.24, 0.3, 0.64]).with("/materials/0/normalTexture/scale", 2),
        ),
    ];
    for (case, file) in files {
        assert_alike(&file.picture(), &expected, case);
    }
}

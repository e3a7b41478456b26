//! `KHR_lights_punctual` and emission. Expected colours are worked out from the specifications.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::{Quat, Vec3, vec3};
use serde_json::{Value, json};

use super::broken::refused;
use super::file::*;
use super::motion::animate;
use super::{assert_alike, middle, quarters};
use crate::support::Picture;

const EXTENSION: &str = "KHR_lights_punctual";
/// The middle pixel of an odd size is on the middle of the square.
const MIDDLE: &str = "--size 97x97";

/// Adds a light on a new node, and requires the extension as Blender does.
fn lit(mut file: File, light: Value, mut node: Value) -> File {
    let lights = &mut file.json["extensions"][EXTENSION]["lights"];
    node["extensions"] = json!({EXTENSION: {"light": append(lights, light)}});
    file.root(node);
    file.with("/extensionsUsed", [EXTENSION])
        .with("/extensionsRequired", [EXTENSION])
}

fn at(position: Vec3) -> Value {
    json!({"translation": position.to_array()})
}

/// A node two metres in front of the square, whose -Z axis misses the middle by this angle.
fn turned(radians: f32) -> Value {
    json!({"translation": [0, 0, 2], "rotation": Quat::from_rotation_y(radians).to_array()})
}

fn point(intensity: f32) -> Value {
    json!({"type": "point", "intensity": intensity})
}

fn srgb(linear: Vec3) -> [u8; 3] {
    let encode = |x: f32| match x {
        ..0.003_130_8 => 12.92 * x,
        _ => 1.055 * x.powf(1.0 / 2.4) - 0.055,
    };
    linear.to_array().map(|x| (255.0 * encode(x)).round() as u8)
}

/// The middle of the white square under lights, each given as the direction to it and as its lux
/// on a surface that faces it, times the exposure. Their sum must stay below one half.
fn expected(lights: &[(Vec3, Vec3)]) -> [u8; 3] {
    let to_eye = Quat::from_rotation_y(0.5) * Quat::from_rotation_x(-0.45) * Vec3::Z;
    let sky = 0.5 * vec3(0.235, 0.24, 0.265) * (0.7 + 0.3 * to_eye.z);
    let reflected = |&(to_light, lux): &(Vec3, Vec3)| {
        let to_light = to_light.normalize();
        lux * to_light.z * (1.0 + 0.12 * (to_light + to_eye).normalize().z.powi(40))
    };
    srgb(sky + lights.iter().map(reflected).sum::<Vec3>())
}

fn from_front(lux: f32) -> [u8; 3] {
    expected(&[(Vec3::Z, Vec3::splat(lux))])
}

/// Allows for a driver's rounding.
#[track_caller]
fn assert_middle(file: &File, flags: &str, expected: [u8; 3]) {
    let outcome = file.run(&format!("{MIDDLE} {flags}"));
    assert!(!outcome.log.contains("warning"), "{}", outcome.log);
    let found = middle(&outcome.picture);
    assert!(
        (0..3).all(|channel| found[channel].abs_diff(expected[channel]) <= 1),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn a_directional_light_gives_its_lux_and_colour_from_any_distance_and_replaces_the_sun() {
    let sun = json!({"type": "directional", "intensity": 4000, "color": [1, 0.5, 0]});
    let lux = vec3(0.4, 0.2, 0.0);
    for (node, seen) in [
        (at(Vec3::Z * -90.0), expected(&[(Vec3::Z, lux)])),
        (
            turned(1.0),
            expected(&[(vec3(1f32.sin(), 0.0, 1f32.cos()), lux)]),
        ),
        (turned(3.0), expected(&[])),
        (json!({"scale": [0, 0, 0]}), expected(&[])),
    ] {
        assert_middle(
            &lit(File::square(), sun.clone(), node),
            "--exposure 0.0001",
            seen,
        );
    }
}

#[test]
fn a_point_light_falls_with_the_square_of_the_distance_and_ends_at_its_range() {
    let check = |light: Value, position: Vec3, lux: f32| {
        let seen = expected(&[(position, Vec3::splat(lux))]);
        assert_middle(
            &lit(File::square(), light, at(position)),
            "--exposure 1",
            seen,
        );
    };
    let ranged = |range: f32| json!({"type": "point", "range": range});
    check(json!({"type": "point"}), Vec3::Z * 2.0, 0.25);
    check(point(1.0), Vec3::Z * 4.0, 0.0625);
    check(point(10.0), vec3(-3.0, 0.0, 4.0), 0.4);
    check(ranged(2.5), Vec3::Z * 2.0, 0.25 * (1.0 - 0.4096));
    check(ranged(1.99), Vec3::Z * 2.0, 0.0);
}

#[test]
fn a_spot_fades_between_its_cones() {
    let check = |cones: Value, angle: f32, share: f32| {
        let spot = json!({"type": "spot", "intensity": 1.6, "spot": cones});
        let file = lit(File::square(), spot, turned(angle));
        assert_middle(&file, "--exposure 1", from_front(0.4 * share));
    };
    let cones = |inner: f32, outer: f32| json!({"innerConeAngle": inner, "outerConeAngle": outer});
    let fade = |inner: f32, angle: f32, outer: f32| {
        ((angle.cos() - outer.cos()) / (inner.cos() - outer.cos())).powi(2)
    };
    check(cones(0.3, 0.7), 0.25, 1.0);
    check(cones(0.3, 0.7), 0.5, fade(0.3, 0.5, 0.7));
    check(cones(0.3, 0.7), 0.75, 0.0);
    check(json!({}), 0.4, fade(0.0, 0.4, FRAC_PI_4));
    check(cones(0.0, FRAC_PI_2), 1.0, fade(0.0, 1.0, FRAC_PI_2));
    check(cones(0.01, 0.02), 0.0, 1.0);
    check(cones(0.5, 0.5), 0.49, 1.0);
    check(cones(0.5, 0.5), 0.51, 0.0);
}

#[test]
fn a_parent_moves_and_turns_a_light_but_scales_none_of_its_properties() {
    let spot = json!({"type": "spot", "intensity": 4, "range": 5, "spot": {}});
    // The parent turns the light's +X into +Z, and its -Z back towards the square.
    let turn = |radians| Quat::from_rotation_y(radians).to_array();
    let node = json!({"translation": [0.5, 0, 0], "rotation": turn(FRAC_PI_2)});
    let mut file = lit(File::square(), spot, node).with("/scenes/0/nodes", [0]);
    file.root(json!({"children": [1], "scale": [8, 8, 8], "rotation": turn(-FRAC_PI_2)}));
    assert_middle(&file, "--exposure 1", from_front(0.25 * (1.0 - 0.4096)));
}

#[test]
fn a_light_shines_from_each_node_of_the_scene_that_names_it_on_every_driver() {
    let mut file = lit(File::square(), point(0.5), at(Vec3::Z * 2.0));
    let again = json!({"translation": [0, 1, 2], "extensions": {EXTENSION: {"light": 0}}});
    file.root(again.clone());
    // This node is not in the scene.
    file.push("nodes", again);
    let blue = json!({"type": "directional", "intensity": 0.2, "color": [0, 0, 1]});
    let file = lit(file, blue, json!({}));
    let seen = expected(&[
        (Vec3::Z, vec3(0.125, 0.125, 0.325)),
        (vec3(0.0, 1.0, 2.0), Vec3::splat(0.1)),
    ]);
    assert_middle(&file, "--exposure 1", seen);
    let example = |flags: &str| {
        let folder = file.save();
        let example = folder.viewer().flags("--frames 2").flags(flags);
        #[cfg(target_os = "linux")]
        let example = example.envs(crate::support::OLD_DRIVER);
        example.render()
    };
    let first = file.run("--threads 1");
    assert_eq!(first.number("lights"), 3.0);
    assert_eq!(file.run("--threads 5 --static").picture, first.picture);
    assert_alike(&example("").picture, &first.picture, "GL 3.3");
    #[cfg(target_os = "linux")]
    assert_alike(
        &example("--gles --static").picture,
        &first.picture,
        "GLES 3.0",
    );
}

#[test]
fn an_animated_light_moves_over_static_objects_too() {
    let file = lit(File::square(), point(1.6), json!({}));
    let path = [[0.0, 0.0, 2.0], [0.0, 0.0, 10.0]];
    let file = animate(file, 1, "translation", "LINEAR", &[0.0, 0.4], &path);
    assert_middle(&file, "--exposure 1", from_front(0.4));
    assert_middle(&file, "--exposure 1 --frames 7", from_front(0.1));
    assert_middle(&file, "--exposure 1 --frames 7 --static", from_front(0.1));
}

#[test]
fn each_copy_is_lit_by_lights_of_its_own() {
    // The copies stand to either side of the origin, where a shared light would be.
    let near = json!({"type": "point", "color": [1, 0, 0], "range": 0.8});
    let file = lit(File::square(), near, at(Vec3::Z * 0.4));
    let picture = file.run("--copies 2 --size 128x96").picture;
    let is_red = |[red, green, _]: [u8; 3]| red > 170 && green < 120;
    let has_red = |x: &u32| (0..picture.height).any(|y| is_red(picture.pixel(*x, y)));
    let columns: Vec<u32> = (0..picture.width).filter(has_red).collect();
    let spots: Vec<_> = columns.chunk_by(|a, b| a + 1 == *b).collect();
    assert!(
        spots.len() == 2 && spots.iter().all(|spot| spot.len() > 10),
        "{spots:?}"
    );
}

#[test]
fn the_brightest_directional_light_casts_shadows_even_from_straight_above() {
    let down = json!({"rotation": Quat::from_rotation_x(-FRAC_PI_2).to_array()});
    let floor = File::square().with("/nodes/0/rotation", down["rotation"].clone());
    let roof = |y: f32| json!({"translation": [0, y, 0], "scale": [0.3, 0.3, 0.3], "rotation": down["rotation"]});
    // A roof and a cellar keep the middle of the floor in the middle of the picture.
    let file = (floor.and_square(json!({}), roof(1.0))).and_square(json!({}), roof(-1.0));
    let sun = |color: [f32; 3]| json!({"type": "directional", "color": color});
    let file = lit(file, sun([0.0, 0.3, 0.0]), down.clone());
    let picture = lit(file, sun([0.4, 0.0, 0.0]), down)
        .run("--exposure 1")
        .picture;
    let [red, green, _] = middle(&picture);
    assert!(red < 110 && green > 160, "{red} and {green}");
    assert!(picture.share(|[red, green, _]| red > 180 && green > 160) > 0.08);
}

#[test]
fn the_measured_exposure_shows_any_intensity_and_any_size_alike() {
    let scene = |size: f32, candela: f32| {
        let square = File::textured().with("/nodes/0/scale", [size; 3]);
        lit(square, point(candela), at(Vec3::Z * size))
    };
    let usual = scene(1.0, 54_351.0).picture();
    assert_eq!(quarters(&usual), "rgbw");
    assert_eq!(usual.share(|pixel| pixel.contains(&255)), 0.0);
    for (size, candela) in [(1.0, 0.01), (1e-3, 1e30), (1e4, 1.0)] {
        assert_alike(&scene(size, candela).picture(), &usual, &format!("{size}"));
    }
    // An even 2,000 lux is exposed to 1, which is compressed to 0.75.
    let sun = json!({"type": "directional", "intensity": 2000});
    let file = lit(File::square(), sun, json!({}));
    assert_eq!(file.run("").number("exposure"), 0.0005);
    assert_middle(&file, "", from_front(0.75));
    assert_middle(&file, "--exposure 0.002", from_front(1.0 - 0.25 / 4.0));
    assert_middle(
        &lit(File::square(), point(0.0), json!({})),
        "",
        expected(&[]),
    );
}

#[test]
fn a_scene_may_have_1024_lights() {
    let add = |file, _| lit(file, point(1.0), at(Vec3::Z * 2.0));
    let file = (0..1024).fold(File::square(), add);
    assert_middle(&file, "--exposure 0.001", from_front(0.256));
    refused(add(file, 0).save(), "1025 lights, and the limit is 1024");
}

#[test]
fn bad_lights_and_emission_are_named() {
    let file = lit(
        File::square(),
        json!({"type": "spot", "spot": {}}),
        json!({}),
    );
    for (field, value, cause) in [
        ("type", json!("area"), "its type is \"area\""),
        ("type", Value::Null, "its type is null"),
        ("color", json!([1, 1]), "color is [1,1]"),
        ("color", json!([1, -1, 1]), "color is [1,-1,1]"),
        ("intensity", json!(-5), "intensity is -5"),
        ("intensity", json!("5"), "intensity is \"5\""),
        ("intensity", json!(1e39), "intensity is 1e"),
        ("range", json!(0), "range is 0"),
        ("spot", Value::Null, "it is a spot, and has no object"),
        ("spot/outerConeAngle", json!(45), "outerConeAngle is 45"),
        ("spot/outerConeAngle", json!(0), "outerConeAngle is 0"),
        (
            "spot/innerConeAngle",
            json!(1),
            "innerConeAngle is 1, and must not exceed",
        ),
    ] {
        let broken =
            (file.clone()).with(&format!("/extensions/{EXTENSION}/lights/0/{field}"), value);
        refused(broken.save(), &format!("light 0: {cause}"));
    }
    let strength = "/materials/0/extensions/KHR_materials_emissive_strength/emissiveStrength";
    for (pointer, value, cause) in [
        (
            "/extensions/KHR_lights_punctual/lights",
            json!(3),
            "no array named lights",
        ),
        (
            "/extensions",
            Value::Null,
            "node 1: its light is 0, and the file has 0",
        ),
        (
            "/nodes/1/extensions/KHR_lights_punctual",
            json!({}),
            "node 1: its light is null",
        ),
        (
            "/nodes/1/translation",
            json!([1e39, 0, 0]),
            "node 1, which holds a light, is NaN",
        ),
        (
            "/materials/0/emissiveFactor",
            json!([0, -1, 0]),
            "material 0: emissiveFactor is",
        ),
        (strength, json!(-1), "material 0: emissiveStrength is -1"),
    ] {
        refused(file.clone().with(pointer, value).save(), cause);
    }
    let ranged = lit(
        File::square(),
        json!({"type": "directional", "range": 1}),
        json!({}),
    );
    assert!((ranged.run("").log).contains("skipping the range of a directional light"));
}

/// A square that reflects nothing, since it is black and its light is off.
fn glowing(factor: [f32; 3]) -> File {
    lit(File::square(), point(0.0), json!({}))
        .with_color([0.0, 0.0, 0.0, 1.0])
        .with("/materials/0/emissiveFactor", factor)
}

#[test]
fn emission_is_its_factor_times_its_strength_and_its_texture_at_any_exposure() {
    let file = glowing([0.1, 0.2, 0.0]);
    assert_middle(&file, "--exposure 0.001", srgb(vec3(0.1, 0.2, 0.0)));
    let mut file = file
        .with("/extensionsRequired", ["KHR_materials_emissive_strength"])
        .with(
            "/materials/0/extensions/KHR_materials_emissive_strength/emissiveStrength",
            4,
        );
    assert_middle(&file, "", srgb(vec3(0.4, 0.8, 0.0)));
    // The byte 188 is one half in sRGB.
    let texture = file.texture(&rgb_png(1, &[255, 188, 255]));
    let file = file.with("/materials/0/emissiveTexture/index", texture);
    assert_middle(&file, "", srgb(vec3(0.4, 0.4, 0.0)));
    assert_middle(&file.unlit(), "", [0; 3]);
}

#[test]
fn emission_adds_to_reflected_light() {
    let file = lit(File::square(), point(1.0), at(Vec3::Z * 2.0)).with_color([1.0, 0.0, 0.0, 1.0]);
    let file = file.with("/materials/0/emissiveFactor", [0.0, 0.0, 1.0]);
    let [red, _, blue] = middle(&file.run(&format!("{MIDDLE} --exposure 1")).picture);
    assert!(
        red.abs_diff(from_front(0.25)[0]) <= 1 && blue == 255,
        "{red} and {blue}"
    );
}

#[test]
fn an_emissive_texture_has_its_own_coordinates_and_transform() {
    let mut file = glowing([1.0; 3]).with_attribute("TEXCOORD_1", &UVS.map(|[u, v]| [1.0 - u, v]));
    let texture = file.texture(&rgb_png(2, &QUARTERS));
    let shown = |map: Value| -> Picture {
        file.clone()
            .with("/materials/0/emissiveTexture", map)
            .picture()
    };
    assert_eq!(quarters(&shown(json!({"index": texture}))), "rgbw");
    assert_eq!(
        quarters(&shown(json!({"index": texture, "texCoord": 1}))),
        "grwb"
    );
    let moved = json!({"KHR_texture_transform": {"offset": [0, 0.5]}});
    assert_eq!(
        quarters(&shown(json!({"index": texture, "extensions": moved}))),
        "bwrg"
    );
}

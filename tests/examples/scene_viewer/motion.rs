//! Skins and animations.

use glam::{Mat4, Quat, Vec3};
use serde_json::{Value, json};

use super::file::*;
use super::{assert_alike, quarters, share};

/// The seventh frame is at 0.1 seconds.
const LATER: &str = "--frames 7";

pub fn animate<T: Component, const N: usize>(
    mut file: File,
    node: usize,
    path: &str,
    interpolation: &str,
    times: &[f32],
    values: &[[T; N]],
) -> File {
    let sampler = json!({"input": file.scalars(times), "output": file.vectors(values), "interpolation": interpolation});
    let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
    file.push(
        "animations",
        json!({"samplers": [sampler], "channels": [channel]}),
    );
    file
}

/// The textured square before a larger one, which fixes the framing however it moves.
fn staged() -> File {
    let hidden = json!({"alphaMode": "MASK", "alphaCutoff": 2});
    let backdrop = |z: i32| json!({"scale": [3, 3, 3], "translation": [0, 0, z]});
    File::textured()
        .and_square(hidden.clone(), backdrop(-1))
        .and_square(hidden, backdrop(1))
}

fn turn(degrees: f32) -> [f32; 4] {
    Quat::from_rotation_z(degrees.to_radians()).to_array()
}

/// Gives the square a skin of `count` joints, the last of which is `last`.
pub fn skinned(mut file: File, count: usize, last: Value) -> File {
    let mut joints: Vec<usize> = (1..count).map(|_| file.root(json!({}))).collect();
    joints.push(file.root(last));
    file.with("/skins", json!([{"joints": joints}]))
        .with("/nodes/0/skin", 0)
}

#[test]
fn each_interpolation_reaches_the_right_place() {
    let moved = |interpolation, times: &[f32], xs: &[f32]| {
        let values: Vec<_> = xs.iter().map(|&x| [x, 0.0, 0.0]).collect();
        animate(staged(), 0, "translation", interpolation, times, &values)
    };
    let expected = staged()
        .with("/nodes/0/translation", [0.5, 0.0, 0.0])
        .picture();
    assert!(expected.share_unlike(&staged().picture(), 3) > 0.02);
    let files = [
        ("linear", moved("LINEAR", &[0.0, 0.4], &[0.0, 2.0])),
        ("step", moved("STEP", &[0.0, 0.05, 0.2], &[0.0, 0.5, 2.0])),
        // At a quarter, the values weigh 27/32 and 5/32, and the slopes 9/64 and -3/64 of 0.4.
        (
            "cubic",
            moved(
                "CUBICSPLINE",
                &[0.0, 0.4],
                &[99.0, 0.0, 5.0, -5.0, 0.8, 99.0],
            ),
        ),
        (
            "before the first key",
            moved("LINEAR", &[1.0, 2.0], &[0.5, 2.0]),
        ),
        (
            "in its second loop",
            moved("LINEAR", &[0.0, 0.08], &[0.0, 2.0]),
        ),
        ("one key", moved("LINEAR", &[0.0], &[0.5])),
    ];
    for (case, file) in files {
        assert_alike(&file.run(LATER).picture, &expected, case);
    }
}

#[test]
fn rotations_take_the_short_way_at_an_even_speed_and_may_be_quantised() {
    let expected = staged().with("/nodes/0/rotation", turn(40.0)).picture();
    let keys = [turn(0.0), turn(160.0).map(|x| -x)];
    let floats = animate(staged(), 0, "rotation", "LINEAR", &[0.0, 0.4], &keys);
    assert_alike(&floats.run(LATER).picture, &expected, "floats");
    let keys = keys.map(|key| key.map(|x| (x * 32767.0).round() as i16));
    let shorts = animate(staged(), 0, "rotation", "LINEAR", &[0.0, 0.4], &keys).normalized();
    assert_alike(&shorts.run(LATER).picture, &expected, "shorts");
}

#[test]
fn a_flag_chooses_the_animation() {
    let file = animate(
        File::textured(),
        0,
        "scale",
        "STEP",
        &[0.0],
        &[[-1.0, 1.0, 1.0]],
    );
    let file = animate(file, 0, "rotation", "STEP", &[0.0], &[turn(180.0)]);
    assert_eq!(quarters(&file.picture()), "grwb");
    assert_eq!(quarters(&file.run("--animation 1").picture), "wbgr");
    let error = file.save().viewer().flags("--animation 2").error_line();
    assert!(error.contains("no animation 2"), "{error}");
}

#[test]
fn a_skin_bends_the_mesh_however_it_is_stored() {
    let leaning = CORNERS.map(|[x, y, z]| [if y > 0.0 { x + 1.0 } else { x }, y, z]);
    let expected = File::textured()
        .with_attribute("POSITION", &leaning)
        .picture();
    let skin = |count, x: f32| skinned(File::textured(), count, json!({"translation": [x, 0, 0]}));
    let whole = [[1.0, 0.0, 0.0, 0.0]; 4];
    let joints = |last: u16| [[0; 4], [0; 4], [last, 0, 0, 0], [last, 0, 0, 0]];
    let weighted = |file: File, last| {
        file.with_attribute("JOINTS_0", &joints(last))
            .with_attribute("WEIGHTS_0", &whole)
    };

    let mut bound = weighted(skin(2, 4.0), 1);
    let matrices = bound.vectors(
        &[Mat4::IDENTITY, Mat4::from_translation(Vec3::X * -3.0)]
            .map(|matrix| matrix.to_cols_array()),
    );
    let bytes = skin(2, 5.0)
        .with_attribute("JOINTS_0", &[[0_u8, 1, 200, 200]; 4])
        .with_attribute(
            "WEIGHTS_0",
            &[
                [255_u8, 0, 0, 0],
                [255, 0, 0, 0],
                [204, 51, 0, 0],
                [204, 51, 0, 0],
            ],
        )
        .normalized();
    let eight = skin(2, 2.0)
        .with_attribute("JOINTS_0", &[[0_u8; 4]; 4])
        .with_attribute("WEIGHTS_0", &[[0.25; 4], [0.25; 4], [0.125; 4], [0.125; 4]])
        .with_attribute("JOINTS_1", &[[1_u8; 4]; 4])
        .with_attribute("WEIGHTS_1", &[[0.0; 4], [0.0; 4], [0.125; 4], [0.125; 4]]);
    let files = [
        (
            "the mesh's own node is ignored",
            weighted(skin(2, 1.0), 1).with("/nodes/0/rotation", turn(90.0)),
        ),
        (
            "inverse bind matrices",
            bound.with("/skins/0/inverseBindMatrices", matrices),
        ),
        ("byte weights", bytes),
        ("eight joints for a vertex", eight),
        ("a thousand joints", weighted(skin(1000, 1.0), 999)),
    ];
    for (case, file) in files {
        assert_alike(&file.picture(), &expected, case);
        #[cfg(target_os = "linux")]
        assert_alike(&file.run("--gles").picture, &expected, case);
    }
}

#[test]
fn an_animated_skin_is_framed_and_culled_where_it_is_and_in_each_copy() {
    let rigid = animate(
        File::textured(),
        0,
        "translation",
        "LINEAR",
        &[0.0, 0.2],
        &[[50.0, 0.0, 0.0], [53.0, 0.0, 0.0]],
    );
    let skin = skinned(rigid.clone(), 1, json!({}))
        .with("/animations/0/channels/0/target/node", 1)
        .with_attribute("JOINTS_0", &[[0_u8; 4]; 4])
        .with_attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 4]);
    let flags = "--frames 7 --copies 3";
    let picture = skin.run(flags).picture;
    assert_alike(&picture, &rigid.run(flags).picture, "three copies");
    assert!(share(&picture, 'r') > 0.005);
    assert!(picture.share_unlike(&skin.run("--copies 3").picture, 3) > 0.02);
}

#[test]
fn a_mirrored_skin_keeps_its_front() {
    let file = skinned(File::textured(), 1, json!({"scale": [-1, 1, 1]}))
        .with_attribute("JOINTS_0", &[[0_u8; 4]; 4])
        .with_attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 4]);
    assert_eq!(quarters(&file.picture()), "grwb");
}

//! `--static` and `--gpu-culling`, against the same scenes without them, and `--fly`.

use serde_json::{Value, json};

use super::file::*;
use super::motion::{animate, skinned};
use super::{share, viewer};
#[cfg(target_os = "linux")]
use crate::support::OLD_DRIVER;
use crate::support::{Example, Outcome};

#[cfg(target_os = "linux")]
const BARE_GLES_3_1: [(&str, &str); 2] = [
    ("MESA_GLES_VERSION_OVERRIDE", "3.1"),
    (
        "MESA_EXTENSION_OVERRIDE",
        "-GL_ARB_base_instance -GL_EXT_base_instance",
    ),
];

/// Hangs the first square on one joint.
fn rigged(file: File, joint: Value) -> File {
    skinned(file, 1, joint)
        .with_attribute("JOINTS_0", &[[0_u8; 4]; 4])
        .with_attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 4])
}

/// Asserts that neither flag changes a pixel on any driver, and passes on the runs without and with one.
fn compare(example: impl Fn() -> Example, check: impl Fn(&Outcome, &Outcome)) {
    let on_gpu = if cfg!(target_os = "macos") {
        "world"
    } else {
        "compute"
    };
    let drivers = [
        (
            "",
            &[][..],
            &[("--static", "world"), ("--gpu-culling", on_gpu)][..],
        ),
        #[cfg(target_os = "linux")]
        ("--gles", &BARE_GLES_3_1, &[("--gpu-culling", "compute")]),
        #[cfg(target_os = "linux")]
        ("", &OLD_DRIVER, &[("--gpu-culling", "world")]),
        #[cfg(target_os = "linux")]
        ("--gles", &OLD_DRIVER, &[("--static", "world")]),
    ];
    for (api, driver, ways) in drivers {
        let run = |flags| {
            example()
                .flags(api)
                .flags(flags)
                .envs(driver.iter().copied())
                .render()
        };
        let plain = run("");
        for &(flag, culling) in ways {
            let kept = run(flag);
            assert_eq!(kept.stats["culling"], culling);
            assert_eq!(kept.picture, plain.picture, "{}", kept.stats);
            check(&plain, &kept);
        }
    }
}

#[test]
fn the_static_town_is_culled_and_looks_the_same_from_a_few_commands() {
    let town = || viewer().flags("--frames 2 --size 160x90");
    compare(town, |plain, kept| {
        let (shown, objects) = (kept.number("static_shown"), kept.number("static_objects"));
        assert!(
            objects > 0.99 * kept.number("objects") && kept.number("commands") < 100.0,
            "{}",
            kept.stats
        );
        let wanted = plain.number("draws_recorded");
        assert!(
            (0.99 * wanted..=wanted).contains(&shown),
            "{shown} for {wanted}"
        );
    });
    let [first, second] =
        ["--threads 1", "--threads 5"].map(|flags| town().flags("--static").flags(flags).render());
    assert_eq!(first.picture, second.picture);
    assert!(first.number("draw_calls") < 100.0, "{}", first.stats);
}

#[test]
fn animated_skinned_and_blended_objects_take_their_places_among_the_static_ones() {
    let beside = |x: f32, z: f32| json!({"translation": [x, 0, z]});
    let mut glass = colored([0.0, 0.0, 1.0, 0.5]);
    glass["alphaMode"] = "BLEND".into();
    // The red square moves with its parent, through the plane of the two after it.
    let mut file = File::square()
        .and_square(colored(RED), beside(2.5, 0.0))
        .and_square(colored(GREEN), beside(4.0, 0.0))
        .and_square(
            colored(GREEN),
            json!({"translation": [0, 2.5, 0], "scale": [-1, 1, 1]}),
        )
        .and_square(glass, beside(1.0, 0.5))
        .with("/scenes/0/nodes", [0, 2, 3, 4]);
    let parent = file.root(json!({"children": [1]}));
    let file = rigged(file, beside(-0.5, 0.0));
    let file = animate(
        file,
        parent,
        "translation",
        "LINEAR",
        &[0.0, 0.1],
        &[[0.0; 3], [2.0, 0.0, 0.0]],
    );
    let folder = file.save();
    let example = |flags: &'static str| folder.viewer().flags(flags);
    assert_ne!(
        example("--frames 1").render().picture,
        example("--frames 3").render().picture
    );
    compare(
        || example("--frames 3"),
        |_, kept| {
            // A world keeps the blended square too.
            let still = if kept.stats["culling"] == "world" {
                3.0
            } else {
                2.0
            };
            assert_eq!(kept.number("static_objects"), still);
            assert!(share(&kept.picture, 'r') > 0.005 && share(&kept.picture, 'g') > 0.005);
        },
    );
}

#[test]
fn more_copies_than_one_draw_holds_and_no_static_objects_at_all() {
    let folder = File::textured().save();
    compare(
        || folder.viewer().flags("--frames 1 --copies 150"),
        |_, kept| assert_eq!(kept.number("static_shown"), 300.0),
    );
    let file = rigged(File::textured(), json!({}));
    assert_eq!(file.run("--gpu-culling").picture, file.picture());
    let kept = file.run("--static");
    assert_eq!(
        (kept.number("static_objects"), kept.picture),
        (0.0, file.picture())
    );
}

#[test]
fn a_flight_streams_districts_in_and_out_and_is_the_same_every_time() {
    let flight = |flags: &str| viewer().flags("--size 64x36").flags(flags).render();
    let start = flight("--fly --frames 1");
    let [first, second] = ["--threads 1", "--threads 3"]
        .map(|threads| flight(&format!("--fly=6000 --frames 12 {threads}")));
    assert_eq!(first.picture, second.picture);
    assert_ne!(first.picture, start.picture);
    assert_eq!(start.number("districts_streamed"), 25.0);
    assert!(first.number("districts_streamed") > 55.0, "{}", first.stats);
    assert!(
        first.number("objects") < 1.6 * start.number("objects"),
        "{}",
        first.stats
    );
    assert!(first.number("draw_calls") < 100.0, "{}", first.stats);
}

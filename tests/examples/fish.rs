//! The fish example, headless, on scenes small enough for a software driver.

use crate::support::{Example, Outcome};

/// The example with a small scene. A later flag overrides an earlier one.
pub fn small(flags: &str) -> Example {
    let example = Example::new("threaded_rendering_gl");
    example
        .flags("--size 240x136 --schools 5 --fish 24 --lights 6")
        .flags(flags)
}

/// More frames than a stream has regions, so that each is reused.
#[track_caller]
fn render(flags: &str) -> Outcome {
    clean(small("--frames 6").flags(flags))
}

#[track_caller]
fn clean(example: Example) -> Outcome {
    let outcome = example.render();
    assert_eq!(outcome.number("gl_errors"), 0.0);
    assert!(!outcome.log.contains("ERROR"), "{}", outcome.log);
    outcome
}

#[test]
fn the_default_scene_has_5000_lit_fish_and_reports_its_figures() {
    let outcome = clean(Example::new("threaded_rendering_gl").flags("--frames 2 --size 320x180"));
    assert_eq!((outcome.picture.width, outcome.picture.height), (320, 180));
    assert_eq!(outcome.number("fish"), 5000.0);
    assert!(outcome.number("commands") > outcome.number("draw_calls"));
    assert!(outcome.number("draw_calls") > 50.0);
    for time in ["record_ms", "animate_ms", "sort_ms", "submit_ms"] {
        assert!(outcome.number(time) > 0.0, "{time}");
    }
    assert!(
        outcome.picture.share(|[red, _, blue]| blue > red) > 0.5,
        "water is blue"
    );
    assert!(
        outcome.picture.share(|[red, _, blue]| red / 2 > blue) > 0.002,
        "some fish are not"
    );
}

#[test]
fn any_number_of_threads_gives_the_same_pixels() {
    let on = |threads| {
        render(&format!(
            "--schools 30 --fish 8 --roaming 10 --threads {threads}"
        ))
    };
    let one = on(1);
    for threads in [2, 4, 7] {
        let many = on(threads);
        assert_eq!(many.picture, one.picture, "{threads} threads");
        assert_eq!(many.number("draw_calls"), one.number("draw_calls"));
    }
}

#[test]
fn every_streaming_mode_gives_the_same_pixels() {
    let automatic = render("");
    for (flag, mode) in [
        ("subrange", "SubRange"),
        ("subrange-persistent", "SubRangePersistent"),
        ("orphaned", "Orphaned"),
        ("pooled", "Pooled"),
        ("pooled-persistent", "PooledPersistent"),
    ] {
        let outcome = render(&format!("--stream {flag}"));
        assert_eq!(outcome.stats["stream_mode"], mode);
        assert_eq!(outcome.picture, automatic.picture, "{flag}");
    }
}

#[test]
fn any_batch_size_gives_the_same_pixels() {
    let [whole, sevens, singles] = [1000, 7, 1].map(|batch| render(&format!("--batch {batch}")));
    assert_eq!(sevens.picture, whole.picture);
    assert_eq!(singles.picture, whole.picture);
    assert!(sevens.number("draws_issued") > whole.number("draws_issued"));
    let no_fish = render("--schools 0");
    assert_eq!(
        singles.number("draws_issued") - no_fish.number("draws_issued"),
        5.0 * 24.0
    );
}

#[test]
fn merging_and_sorting_save_work() {
    let (usual, unmerged, unsorted) = (render(""), render("--no-merge"), render("--no-sort"));
    assert_eq!(unmerged.picture, usual.picture);
    assert_eq!(
        unmerged.number("draw_calls"),
        unmerged.number("draws_recorded")
    );
    assert!(unmerged.number("draw_calls") > 4.0 * usual.number("draw_calls"));
    assert!(unsorted.number("material_binds") > 2.0 * usual.number("material_binds"));
    // Only where translucent things overlap does the order show.
    assert!(unsorted.picture.share_unlike(&usual.picture, 4) < 0.01);
}

#[cfg(target_os = "linux")]
#[test]
fn gl_3_3_and_gles_3_0_draw_the_same_scene() {
    let usual = render("");
    for (flag, api) in [("", "Gl(3, 3)"), ("--gles", "Gles(3, 0)")] {
        let old = clean(
            small("--frames 6 --stream pooled-persistent")
                .flags(flag)
                .envs(crate::support::OLD_DRIVER),
        );
        assert_eq!(old.stats["api"], api);
        assert_eq!(old.stats["stream_mode"], "Pooled");
        assert!(old.picture.share_unlike(&usual.picture, 3) < 0.002, "{api}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_driver_with_no_floating_point_targets_draws_nearly_the_same() {
    let without = [(
        "MESA_EXTENSION_OVERRIDE",
        "-GL_EXT_color_buffer_float -GL_EXT_color_buffer_half_float",
    )];
    let plain = clean(
        small("--frames 6 --gles")
            .envs(crate::support::OLD_DRIVER)
            .envs(without),
    )
    .picture;
    let usual = render("--gles").picture;
    assert_ne!(plain, usual);
    assert!(plain.share_unlike(&usual, 24) < 0.02);
}

#[test]
fn a_pause_replays_the_frame_with_no_recording_and_no_upload() {
    let (stopped, paused) = (render("--frames 3"), render("--frames 9 --pause-at 3"));
    assert_eq!(paused.picture, stopped.picture);
    assert_eq!(paused.number("frames_recorded"), 3.0);
    assert_eq!(paused.number("record_ms"), 0.0);
    assert_eq!(paused.number("draw_calls"), stopped.number("draw_calls"));
    let fish_bytes = 5.0 * 24.0 * 32.0;
    assert!(stopped.number("bytes_streamed") - paused.number("bytes_streamed") >= fish_bytes);
}

#[test]
fn the_camera_moves_during_a_pause() {
    let after = |frames| render(&format!("--pause-at 0 --spin 120 --frames {frames}"));
    let (early, late) = (after(1), after(6));
    assert_eq!(late.number("frames_recorded"), 1.0);
    assert!(late.picture.share_unlike(&early.picture, 8) > 0.2);
}

#[test]
fn schools_lights_and_haze_each_show_and_each_can_be_left_out() {
    let usual = render("").picture;
    assert!(render("--schools 0").picture.share_unlike(&usual, 16) > 0.03);
    for flags in ["--lights 0", "--no-volumetric"] {
        assert!(
            render(flags).picture.brightness() < usual.brightness() - 3.0,
            "{flags}"
        );
    }
    assert!(render("--schools 0 --lights 0").picture.brightness() > 20.0);
}

#[test]
fn fish_hide_the_haze_behind_them() {
    let [with_fish, without] =
        ["", "--schools 0"].map(|flags| render(&format!("--view haze {flags}")).picture);
    let pairs = || with_fish.pixels.iter().zip(&without.pixels);
    assert!(pairs().all(|(with, without)| with <= without));
    let darkened = pairs()
        .filter(|(with, without)| with[0] < without[0] / 2)
        .count();
    assert!(darkened > 300, "{darkened} pixels");
}

#[test]
fn each_view_and_each_control_changes_the_picture() {
    let mut seen = vec![render("").picture];
    for flags in [
        "--view colour",
        "--view finish",
        "--view normal",
        "--view distance",
        "--seed 2",
        "--reset fireworks",
        "--reset explosion",
        "--follow 4",
        "--roaming 5",
        "--fish 200",
        "--fish 200 --no-avoidance",
        "--neighbours 1",
    ] {
        let picture = render(flags).picture;
        assert!(!seen.contains(&picture), "{flags}");
        seen.push(picture);
    }
}

#[test]
fn the_ends_of_each_range_work() {
    let many = render("--frames 2 --schools 1000 --fish 1 --lights 256 --size 33x17");
    assert_eq!(many.number("fish_uploaded"), 1000.0);
    let large = render("--frames 2 --schools 6 --fish 1000 --reset explosion --size 1x1");
    assert_eq!(large.number("fish_uploaded"), 6000.0);
}

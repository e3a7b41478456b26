//! `--inspect`, on each GL example.

use std::path::Path;

use serde_json::Value;

use crate::fish;
use crate::support::{Example, Outcome, scratch_path};

/// Reads the page's capture, and deletes it.
fn take_capture(path: &Path) -> Value {
    let html = std::fs::read_to_string(path).unwrap();
    std::fs::remove_file(path).unwrap();
    let (_, rest) = html.split_once(r#"id="frame">"#).unwrap();
    let data: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
    data["capture"].clone()
}

/// Checks that the page agrees with the statistics, and that each call has its batches.
#[track_caller]
fn assert_agrees(capture: &Value, outcome: &Outcome) {
    let rows = |list: &str| capture[list].as_array().unwrap();
    assert_eq!(rows("commands").len() as f64, outcome.number("commands"));
    assert_eq!(rows("batches").len() as f64, outcome.number("draws_issued"));
    assert_eq!(rows("calls").len() as f64, outcome.number("draw_calls"));
    let mut next = 0;
    for call in rows("calls") {
        assert_eq!(call[1], next);
        next = call[2].as_u64().unwrap();
    }
    assert_eq!(next as usize, rows("batches").len());
}

#[test]
fn the_page_shows_the_last_frame_and_leaves_the_picture_alone() {
    let cubes = || Example::new("parallel_cubes").flags("--size 96x64 --grid 4 --threads 2");
    let viewer = || Example::new("scene_viewer").flags("--size 96x64");
    let examples: [(&dyn Fn() -> Example, &str); 4] = [
        (&|| fish::small(""), "G-buffer"),
        (&cubes, "shadow map"),
        (&|| cubes().arg("--no-prepare"), "shadow map"),
        (&viewer, "scene"),
    ];
    for (example, target) in examples {
        let path = scratch_path("html");
        let outcome = example().flags("--frames 2 --inspect").arg(&path).render();
        let capture = take_capture(&path);
        let passes = capture["passes"].as_array().unwrap();
        assert!(
            passes.iter().any(|pass| pass[0] == target && pass[4] != ""),
            "{target}"
        );
        assert_agrees(&capture, &outcome);
        assert_eq!(
            outcome.picture,
            example().flags("--frames 2").render().picture
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_window_that_is_closed_writes_its_page() {
    let path = scratch_path("html");
    let outcome = crate::support::Window::open(fish::small("--inspect").arg(&path)).close();
    assert_agrees(&take_capture(&path), &outcome);
}

#[test]
fn a_page_that_cannot_be_written_fails_before_the_run() {
    let endless = || fish::small("--headless --frames 4000000000 --inspect");
    let path = scratch_path("missing").join("out");
    let line = endless().arg(&path).error_line();
    assert!(
        line.contains(&format!("cannot write {}", path.display())),
        "{line}"
    );

    let path = scratch_path("html");
    let line = endless().arg(&path).arg("--stats").arg(&path).error_line();
    assert!(line.contains("the same file"), "{line}");
}

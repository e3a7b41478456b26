//! `--inspect`, on each GL example.

use std::path::Path;

use serde_json::Value;

use crate::fish;
use crate::support::{Example, Outcome, scratch_path};

/// Reads the page's submits, and deletes it.
fn take_submits(path: &Path) -> Vec<Value> {
    let html = std::fs::read_to_string(path).unwrap();
    std::fs::remove_file(path).unwrap();
    let (_, rest) = html.split_once(r#"id="frame">"#).unwrap();
    let data: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
    data["submits"].as_array().unwrap().clone()
}

/// Checks that the page agrees with the statistics, and each batch with its commands.
#[track_caller]
fn assert_agrees(submits: &[Value], outcome: &Outcome) {
    let (mut commands, mut batches) = (0, 0);
    for submit in submits {
        let number = |value: &Value| value.as_u64().unwrap();
        let rows = submit["commands"].as_array().unwrap();
        let keyed: Vec<_> = rows.iter().filter(|row| row[1] == -1).collect();
        commands += keyed.len();
        for batch in submit["batches"].as_array().unwrap() {
            let place = |index| keyed.partition_point(|row| number(&row[0]) < number(index));
            let its = &keyed[place(&batch[0])..place(&batch[1])];
            assert_eq!(its.len() as u64, number(&batch[2]), "{batch}");
            for row in its {
                let name = submit["kinds"][number(&row[2]) as usize][0]
                    .as_str()
                    .unwrap();
                assert!(name.contains("DrawInstance"), "{name} is in {batch}");
            }
            batches += 1;
        }
    }
    assert_eq!(commands as f64, outcome.number("commands"));
    assert!(batches > 0 && f64::from(batches) <= outcome.number("draws_issued"));
}

#[test]
fn the_page_shows_the_last_frame_and_leaves_the_picture_alone() {
    let cubes = || Example::new("parallel_cubes").flags("--size 96x64 --grid 4 --threads 2");
    let viewer = || Example::new("scene_viewer").flags("--size 96x64");
    let examples: [(&dyn Fn() -> Example, &[&str]); 4] = [
        (
            &|| fish::small(""),
            &["uploads", "G-buffer", "lights", "water", "post"],
        ),
        (&cubes, &["prepared"]),
        (&|| cubes().arg("--no-prepare"), &["merged"]),
        (&viewer, &["scene"]),
    ];
    for (example, names) in examples {
        let path = scratch_path("html");
        let outcome = example().flags("--frames 2 --inspect").arg(&path).render();
        let submits = take_submits(&path);
        assert!(submits.iter().map(|submit| &submit["name"]).eq(names));
        assert_agrees(&submits, &outcome);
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
    assert_agrees(&take_submits(&path), &outcome);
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

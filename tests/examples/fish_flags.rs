//! How the fish example answers a command line that it cannot follow as given.

use crate::fish::small;
use crate::support::scratch_path;

#[test]
fn a_flag_out_of_range_is_one_line_that_names_the_flag_and_the_range() {
    for (flag, value, range) in [
        ("--schools", "1001", "0 to 1000"),
        ("--schools", "-1", "0 to 1000"),
        ("--fish", "0", "1 to 1000"),
        ("--fish", "1001", "1 to 1000"),
        ("--lights", "257", "0 to 256"),
        ("--batch", "0", "1 to 1000"),
        ("--threads", "0", "1 to 256"),
        ("--frames", "0", "1 to"),
        ("--size", "0x10", "1 to 8192"),
        ("--size", "640", "960x540"),
        ("--roaming", "NaN", "5 to 80"),
        ("--stream", "sideways", "pooled-persistent"),
        ("--follow", "5", "below --schools"),
    ] {
        let line = small("--headless").arg(flag).arg(value).error_line();
        assert!(line.contains(flag) && line.contains(range), "{line}");
    }
}

#[test]
fn an_unwritable_path_fails_before_the_run() {
    let path = scratch_path("missing").join("out");
    for flag in ["--screenshot", "--stats"] {
        let line = small("--headless --frames 4000000000")
            .arg(flag)
            .arg(&path)
            .error_line();
        assert!(
            line.contains(&format!("cannot write {}", path.display())),
            "{line}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_missing_driver_is_one_line_and_leaves_an_old_screenshot_alone() {
    let path = scratch_path("png");
    std::fs::write(&path, "old").unwrap();
    let example = small("--headless --screenshot")
        .arg(&path)
        .envs(crate::support::NO_DRIVER);
    let line = example.error_line();
    assert!(line.contains("driver"), "{line}");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    std::fs::remove_file(path).unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_it_says_so_and_writes_a_short_run_to_a_png() {
    let output = small("--size 64x36").output();
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.success() && said.starts_with("no display"),
        "{said}"
    );
    let (_, path) = said
        .split_once("wrote the last frame to ")
        .expect("it says where");
    assert_eq!(
        crate::support::Picture::open(path.trim_end().as_ref()).width,
        64
    );
}

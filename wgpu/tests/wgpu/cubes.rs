//! The example `wgpu_cubes`, as a program.

use crate::support::Example;

fn cubes(flags: &str) -> Example {
    Example::new("wgpu_cubes")
        .flags("--size 160x90 --grid 8")
        .flags(flags)
}

#[test]
fn it_draws_the_same_on_any_number_of_threads() {
    let [one, three] =
        [1, 3].map(|threads| cubes(&format!("--frames 2 --threads {threads}")).render());
    assert_eq!(one.picture, three.picture);
    let sky = one.picture.pixel(0, 0);
    assert!(one.picture.share(|pixel| pixel != sky) > 0.3);
    // On wgpu's GL backend, multi-draw is off.
    let most_calls = if std::env::var("WGPU_BACKEND").is_ok_and(|it| it == "gl") {
        100.0
    } else {
        20.0
    };
    assert!(
        one.number("commands") > 400.0 && one.number("draw_calls") < most_calls,
        "{}",
        one.stats
    );
    assert_eq!(one.number("gl_errors"), 0.0);
    // The floor's tiles are drawn with a command or two, and were uploaded in the first frame.
    assert!(one.number("draws_recorded") > one.number("commands") + 100.0);
    assert_eq!(one.number("rows_uploaded"), 0.0);
    for time in ["record_ms", "sort_ms", "submit_ms"] {
        assert!(one.number(time) > 0.0);
    }
}

#[test]
fn the_seed_and_the_time_change_the_picture() {
    let [first, later, other] = ["--frames 1", "--frames 8", "--frames 1 --seed 2"]
        .map(|flags| cubes(flags).render().picture);
    assert!(first.share_unlike(&later, 2) > 0.02 && first.share_unlike(&other, 2) > 0.02);
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_it_runs_headless() {
    assert!(cubes("--frames 1").succeed().log.contains("no display"));
}

#[test]
fn no_adapter_and_bad_flags_are_one_line() {
    let line = cubes("--headless")
        .envs([("WGPU_BACKEND", "webgpu")])
        .error_line();
    assert!(line.contains("no adapter"), "{line}");
    assert!(cubes("--grid 0").error_line().contains("--grid"));
    assert!(cubes("--gles").error_line().contains("--gles"));
}

#[cfg(target_os = "linux")]
#[test]
fn its_window_follows_a_resize_and_closes() {
    let mut window = crate::support::Window::open(cubes(""));
    window.resize(200, 150);
    window.wait_for_picture("the corner drawn", |picture| {
        picture.width == 200 && picture.pixel(199, 149) != [0; 3]
    });
    let outcome = window.close();
    assert_eq!((outcome.picture.width, outcome.picture.height), (200, 150));
}

//! `parallel_cubes`, and the lesson with no GL.

use crate::support::{Example, Outcome, Picture};

fn cubes(flags: &str) -> Example {
    Example::new("parallel_cubes").flags(flags)
}

fn small(flags: &str) -> Example {
    cubes("--size 240x160 --frames 5 --grid 8 --validate").flags(flags)
}

fn clean(example: Example) -> Outcome {
    let outcome = example.render();
    assert_eq!(outcome.number("gl_errors"), 0.0);
    outcome
}

/// How much of the picture has the colour of thread 0, and how much that of thread 1.
fn thread_shares(picture: &Picture) -> [f64; 2] {
    let leads = |a: u8, b: u8| u32::from(a) > u32::from(b) + 50;
    [
        picture.share(|[r, g, b]| leads(r, g) && leads(r, b)),
        picture.share(|[r, g, _]| leads(g, r)),
    ]
}

#[test]
fn the_way_of_drawing_changes_the_draw_calls_and_not_the_picture() {
    let instanced = clean(small("--threads 2 --no-prepare"));
    // Two meshes for each camera, one for the shadow map, and the floor twice.
    assert!((5.0..=7.0).contains(&instanced.number("draws_issued")));
    assert_eq!(instanced.number("draw_calls"), 5.0);
    assert!(instanced.number("commands") > instanced.number("retained_commands") + 2.0 * 512.0);
    for mode in ["constants", "offsets"] {
        let outcome = clean(small("--threads 2 --draw").arg(mode));
        assert_eq!(outcome.picture, instanced.picture, "{mode}");
        assert!(outcome.number("draw_calls") > 2.0 * 512.0);
    }
}

#[test]
fn preparing_on_workers_does_not_change_the_picture() {
    for threads in ["1", "3"] {
        let [plain, prepared] =
            ["--no-prepare", ""].map(|flag| clean(small(flag).flags("--threads").arg(threads)));
        assert_eq!(prepared.picture, plain.picture, "{threads} threads");
        assert_eq!(prepared.number("commands"), plain.number("commands"));
        assert!(prepared.stats["prepare"] == true && prepared.number("draws_issued") <= 9.0);
    }
}

#[test]
fn frames_in_flight_do_not_change_the_picture() {
    let render = |slots: &str| {
        clean(small("--threads 3 --draw offsets --frames-in-flight").arg(slots)).picture
    };
    let in_turn = render("1");
    for slots in ["2", "4"] {
        assert_eq!(render(slots), in_turn, "{slots} slots");
    }
}

#[test]
fn each_cube_shows_the_thread_that_recorded_it() {
    let serial = clean(small("--threads 2 --serial")).picture;
    assert_eq!(serial, clean(small("--threads 1")).picture);
    let [first, second] = thread_shares(&serial);
    assert!(first > 0.05 && second == 0.0, "{first} and {second}");
    let [first, second] = thread_shares(&clean(small("--threads 2")).picture);
    assert!(first > 0.01 && second > 0.01, "{first} and {second}");
}

#[cfg(target_os = "linux")]
#[test]
fn old_drivers_draw_the_same_picture() {
    let modern = clean(small("--threads 2 --draw offsets")).picture;
    for api in ["", "--gles"] {
        let old = clean(
            small("--threads 2 --draw offsets")
                .flags(api)
                .envs(crate::support::OLD_DRIVER),
        )
        .picture;
        assert!(old.share_unlike(&modern, 2) < 0.001, "{api}");
    }
}

#[test]
fn the_smallest_and_the_largest_grid_work() {
    assert_eq!(
        clean(cubes("--size 1x1 --frames 2 --grid 1 --threads 9")).number("visible_cubes"),
        1.0
    );
    let largest = clean(cubes("--size 64x64 --frames 1 --grid 64").envs([("GALLIUM_NOOP", "1")]));
    assert_eq!(largest.number("visible_cubes"), 262_144.0);
    assert!(cubes("--grid 65").error_line().contains("from 1 to 64"));
}

#[test]
#[cfg(target_os = "linux")]
fn the_keys_work_in_a_window() {
    let mut window = crate::support::Window::open(cubes("--size 800x450 --grid 3 --threads 1"));
    window.keys("bracketright bracketright bracketleft");
    window.wait_for_picture("two threads", |picture| thread_shares(picture)[1] > 0.01);
    window.keys("plus plus minus d f v w p");
    window.wait_for_picture("one thread", |picture| thread_shares(picture)[1] < 0.001);
    window.resize(640, 400);
    window.wait_for_picture("the new size", |picture| picture.width == 640);

    let outcome = window.close();
    let settings = serde_json::json!({
        "threads": 2, "grid": 4, "draw": "constants", "frames_in_flight": 4,
        "validation": true, "parallel": false, "prepare": false, "gl_errors": 0,
    });
    for (name, value) in settings.as_object().unwrap() {
        assert_eq!(&outcome.stats[name], value, "{name}");
    }
}

#[test]
fn the_lesson_with_no_gl_paints_back_to_front() {
    let text = String::from_utf8(Example::new("no_gl").output().stdout).unwrap();
    assert!(
        text.ends_with("~~~~~~~~~~~~~~~~################>>>#~~~~\n18 commands, 3 material binds\n")
    );
}

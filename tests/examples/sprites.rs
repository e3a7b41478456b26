//! `sprites`: its calls, its picture on any threads and drivers, and its interface in a window.

use crate::support::{Example, Outcome, Picture};

fn sprites(flags: &str) -> Example {
    (Example::new("sprites").flags("--size 640x360 --frames 3")).flags(flags)
}

fn clean(example: Example) -> Outcome {
    let outcome = example.render();
    assert_eq!(outcome.number("gl_errors"), 0.0);
    let calls = outcome.number("draw_calls");
    assert!(calls <= 60.0, "{calls} calls");
    outcome
}

fn grass(picture: &Picture) -> f64 {
    picture.share(|[red, green, blue]| {
        (120..145).contains(&red) && (175..200).contains(&green) && (75..110).contains(&blue)
    })
}

fn sea(picture: &Picture) -> f64 {
    picture.share(|[red, _, blue]| red < 60 && blue > 150)
}

#[test]
fn twenty_thousand_sprites_and_an_interface_take_at_most_sixty_calls() {
    let outcome = clean(sprites(""));
    assert_eq!(outcome.number("sprites"), 20_000.0);
    assert_eq!(outcome.number("sprite_images"), 200.0);
    assert!(outcome.number("draws_recorded") > 22_000.0);

    let picture = &outcome.picture;
    assert!(grass(picture) > 0.1, "{}", grass(picture));
    // The first village's fire burns in the middle, and egui's panel lies at the top left.
    let [red, _, blue] = picture.pixel(320, 172);
    assert!(red > 240 && blue < 120, "{red} and {blue}");
    assert_eq!(picture.pixel(190, 72), [27; 3]);
    let bare = clean(sprites("--sprites 0"));
    assert!(bare.picture.share_unlike(picture, 8) > 0.1);
    assert_eq!(bare.number("draw_calls"), outcome.number("draw_calls"));
}

#[test]
fn the_picture_follows_the_seed_and_not_the_threads() {
    // From afar, the whole island shows, and debug lines and letters overlap.
    for view in ["", "--zoom 0.1"] {
        let one = clean(sprites(view).flags("--threads 1")).picture;
        for threads in ["2", "7"] {
            let many = clean(sprites(view).arg("--threads").arg(threads));
            assert_eq!(many.picture, one, "{threads} threads {view}");
        }
        let other = clean(sprites(view).flags("--seed 2")).picture;
        assert!(other.share_unlike(&one, 8) > 0.1);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn gles_and_old_drivers_draw_the_same_picture() {
    let modern = clean(sprites("").on_software_driver()).picture;
    for (api, name) in [("", "Gl(3, 3)"), ("--gles", "Gles(3, 0)")] {
        let old = clean(sprites(api).envs(crate::support::OLD_DRIVER));
        assert_eq!(old.stats["api"], name);
        assert!(old.picture.share_unlike(&modern, 2) < 0.001, "{name}");
    }
}

#[test]
fn the_extremes_of_its_flags_work_and_others_are_refused() {
    assert_eq!(clean(sprites("--size 1x1 --zoom 4")).picture.width, 1);
    assert!(sea(&clean(sprites("--zoom 0.1 --size 1200x700")).picture) > 0.5);
    assert!(sprites("--zoom 0").error_line().contains("from 0.1 to 4"));
    assert!(sprites("--zoom NaN").error_line().contains("from 0.1 to 4"));
    let too_many = sprites("--sprites 1000001").error_line();
    assert!(too_many.contains("from 0 to 1000000"), "{too_many}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_interface_takes_the_pointer_in_a_window() {
    let example = Example::new("sprites").flags("--size 640x400 --sprites 300");
    let mut window = crate::support::Window::open(example.envs([("WINIT_X11_SCALE_FACTOR", "1")]));
    window.wait_for_picture("the map", |picture| {
        picture.pixel(460, 268)[2] > 150 && picture.pixel(452, 300) == [27; 3]
    });

    // A click on the middle of the map ends the tour at the first village.
    window.click(539, 323);
    window.wait_for_picture("the village", |picture| grass(picture) > 0.2);
    let tiles_checkbox = (75, 205);
    window.click(tiles_checkbox.0, tiles_checkbox.1);
    window.wait_for_picture("no tiles", |picture| grass(picture) < 0.05);
    window.click(tiles_checkbox.0, tiles_checkbox.1);
    window.wait_for_picture("tiles again", |picture| grass(picture) > 0.2);

    // The map's top right corner is open sea, and the wheel zooms out until the coast shows.
    window.click(618, 268);
    window.wait_for_picture("the sea", |picture| sea(picture) > 0.5);
    window.point_at(320, 200);
    window.xdotool("click --repeat 30 --delay 5 5");
    window.wait_for_picture("the coast", |picture| picture.pixel(240, 390)[0] > 100);

    let outcome = window.close();
    assert!(outcome.number("camera_x") > 3000.0 && outcome.number("zoom") < 0.5);
    assert_eq!(outcome.number("gl_errors"), 0.0);
}

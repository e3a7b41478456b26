//! The fish example in a real window.

use crate::fish::small;
use crate::support::weston::Weston;
use crate::support::{GLES_ONLY, NO_DRIVER, OLD_DRIVER, Picture, Window};

/// With nothing in front of it, the sky in the view of normals is this one flat green.
fn is_empty_normal([red, green, blue]: [u8; 3]) -> bool {
    green > 250 && red.abs_diff(128) < 3 && blue.abs_diff(128) < 3
}

/// A window that the picture did not fill would have a black edge.
fn is_filled(picture: &Picture, size: (u32, u32)) -> bool {
    (picture.width, picture.height) == size && picture.share(|pixel| pixel == [0; 3]) < 0.001
}

#[test]
fn keys_a_click_and_a_resize_reach_it_and_it_closes_cleanly() {
    let mut window = Window::open(small("--size 480x320 --schools 2"));
    // The pause box is at the top of the menu. Its title is drawn from the second frame on.
    window.wait_for_picture("the menu", |picture| picture.pixel(20, 52)[2] < 70);
    window.click(40, 52);
    window.keys("v l");
    window.wait_for_log("DrawInstance");

    window.keys("h g g g");
    window.resize(500, 360);
    window.wait_for_picture("the normals, resized", |picture| {
        is_filled(picture, (500, 360)) && picture.share(is_empty_normal) > 0.2
    });

    let outcome = window.close();
    assert_eq!((outcome.picture.width, outcome.picture.height), (500, 360));
    assert_eq!(outcome.number("gl_errors"), 0.0);
    assert_eq!(outcome.stats["paused"], true);
    assert_eq!(outcome.stats["volumetric"], false);
    assert_eq!(outcome.stats["view"], "normal");
}

#[test]
fn a_paused_window_shows_the_headless_picture_until_the_mouse_moves_the_camera() {
    let headless = small("--pause-at 0 --frames 1").render().picture;
    let mut window = Window::open(small("--pause-at 0"));
    window.keys("h");
    window.wait_for_picture("the headless picture", |picture| *picture == headless);

    window.point_at(100, 70);
    window.xdotool("click 5 click 5");
    let zoomed =
        window.wait_for_picture("a zoom", |picture| picture.share_unlike(&headless, 8) > 0.1);
    window.xdotool("mousedown 1 mousemove_relative 120 20 mouseup 1");
    window.wait_for_picture("an orbit", |picture| picture.share_unlike(&zoomed, 8) > 0.4);

    window.keys("Escape");
    assert_eq!(window.finish().number("frames_recorded"), 1.0);
}

#[test]
fn it_comes_back_from_being_minimised() {
    let mut window = Window::open(small("--size 320x240").envs(OLD_DRIVER));
    window.keys("h");
    window.resize(320, 1);
    window.set_visible(false);
    window.resize(400, 300);
    window.set_visible(true);
    window.wait_for_picture("a full window", |picture| is_filled(picture, (400, 300)));
    assert_eq!(window.close().number("gl_errors"), 0.0);
}

#[test]
fn the_picture_fills_the_window_at_every_scale() {
    for (scale, size) in [("1", (400, 300)), ("1.5", (600, 450)), ("2", (800, 600))] {
        let example = small("--size 400x300 --schools 1 --gles");
        let mut window = Window::open(example.envs([("WINIT_X11_SCALE_FACTOR", scale)]));
        window.wait_for_picture("a full window", |picture| is_filled(picture, size));
        let outcome = window.close();
        assert!(
            is_filled(&outcome.picture, size),
            "{:?} at {scale}",
            outcome.picture
        );
        assert_eq!(outcome.number("gl_errors"), 0.0);
    }
}

#[test]
fn a_window_stops_after_the_frames_asked_for() {
    assert_eq!(
        Window::run(small("--frames 3"), |example| example.succeed()).number("frames"),
        3.0
    );
}

#[test]
fn a_window_with_no_driver_is_one_line() {
    let line = Window::run(small("--frames 1").envs(NO_DRIVER), |example| {
        example.error_line()
    });
    assert!(line.contains("driver"), "{line}");
}

#[test]
fn on_a_driver_with_only_gles_it_needs_no_flag() {
    let flags = "--pause-at 0 --frames 1";
    let named = small(flags).flags("--gles").on_software_driver().render();
    let fish = || small(flags).envs(GLES_ONLY);
    for outcome in [fish().render(), Window::run(fish(), |fish| fish.succeed())] {
        assert_eq!(outcome.stats["api"], "Gles(3, 2)");
        assert_eq!(outcome.picture, named.picture);
    }
}

#[test]
#[ignore = "needs Weston; scripts/platforms/wayland runs it"]
fn a_paused_window_shows_the_headless_picture_on_wayland() {
    for driver in [&[][..], &GLES_ONLY] {
        let fish = || small("--size 640x240 --pause-at 0").envs(driver.iter().copied());
        let headless = fish().flags("--frames 1").on_software_driver().render();
        Weston::start([640, 240]).show(fish(), |screen| {
            // The menu covers some of the left half.
            let mut right_half = (320..640).flat_map(|x| (0..240).map(move |y| (x, y)));
            right_half.all(|(x, y)| screen.pixel(x, y) == headless.picture.pixel(x, y))
        });
    }
}

//! The viewer in a real window.

use serde_json::json;

use super::file::*;
use super::motion::animate;
use super::share;
use crate::support::weston::Weston;
use crate::support::{GLES_ONLY, Window};

#[test]
fn a_key_reloads_the_shaders_and_a_failed_compile_keeps_the_old_ones() {
    let folder = File::square()
        .with_color(RED)
        .and_square(
            json!({"alphaMode": "MASK"}),
            json!({"translation": [2, 0, 0]}),
        )
        .save();
    let mut window = Window::open(
        folder
            .viewer()
            .flags("--size 640x360 --shaders")
            .arg(&folder.0),
    );
    window.wait_for_picture("a red square", |picture| share(picture, 'r') > 0.02);
    window.keys("r");
    window.wait_for_log("there are none in");

    let flat =
        |color: &str| format!("out vec4 color;\nvoid main() {{ color = vec4({color}, 1); }}\n");
    let folder = folder.with("object.frag.glsl", flat("0, 1, 0"));
    window.keys("r");
    window.wait_for_picture("green squares", |picture| share(picture, 'g') > 0.1);

    // Only one of the programs fails.
    let _folder = folder.with(
        "object.frag.glsl",
        flat("0, 0, 1") + "#if MASKED && !SHADOW\nfloat x = misspelt;\n#endif\n",
    );
    window.keys("r");
    window.wait_for_log("misspelt");
    let outcome = window.close();
    assert!(outcome.log.contains("keeping the old shaders"));
    assert!(share(&outcome.picture, 'g') > 0.1 && share(&outcome.picture, 'b') == 0.0);
    assert_eq!(outcome.number("gl_errors"), 0.0);
}

#[test]
fn the_mouse_moves_the_camera_and_a_key_frames_the_scene_again() {
    let folder = File::square().with_color(GREEN).save();
    let framed = folder.run("--size 640x360").picture;
    let mut window = Window::open(folder.viewer().flags("--size 640x360"));
    window.wait_for_picture("the square", |picture| share(picture, 'g') > 0.15);
    window.point_at(600, 300);
    window.xdotool("click --repeat 8 5");
    window.wait_for_picture("a smaller square", |picture| share(picture, 'g') < 0.08);
    window.keys("f");
    window.wait_for_picture("the whole square", |picture| share(picture, 'g') > 0.15);
    assert_eq!(window.close().picture, framed);
}

#[test]
fn keys_change_and_pause_the_animation() {
    let file = animate(
        File::square().with_color(GREEN),
        0,
        "scale",
        "STEP",
        &[0.0],
        &[[0.0; 3]],
    );
    let file = animate(
        file,
        0,
        "scale",
        "STEP",
        &[0.0, 0.001, 99.0],
        &[[1.0; 3], [0.0; 3], [0.0; 3]],
    );
    let folder = file.save();
    let mut window = Window::open(folder.viewer().flags("--size 640x360"));
    // The square shows only at the very start of the second animation.
    window.keys("space a");
    window.wait_for_picture("the square", |picture| share(picture, 'g') > 0.15);
    window.keys("space");
    window.wait_for_picture("no square", |picture| share(picture, 'g') == 0.0);
    assert_eq!(window.close().number("animation"), 1.0);
}

#[test]
fn another_animation_makes_other_objects_static() {
    let file = File::square()
        .with_color(GREEN)
        .and_square(colored(RED), json!({"translation": [2.5, 0, 0]}));
    let file = animate(file, 0, "scale", "STEP", &[0.0], &[[0.0; 3]]);
    let folder = animate(file, 1, "scale", "STEP", &[0.0], &[[0.0; 3]]).save();
    let mut window = Window::open(folder.viewer().flags("--size 640x360 --static"));
    window.wait_for_picture("the red square", |picture| share(picture, 'r') > 0.15);
    window.keys("a");
    window.wait_for_picture("the green square", |picture| share(picture, 'g') > 0.15);
    let outcome = window.close();
    assert_eq!(share(&outcome.picture, 'r'), 0.0);
    assert_eq!(outcome.number("static_objects"), 1.0);
}

#[test]
fn it_draws_on_a_driver_with_only_gles() {
    let folder = File::square().with_color(GREEN).save();
    let mut window = Window::open(folder.viewer().flags("--size 640x360").envs(GLES_ONLY));
    window.wait_for_picture("the square", |picture| share(picture, 'g') > 0.15);
    assert_eq!(window.close().stats["api"], "Gles(3, 2)");
}

#[test]
#[ignore = "needs Weston; scripts/platforms/wayland runs it"]
fn it_draws_on_wayland() {
    let folder = File::square().with_color(GREEN).save();
    let viewer = folder.viewer().flags("--size 640x360");
    Weston::start([640, 360]).show(viewer, |screen| share(screen, 'g') > 0.15);
}

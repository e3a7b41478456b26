//! The viewer in a real window.

use super::file::*;
use super::share;
use crate::support::Window;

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

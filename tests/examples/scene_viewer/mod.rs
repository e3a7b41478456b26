//! `scene_viewer`, on glTF files that the tests write.

mod broken;
mod drawing;
mod file;
mod lights;
mod motion;
mod statics;
mod storage;
#[cfg(target_os = "linux")]
mod window;

use crate::support::{Example, Picture};

fn viewer() -> Example {
    Example::new("scene_viewer").flags("--size 96x96")
}

/// Which channels of a pixel are bright, as a letter: `r`, `g`, `b`, `w` for all, `.` for none.
fn hue(pixel: [u8; 3]) -> char {
    match pixel.map(|channel| channel > 120) {
        [true, false, false] => 'r',
        [false, true, false] => 'g',
        [false, false, true] => 'b',
        [true, true, true] => 'w',
        [false, false, false] => '.',
        _ => '?',
    }
}

fn share(picture: &Picture, wanted: char) -> f64 {
    picture.share(|pixel| hue(pixel) == wanted)
}

fn middle(picture: &Picture) -> [u8; 3] {
    picture.pixel(picture.width / 2, picture.height / 2)
}

/// The hues of a framed square's quarters, in reading order.
fn quarters(picture: &Picture) -> String {
    let points = [(32, 26), (64, 32), (32, 60), (64, 68)];
    points
        .map(|(x, y)| hue(picture.pixel(x, y)))
        .iter()
        .collect()
}

/// Allows for rounding along edges.
#[track_caller]
fn assert_alike(picture: &Picture, expected: &Picture, case: &str) {
    assert!(
        share(expected, '.') < 0.98,
        "{case}: the expected picture is empty"
    );
    let unlike = picture.share_unlike(expected, 3);
    assert!(unlike < 0.004, "{case}: {unlike} of the pixels differ");
}

//! Each lesson in a window: what the display shows, and what the lesson prints.

use crate::support::weston::Weston;
use crate::support::{Example, GLES_ONLY, Picture, Window};

fn open(name: &'static str) -> Window {
    Window::open(Example::new(name).envs([("WINIT_X11_SCALE_FACTOR", "1")]))
}

/// The pixel at a place from -1 to 1, with y up.
fn at(picture: &Picture, x: f32, y: f32) -> [u8; 3] {
    let along = |place: f32, side: u32| ((place + 1.0) / 2.0 * side as f32) as u32;
    picture.pixel(along(x, picture.width), along(-y, picture.height))
}

fn near(pixel: [u8; 3], wanted: [u8; 3]) -> bool {
    (0..3).all(|channel| pixel[channel].abs_diff(wanted[channel]) <= 3)
}

fn leads(pixel: [u8; 3], channel: usize) -> bool {
    (1..3).all(|other| pixel[channel].saturating_sub(pixel[(channel + other) % 3]) > 80)
}

/// The background of several lessons, in sRGB.
const NIGHT: [u8; 3] = [25, 25, 39];

fn is_the_triangle(picture: &Picture) -> bool {
    let corners = [(-0.5, -0.65), (0.5, -0.65), (0.0, 0.55)].into_iter();
    (corners.enumerate()).all(|(channel, (x, y))| leads(at(picture, x, y), channel))
        && (0.78..0.8).contains(&picture.share(|pixel| near(pixel, NIGHT)))
}

#[test]
fn the_triangle_has_a_red_a_green_and_a_blue_corner_at_any_size() {
    let mut window = open("lesson_triangle");
    for (width, height) in [(960, 540), (300, 400)] {
        if width != 960 {
            window.resize(width, height);
        }
        window.wait_for_picture("the triangle", |picture| {
            (picture.width, picture.height) == (width, height) && is_the_triangle(picture)
        });
    }
    window.close_for_log();
}

#[test]
fn the_triangle_draws_on_a_driver_with_only_gles() {
    let mut window = Window::open(Example::new("lesson_triangle").envs(GLES_ONLY));
    window.wait_for_picture("the triangle", is_the_triangle);
    window.close_for_log();
}

#[test]
#[ignore = "needs Weston; scripts/platforms/wayland runs it"]
fn the_triangle_draws_in_srgb_on_wayland() {
    for driver in [&[][..], &GLES_ONLY] {
        let example = Example::new("lesson_triangle").envs(driver.iter().copied());
        Weston::start([960, 540]).show(example, is_the_triangle);
    }
}

#[test]
fn ten_thousand_objects_show_three_images_in_one_call() {
    let mut window = open("lesson_textures");
    window.wait_for_picture("three images, with holes", |picture| {
        let images = [[255, 90, 70], [110, 230, 90], [80, 160, 255]];
        let share = |color| picture.share(|pixel| near(pixel, color));
        images.into_iter().all(|color| share(color) > 0.08) && share(NIGHT) > 0.4
    });
    let log = window.close_for_log();
    assert!(log.contains("10000 objects in 1 draw call"), "{log}");
}

#[test]
fn translucent_discs_blend_from_back_to_front() {
    let mut window = open("lesson_translucency");
    window.wait_for_picture("the blends", |picture| {
        // A half of the red, a quarter of the green and an eighth of the blue, in sRGB.
        near(at(picture, 0.0, -0.05), [188, 137, 99])
            // The opaque disc hides the blue one, and lies behind the red.
            && near(at(picture, 0.0, 0.55), [255; 3])
            && near(at(picture, -0.08, 0.33), [255, 188, 188])
    });
    let log = window.close_for_log();
    assert_eq!(log.matches("translucent: true").count(), 3, "{log}");
}

#[test]
fn cubes_cast_shadows_on_a_floor_that_is_otherwise_lit() {
    let mut window = open("lesson_shadows");
    window.wait_for_picture("cubes, shadows and a lit floor", |picture| {
        let grey = |level| picture.share(|pixel| near(pixel, [level; 3]));
        // The floor's 0.6, times 0.15 in shadow and 0.96 in the sun. The middle is never shaded.
        let (shaded, lit) = (85, 199);
        near(at(picture, 0.0, 0.0), [lit; 3])
            && grey(lit) > 0.2
            && (0.015..0.1).contains(&grey(shaded))
            && picture.share(|[red, _, blue]| red.saturating_sub(blue) > 40) > 0.03
    });
    window.close_for_log();
}

#[test]
fn each_thread_draws_an_equal_arm_of_the_galaxy() {
    let mut window = open("lesson_threads");
    window.wait_for_picture("four arms", |picture| {
        let colors = [[255, 89, 63], [89, 243, 89], [63, 137, 255], [255, 231, 63]];
        let share = |color| picture.share(|pixel| near(pixel, color));
        colors
            .into_iter()
            .all(|color| (0.012..0.04).contains(&share(color)))
    });
    let log = window.close_for_log();
    assert!(
        log.contains("20000 stars from 4 threads in 1 draw call"),
        "{log}"
    );
}

#[test]
fn sorted_sprites_take_one_call_and_clipped_shapes_another() {
    let mut window = open("lesson_sprites");
    window.wait_for_picture("eggs, and bars in the middle half", |picture| {
        let colors = [[255, 90, 70], [110, 230, 90], [80, 160, 255]];
        let share = |color| picture.share(|pixel| near(pixel, color));
        // The lowest egg is the nearest, so no other covers it. The smallest is 32 pixels high inside.
        let color_at = |x, y| colors.iter().position(|&it| near(picture.pixel(x, y), it));
        let lowest = (0..picture.height)
            .rev()
            .find_map(|y| (0..picture.width).find_map(|x| Some((x, y, color_at(x, y)?))));
        let is_whole = |(x, y, color)| (0..26).all(|up| color_at(x, y - up) == Some(color));
        let bars: Vec<_> = (0..picture.width)
            .filter(|&x| picture.pixel(x, 520) == [255; 3])
            .collect();
        colors.into_iter().all(|color| share(color) > 0.06)
            && lowest.is_some_and(is_whole)
            && bars.len() > 360
            && bars.iter().all(|x| (240..720).contains(x))
    });
    let log = window.close_for_log();
    assert!(
        log.contains("640 sprites and shapes in 2 draw calls"),
        "{log}"
    );
}

#[test]
fn plants_read_their_surfaces_and_bones_from_tables_in_one_call() {
    for driver in [&[][..], &GLES_ONLY] {
        let example = Example::new("lesson_tables").envs([("WINIT_X11_SCALE_FACTOR", "1")]);
        let mut window = Window::open(example.envs(driver.iter().copied()));
        let first = window.wait_for_picture("light and dark stripes of three colours", |picture| {
            let light = [[255, 89, 63], [89, 243, 89], [63, 137, 255]];
            let dark = [[133, 42, 28], [42, 127, 42], [28, 69, 133]];
            let share = |color| picture.share(|pixel| near(pixel, color));
            light
                .into_iter()
                .chain(dark)
                .all(|color| share(color) > 0.03)
        });
        window.wait_for_picture("other poses", |next| next.share_unlike(&first, 3) > 0.1);
        let log = window.close_for_log();
        for rows in [6500, 6000] {
            let line = format!("500 plants in 1 draw call, with {rows} rows uploaded");
            assert!(log.contains(&line), "{log}");
        }
    }
}

//! The examples' painter draws egui's output as `egui_glow` does.

#[path = "../../examples/common/egui_painter/mod.rs"]
mod egui_painter;

use command_buffer::gl::*;
use egui::{Color32, ColorImage, TextureHandle, TextureOptions};

use crate::rig::*;
use egui_painter::{EguiPainter, Screen};

const SCREEN: Screen = Screen {
    pixels: [240, 150],
    pixels_per_point: 1.5,
};

fn stripes(side: usize, color: Color32) -> ColorImage {
    let texel = |at: usize| [color, Color32::from_black_alpha(99)][at / 3 % 2];
    ColorImage::new([side; 2], (0..side * side).map(texel).collect())
}

/// Each frame has new letters, and makes, patches, replaces or frees an image.
fn lay_out(ui: &mut egui::Ui, number: usize, image: &mut Option<TextureHandle>) {
    let mipmaps = TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
    let texture = image.get_or_insert_with(|| {
        (ui.ctx()).load_texture(
            "stripes",
            stripes(16, Color32::RED),
            TextureOptions::NEAREST,
        )
    });
    match number {
        1 => texture.set_partial([2, 9], stripes(5, Color32::GREEN), TextureOptions::NEAREST),
        2 => texture.set(stripes(128, Color32::YELLOW), mipmaps),
        3 => texture.set_partial([0, 8], stripes(64, Color32::BLUE), mipmaps),
        _ => {}
    }
    ui.image((texture.id(), egui::vec2(32.0, 32.0)));
    egui::ScrollArea::both().max_height(40.0).show(ui, |ui| {
        for row in 0..5 {
            _ = ui.button(["abc", "DEF", "ghi", "JKL", "123", "mno"][number].repeat(row + 9));
        }
    });
    if number == 4 {
        *image = None;
    }
}

#[test]
fn the_painter_draws_what_egui_glow_does_while_textures_change() {
    let [width, height] = SCREEN.pixels;
    let mut rig = Rig::new(width, height);
    let surface = rig.open_window(width, height, Format::Rgba8);
    let window = rig.window_target(width, height, Encoding::Linear).unwrap();
    let gl = rig.gl.clone();
    let peer = rig.with_foreign_gl(|| egui_glow::Painter::new(gl, "", None, false));
    let (mut peer, mut painter) = (peer.unwrap(), EguiPainter::new(&mut rig).unwrap());
    let (context, mut image, mut patches) = (egui::Context::default(), None, 0);
    for number in 0..6 {
        let mut input = egui::RawInput::default();
        let points = egui::vec2(width as f32, height as f32) / SCREEN.pixels_per_point;
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points));
        let viewport = input.viewports.entry(input.viewport_id).or_default();
        viewport.native_pixels_per_point = Some(SCREEN.pixels_per_point);
        let mut output = context.run_ui(input, |ui| lay_out(ui, number, &mut image));
        let primitives = context.tessellate(output.shapes, output.pixels_per_point);
        let delta = &mut output.textures_delta;
        let changes = delta.set.values().flatten();
        patches += changes.filter(|change| !change.is_whole()).count();

        rig.run(BeginPass::new(window).clear(CLEAR)).unwrap();
        rig.with_foreign_gl(|| {
            let Screen {
                pixels,
                pixels_per_point,
            } = SCREEN;
            peer.paint_and_update_textures(
                pixels,
                pixels_per_point,
                &primitives,
                &mut delta.clone(),
            )
        });
        let expected = rig.read_pixels::<Pixel>(surface).unwrap();
        assert!(expected.iter().filter(|&&pixel| pixel != BLACK).count() > 2000);

        let mut frame = rig.frame();
        painter.update_textures(&mut rig, delta).unwrap();
        (painter.record(&mut frame.recorder(), 1, &primitives, SCREEN)).unwrap();
        assert!(rig.show(&mut frame).draw_calls <= primitives.len() as u64);
        (rig.pixels().into_iter().zip(expected)).for_each(|(ours, peers)| assert_near(ours, peers));
    }
    assert!(patches > 2, "the font atlas is patched too");
    rig.with_foreign_gl(|| peer.destroy());
}

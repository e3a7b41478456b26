//! The workload `ui`: one busy frame of egui, from its tessellated meshes to the end of the frame.

use std::cell::RefCell;
use std::error::Error;

use command_buffer::gl::{Backend, Disturbs, SequenceBuffer};
use egui::{ClippedPrimitive, Color32, Pos2, Stroke, TextureHandle, TexturesDelta, pos2, vec2};
use fastrand::Rng;

use super::egui_painter::{EguiPainter, Screen};
use super::stage::Stage;
use crate::harness::{Bench, Contestant, OURS};

const SCREEN: Screen = Screen {
    pixels: [1920, 1080],
    pixels_per_point: 1.0,
};
const WINDOWS: usize = 12;
/// About how many vertices a frame has. Times are given for each of these.
pub const VERTICES: usize = 50_000;

/// An editor's windows, each with fields, pictures, a plot and a scrolling log.
struct Editor {
    context: egui::Context,
    icon: TextureHandle,
}

impl Editor {
    fn new() -> Self {
        let context = egui::Context::default();
        context.all_styles_mut(|style| style.animation_time = 0.0);
        let texels = (0..=255).map(|at: u8| Color32::from_rgb(at, at << 4, 160));
        let image = egui::ColorImage::new([16; 2], texels.collect());
        let icon = context.load_texture("icon", image, egui::TextureOptions::LINEAR);
        Self { context, icon }
    }

    fn frame(&self, rng: &mut Rng) -> (Vec<ClippedPrimitive>, TexturesDelta) {
        let [width, height] = SCREEN.pixels.map(|side| side as f32);
        let input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(Pos2::ZERO, vec2(width, height))),
            ..egui::RawInput::default()
        };
        let output = self.context.run_ui(input, |ui| {
            for number in 0..WINDOWS {
                let corner = pos2((number % 6) as f32 * 315.0, (number / 6) as f32 * 530.0);
                egui::Window::new(format!("Inspector {number}"))
                    .fixed_pos(corner)
                    .fixed_size(vec2(290.0, 480.0))
                    .show(ui.ctx(), |ui| self.window(ui, rng));
            }
        });
        let primitives = (self.context).tessellate(output.shapes, output.pixels_per_point);
        (primitives, output.textures_delta)
    }

    fn window(&self, ui: &mut egui::Ui, rng: &mut Rng) {
        for name in ["mass", "drag", "bounce", "scale"] {
            ui.horizontal(|ui| {
                ui.image((self.icon.id(), vec2(16.0, 16.0)));
                ui.checkbox(&mut rng.bool(), name);
                ui.add(egui::Slider::new(&mut rng.f32(), 0.0..=1.0));
            });
            ui.text_edit_singleline(&mut format!("objects/{name}/{}", rng.u32(..)));
        }
        let (plot, painter) = ui.allocate_painter(vec2(280.0, 70.0), egui::Sense::hover());
        let sample = |at| plot.rect.lerp_inside(vec2(at as f32 / 59.0, rng.f32()));
        painter.line(
            (0..60).map(sample).collect(),
            Stroke::new(1.5, Color32::GOLD),
        );
        egui::ScrollArea::vertical().show(ui, |ui| {
            for line in 0..30 {
                ui.label(format!(
                    "{line}: loaded {} bytes in {} ms",
                    rng.u32(..),
                    rng.u8(..)
                ));
            }
        });
    }
}

pub fn race(bench: &mut Bench, title: &str, rasterises: bool) -> Result<(), Box<dyn Error>> {
    let mut stage = Stage::new(SCREEN.pixels, rasterises)?;
    // The two round the colours of vertices differently, and blend alpha by equivalent rules.
    stage.tolerance = 1;
    let backend = &mut stage.backend;
    let painter = RefCell::new(EguiPainter::new(backend)?);
    let make_peer = |gl: &_| egui_glow::Painter::new(Clone::clone(gl), "", None, false);
    // SAFETY: egui_glow leaves the backend's objects alone.
    let peer = RefCell::new(unsafe { backend.with_glow(Disturbs::ALL, make_peer) }?);
    let (stage, editor) = (RefCell::new(stage), Editor::new());

    // Textures change before the race's clock starts, and only ever gain letters.
    let input = |rng: &mut Rng| {
        let (primitives, mut delta) = editor.frame(rng);
        let backend = &mut stage.borrow_mut().backend;
        for (&id, changes) in &delta.set {
            let set = |change| peer.borrow_mut().set_texture(id, change);
            backend.with_foreign_gl(|| changes.iter().for_each(set));
        }
        (painter.borrow_mut().update_textures(backend, &mut delta)).unwrap();
        primitives
    };
    // egui takes a few frames to size its windows.
    let settled = (0..4).map(|seed| input(&mut Rng::with_seed(seed)));
    let settled = settled.reduce(|_, later| later).expect("there are frames");
    let mut frame = SequenceBuffer::<u8>::new();
    let mut draw = |primitives: &[ClippedPrimitive], backend: &mut Backend| {
        frame.clear();
        (painter
            .borrow()
            .record(&mut frame.recorder(), 0, primitives, SCREEN))
        .unwrap();
        frame.sort();
        frame.submit(backend);
    };
    let ours = Contestant::new(OURS, |primitives: &Vec<_>, clock| {
        (stage.borrow_mut()).frame(clock, |backend| draw(primitives, backend))
    });
    let egui_glow = Contestant::new("egui_glow", |primitives: &Vec<_>, clock| {
        let (pixels, scale) = (SCREEN.pixels, SCREEN.pixels_per_point);
        let paint = |_: &_| {
            peer.borrow_mut()
                .paint_primitives(pixels, scale, primitives)
        };
        // SAFETY: as above.
        (stage.borrow_mut()).frame(clock, |backend| unsafe {
            backend.with_glow(Disturbs::ALL, paint)
        })
    });
    bench.race(title, VERTICES, input, vec![ours, egui_glow]);

    let mut stage = stage.borrow_mut();
    stage
        .backend
        .with_foreign_gl(|| peer.borrow_mut().destroy());
    // egui_glow makes a call for each primitive.
    println!("  egui_glow: {} calls", settled.len());
    Ok(stage.check_warm_frame(settled.len() as u64, |backend| draw(&settled, backend))?)
}

//! The egui interface. Its triangles are commands in the frame's own buffer, so it is in screenshots.

use command_buffer::gl::{Backend, FrameStats, MaterialBinder};
use command_buffer::{PainterKey, Recorder};
use egui::{Align2, ClippedPrimitive, Color32, ColorImage, RawInput, Sense, TextureHandle, Ui};
use glam::{IVec2, Vec2};

use crate::art::{Kind, TILE};
use crate::camera::Camera;
use crate::common::Result;
use crate::egui_painter::{EguiPainter, Screen};
use crate::gl_app::{Frame, Work};
use crate::island::{Island, REACH};
use crate::record::Shown;

/// In egui's points. It has the island's proportions.
const MAP_SIZE: egui::Vec2 = egui::vec2(168.0, 120.0);

pub struct Interface {
    /// What the window has received since the last frame. A headless run has none.
    pub input: Option<RawInput>,
    /// The last frame's figures.
    pub stats: FrameStats,
    pub work: Work,
    context: egui::Context,
    painter: EguiPainter,
    map: TextureHandle,
    census: [usize; Kind::ALL.len()],
    output: Option<(Vec<ClippedPrimitive>, Screen)>,
}

impl Interface {
    pub fn new(backend: &mut Backend, island: &Island) -> Result<Self> {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        let map: Vec<u8> = (-REACH.y..REACH.y)
            .flat_map(|y| (-REACH.x..REACH.x).map(move |x| IVec2::new(x, y)))
            .flat_map(|corner| (island.color(corner).extend(1.0) * 255.0).to_array())
            .map(|channel| channel as u8)
            .collect();
        let size = (2 * REACH).to_array().map(|side| side as usize);
        let map = ColorImage::from_rgba_unmultiplied(size, &map);
        let count = |kind| island.things.iter().filter(|it| it.kind == kind).count();
        Ok(Self {
            input: None,
            stats: FrameStats::default(),
            work: Work::default(),
            painter: EguiPainter::new(backend)?,
            map: context.load_texture("map", map, Default::default()),
            census: Kind::ALL.map(count),
            context,
            output: None,
        })
    }

    /// Runs egui, lets it change the camera and the switches, and uploads its textures.
    pub fn lay_out(
        &mut self,
        backend: &mut Backend,
        frame: Frame,
        island: &Island,
        camera: &mut Camera,
        shown: &mut Shown,
    ) -> Result {
        let pixels = [frame.size.width, frame.size.height];
        // egui measures a new window in one pass, and shows it in the next.
        let passes = if self.output.is_none() { 2 } else { 1 };
        for _ in 0..passes {
            let is_live = self.input.is_some();
            let input = self.input.take().unwrap_or_else(|| {
                let size = pixels.map(|side| side as f32).into();
                RawInput {
                    screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, size)),
                    ..Default::default()
                }
            });
            let mut output = self.context.run_ui(input, |ui| {
                steer(ui, camera);
                let window = |title| egui::Window::new(title).resizable(false).fade_in(false);
                window("Island")
                    .default_pos([10.0, 10.0])
                    .default_width(180.0)
                    .show(ui.ctx(), |ui| {
                        self.figures(ui, is_live);
                        self.switches(ui, camera, shown);
                    });
                window("Map")
                    .anchor(Align2::RIGHT_BOTTOM, [-10.0, -10.0])
                    .default_width(MAP_SIZE.x)
                    .show(ui.ctx(), |ui| self.map(ui, island, camera));
            });
            (self.painter).update_textures(backend, &mut output.textures_delta)?;
            let pixels_per_point = output.pixels_per_point;
            let screen = Screen {
                pixels,
                pixels_per_point,
            };
            self.output = Some((
                self.context.tessellate(output.shapes, pixels_per_point),
                screen,
            ));
        }
        Ok(())
    }

    pub fn record(
        &self,
        recorder: &mut Recorder<'_, PainterKey, MaterialBinder>,
        key: PainterKey,
    ) -> Result {
        match &self.output {
            Some((primitives, screen)) => self.painter.record(recorder, key, primitives, *screen),
            None => Ok(()),
        }
    }

    /// A headless run shows no times, so that its picture is the same on every run.
    fn figures(&self, ui: &mut Ui, with_times: bool) {
        let Work {
            record,
            sort,
            submit,
            commands,
        } = self.work;
        egui::Grid::new("figures").show(ui, |ui| {
            let mut row = |name: &str, value: String| {
                ui.label(name);
                ui.strong(value);
                ui.end_row();
            };
            row("commands", commands.to_string());
            row("draw calls", self.stats.draw_calls.to_string());
            if with_times {
                for (name, time) in [("record", record), ("sort", sort), ("submit", submit)] {
                    row(name, format!("{:.2} ms", time.as_secs_f64() * 1e3));
                }
            }
        });
    }

    fn switches(&self, ui: &mut Ui, camera: &mut Camera, shown: &mut Shown) {
        ui.separator();
        let zoom = egui::Slider::new(&mut camera.zoom, Camera::ZOOMS).logarithmic(true);
        ui.add(zoom.clamping(egui::SliderClamping::Edits).text("zoom"));
        ui.horizontal(|ui| {
            ui.checkbox(&mut camera.tours, "tour");
            ui.checkbox(&mut shown.tiles, "tiles");
            ui.checkbox(&mut shown.text, "text");
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut shown.particles, "particles");
            ui.checkbox(&mut shown.shapes, "debug shapes");
        });
        ui.separator();
        let most = self.census.into_iter().fold(1, usize::max);
        egui::ScrollArea::vertical()
            .max_height(116.0)
            .show(ui, |ui| {
                egui::Grid::new("kinds").show(ui, |ui| {
                    for (kind, count) in Kind::ALL.into_iter().zip(self.census) {
                        ui.checkbox(&mut shown.kinds[kind as usize], format!("{kind:?}"));
                        let bar = egui::ProgressBar::new(count as f32 / most as f32);
                        ui.add(bar.desired_width(100.0).text(count.to_string()));
                        ui.end_row();
                    }
                });
            });
    }

    /// The whole island, with a frame around what the camera sees. A click moves the camera.
    fn map(&self, ui: &mut Ui, island: &Island, camera: &mut Camera) {
        let image = egui::Image::new((self.map.id(), MAP_SIZE));
        let response = ui.add(image.sense(Sense::click_and_drag()));
        let middle = Vec2::from_array(response.rect.center().into());
        let scale = response.rect.width() / (2.0 * REACH.x as f32 * TILE);
        if let Some(pointer) = response.interact_pointer_pos() {
            camera.tours = false;
            camera.move_to((Vec2::from_array(pointer.into()) - middle) / scale);
        }
        let on_map = |at: Vec2| egui::Pos2::from((middle + at * scale).to_array());
        let painter = ui.painter_at(response.rect);
        for village in &island.villages {
            painter.circle_filled(on_map(village.center), 2.0, Color32::from_rgb(220, 70, 50));
        }
        let seen = egui::Rect::from(camera.corners(0.0).map(on_map));
        painter.rect_stroke(seen, 0.0, (1.0, Color32::WHITE), egui::StrokeKind::Middle);
    }
}

/// Dragging and scrolling outside the windows move the camera.
fn steer(ui: &mut Ui, camera: &mut Camera) {
    let world = ui.interact(ui.max_rect(), ui.scope_id().with("world"), Sense::drag());
    if world.dragged() {
        let pixels = Vec2::from_array(world.drag_delta().into()) * ui.pixels_per_point();
        camera.tours = false;
        camera.move_to(camera.center - pixels / camera.zoom);
    }
    if world.hovered() {
        camera.zoom_by(ui.input(|it| it.zoom_delta() * (it.smooth_scroll_delta.y / 300.0).exp()));
    }
}

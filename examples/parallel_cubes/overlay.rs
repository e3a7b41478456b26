//! The figures and the keys, drawn over the picture.

use std::time::{Duration, Instant};

use command_buffer::gl::FrameStats;

use crate::gl_app::Work;
use crate::settings::Settings;

/// The last frame's figures.
#[derive(Default)]
pub struct Figures {
    pub visible: usize,
    pub cull: Duration,
    pub work: Work,
    stats: FrameStats,
    frame: Duration,
    last_end: Option<Instant>,
}

impl Figures {
    pub fn end_frame(&mut self, stats: &FrameStats) {
        self.stats = *stats;
        self.frame = self
            .last_end
            .replace(Instant::now())
            .map_or(Duration::ZERO, |end| end.elapsed());
    }
}

pub fn show(ui: &egui::Ui, settings: &Settings, figures: &Figures) {
    let on_off = |on: bool| if on { "on" } else { "off" }.to_owned();
    let ms = |time: Duration| format!("{:.2} ms", time.as_secs_f64() * 1e3);
    let rows: [(&str, &str, String); 14] = [
        ("P", "parallel", on_off(settings.parallel)),
        ("+ -", "grid", format!("{0} x {0} x {0}", settings.grid)),
        ("[ ]", "threads", settings.threads.to_string()),
        (
            "D",
            "draw with",
            format!("{:?}", settings.draw).to_lowercase(),
        ),
        (
            "F",
            "frames in flight",
            settings.frames_in_flight.to_string(),
        ),
        ("V", "validation", on_off(settings.validation)),
        ("", "visible cubes", figures.visible.to_string()),
        ("", "commands", figures.work.commands.to_string()),
        ("", "draw calls", figures.stats.draw_calls.to_string()),
        ("", "cull", ms(figures.cull)),
        ("", "record", ms(figures.work.record)),
        ("", "sort", ms(figures.work.sort)),
        ("", "submit", ms(figures.work.submit)),
        ("", "frame", ms(figures.frame)),
    ];
    egui::Window::new("parallel cubes")
        .default_pos([8.0, 8.0])
        .resizable(false)
        .show(ui.ctx(), |ui| {
            egui::Grid::new("figures").show(ui, |ui| {
                for (keys, name, value) in rows {
                    ui.strong(keys);
                    ui.label(name);
                    ui.monospace(value);
                    ui.end_row();
                }
            });
        });
}

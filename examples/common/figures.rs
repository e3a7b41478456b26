//! A panel of keys, settings and the last frame's figures, for the GL examples that want one.

use std::time::Duration;

use command_buffer::gl::FrameStats;
use web_time::Instant;

use crate::gl_app::Work;

/// The keys that change a value, its name, and the value.
pub type Row = (&'static str, &'static str, String);

/// The last frame's figures.
#[derive(Default)]
pub struct Figures {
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

    /// Shows the example's own rows, then the figures, then a message if there is one.
    pub fn show(&self, ui: &egui::Ui, title: &str, rows: &[Row], message: Option<&str>) {
        let figures: [Row; 6] = [
            ("", "commands", self.work.commands.to_string()),
            ("", "draw calls", self.stats.draw_calls.to_string()),
            ("", "record", milliseconds(self.work.record)),
            ("", "sort", milliseconds(self.work.sort)),
            ("", "submit", milliseconds(self.work.submit)),
            ("", "frame", milliseconds(self.frame)),
        ];
        egui::Window::new(title)
            .default_pos([8.0, 8.0])
            .default_width(220.0)
            .resizable(false)
            .show(ui.ctx(), |ui| {
                egui::Grid::new("figures").show(ui, |ui| {
                    for (keys, name, value) in rows.iter().chain(&figures) {
                        ui.strong(*keys);
                        ui.label(*name);
                        ui.monospace(value);
                        ui.end_row();
                    }
                });
                if let Some(message) = message {
                    ui.colored_label(ui.visuals().warn_fg_color, message);
                }
            });
    }
}

pub fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}

//! The live figures, and the plot of frame times.

use std::collections::VecDeque;
use std::time::Duration;

use command_buffer::gl::FrameStats;
use egui::{Color32, Pos2, RichText, Sense, Ui};
use web_time::Instant;

use crate::common::Report;
use crate::render::Cost;

const FRAMES_PLOTTED: usize = 120;

/// The lines of the plot, in the order of a [`Sample`].
const LINES: [(&str, Color32); 6] = [
    ("frame", Color32::WHITE),
    ("animate", Color32::from_rgb(120, 220, 130)),
    ("record", Color32::from_rgb(250, 210, 90)),
    ("sort", Color32::from_rgb(250, 130, 110)),
    ("submit", Color32::from_rgb(110, 190, 250)),
    ("GPU", Color32::from_rgb(210, 150, 250)),
];

/// A frame's times in milliseconds. The GPU's is missing if the driver has no timers.
type Sample = [Option<f32>; LINES.len()];

/// What recent frames cost.
#[derive(Debug, Default)]
pub struct Figures {
    /// Of the latest frame.
    pub cost: Cost,
    stats: FrameStats,
    samples: VecDeque<Sample>,
    last_end: Option<Instant>,
    frames_recorded: u64,
}

impl Figures {
    /// Takes in the latest frame, and adds its figures to `report`.
    pub fn end_frame(&mut self, stats: &FrameStats, report: &mut Report) {
        let Cost {
            work, animate, gpu, ..
        } = self.cost;
        let frame = self
            .last_end
            .replace(Instant::now())
            .map(|last| last.elapsed());
        let record = work.record.saturating_sub(animate);
        let times = [
            frame,
            Some(animate),
            Some(record),
            Some(work.sort),
            Some(work.submit),
            gpu,
        ];
        if self.samples.len() == FRAMES_PLOTTED {
            self.samples.pop_front();
        }
        self.samples
            .push_back(times.map(|time| time.as_ref().map(Duration::as_secs_f32).map(|s| s * 1e3)));
        self.stats = *stats;
        self.frames_recorded += u64::from(self.cost.recorded);

        report.time("animate_ms", animate);
        if let Some(gpu) = gpu {
            report.time("gpu_ms", gpu);
        }
        report.set("frames_recorded", self.frames_recorded);
        report.set("fish_uploaded", self.cost.fish_uploaded);
        report.set("material_binds", self.cost.material_binds);
        report.set("stream_mode", format!("{:?}", self.cost.stream_mode));
    }

    /// Lays out the plot and the table.
    pub fn show(&self, ui: &mut Ui) {
        self.plot(ui);
        egui::Grid::new("times").min_row_height(0.0).show(ui, |ui| {
            for (line, (name, colour)) in LINES.into_iter().enumerate() {
                let time = self
                    .recent(line)
                    .map_or("no timer".to_owned(), |ms| format!("{ms:7.2} ms"));
                row(ui, RichText::new(name).color(colour), time);
            }
        });
        let stats = &self.stats;
        table(
            ui,
            "Counts",
            &[
                ("commands", self.cost.work.commands as u64),
                ("material binds", self.cost.material_binds as u64),
                ("draws recorded", stats.draws_recorded),
                ("draws issued", stats.draws_issued),
                ("draw calls", stats.draw_calls),
                ("state calls", stats.state_calls),
                ("state skipped", stats.state_calls_skipped),
                ("fish uploaded", self.cost.fish_uploaded as u64),
                ("bytes streamed", stats.bytes_streamed),
                ("fence waits", stats.fence_waits),
            ],
        );
        let causes = stats.call_causes.costliest().take(3);
        let causes: Vec<_> = causes
            .map(|(cause, calls)| (format!("{cause:?}"), calls))
            .collect();
        let rows: Vec<_> = causes
            .iter()
            .map(|(cause, calls)| (&**cause, *calls))
            .collect();
        table(ui, "What made the most calls", &rows);
    }

    /// The mean of a line's last few frames, which is steady enough to read.
    fn recent(&self, line: usize) -> Option<f32> {
        let times = self
            .samples
            .iter()
            .rev()
            .take(8)
            .filter_map(|sample| sample[line]);
        let count = times.clone().count();
        (count > 0).then(|| times.sum::<f32>() / count as f32)
    }

    /// The scale is logarithmic, from 0.01 ms to 1 s, since the times are so far apart.
    fn plot(&self, ui: &mut Ui) {
        let (response, painter) = ui.allocate_painter(egui::vec2(150.0, 70.0), Sense::hover());
        let area = response
            .on_hover_text("Each rule is ten times the one below, from 0.1 ms")
            .rect;
        let y =
            |ms: f32| area.bottom() - area.height() * ((ms.log10() + 2.0) / 5.0).clamp(0.0, 1.0);
        painter.rect_filled(area, 2.0, Color32::from_black_alpha(140));
        for ms in [0.1, 1.0, 10.0, 100.0] {
            painter.hline(area.x_range(), y(ms), (1.0, Color32::from_gray(50)));
        }
        for (line, (_, colour)) in LINES.into_iter().enumerate() {
            let point = |(age, sample): (usize, &Sample)| {
                Some(Pos2::new(
                    area.right() - area.width() * age as f32 / FRAMES_PLOTTED as f32,
                    y(sample[line]?),
                ))
            };
            painter.line(
                self.samples
                    .iter()
                    .rev()
                    .enumerate()
                    .filter_map(point)
                    .collect(),
                (1.0, colour),
            );
        }
    }
}

fn table(ui: &mut Ui, title: &str, counts: &[(&str, u64)]) {
    ui.collapsing(title, |ui| {
        egui::Grid::new(title).min_row_height(0.0).show(ui, |ui| {
            for &(name, count) in counts {
                row(ui, name.into(), format!("{count:8}"));
            }
        });
    });
}

fn row(ui: &mut Ui, name: RichText, value: String) {
    ui.label(name);
    ui.monospace(value);
    ui.end_row();
}

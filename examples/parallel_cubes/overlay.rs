//! The keys and settings, drawn over the picture with the figures.

use std::time::Duration;

use crate::figures::{Figures, Row, milliseconds};
use crate::settings::Settings;

/// What the last frame's cull found and took, and how long it was prepared for.
#[derive(Clone, Copy, Default)]
pub struct Cull {
    pub visible: usize,
    pub time: Duration,
    pub prepare: Duration,
}

pub fn show(ui: &egui::Ui, settings: &Settings, cull: Cull, figures: &Figures) {
    let on_off = |on: bool| if on { "on" } else { "off" }.to_owned();
    let rows: [Row; 10] = [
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
        ("W", "prepare on workers", on_off(settings.prepare)),
        ("V", "validation", on_off(settings.validation)),
        ("", "visible cubes", cull.visible.to_string()),
        ("", "cull", milliseconds(cull.time)),
        ("", "prepare", milliseconds(cull.prepare)),
    ];
    figures.show(ui, "parallel cubes", &rows, None);
}

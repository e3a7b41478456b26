//! The workloads that are parts of a game's frame, each with a scene and peers of its own.

mod characters;
#[path = "../../../examples/common/egui_painter/mod.rs"]
mod egui_painter;
mod shapes;
mod sprites;
mod stage;
mod ui;

use std::error::Error;

use crate::harness::Bench;

/// Races a workload under a title, with or without rasterising.
pub type Race = fn(&mut Bench, &str, bool) -> Result<(), Box<dyn Error>>;

/// Each workload's name, size and race.
pub const WORKLOADS: [(&str, usize, Race); 4] = [
    ("sprites", sprites::COUNT, sprites::race),
    ("shapes", shapes::COUNT, shapes::race),
    ("ui", ui::VERTICES, ui::race),
    ("characters", characters::DRAWS, characters::race),
];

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
use crate::traffic::Setting;
use crate::world;
use crate::world_growth;

/// Races a workload under a title, with or without rasterising.
pub type Race = fn(&mut Bench, &str, bool) -> Result<(), Box<dyn Error>>;

/// Each workload's name, size and race.
pub const WORKLOADS: [(&str, usize, Race); 9] = [
    ("sprites", sprites::COUNT, sprites::race),
    ("shapes", shapes::COUNT, shapes::race),
    ("ui", ui::VERTICES, ui::race),
    ("characters", characters::DRAWS, characters::race),
    (
        "world-moving",
        Setting::MOVING.scene.objects,
        |bench, title, rasterises| world::race(Setting::MOVING, bench, title, rasterises),
    ),
    (
        "world-still",
        Setting::STILL.scene.objects,
        |bench, title, rasterises| world::race(Setting::STILL, bench, title, rasterises),
    ),
    (
        "world-open",
        Setting::OPEN.scene.objects,
        |bench, title, rasterises| world::race(Setting::OPEN, bench, title, rasterises),
    ),
    (
        "world-churn",
        world_growth::CHURNED,
        world_growth::race_churn,
    ),
    ("world-size", world_growth::SIZED, world_growth::race_size),
];

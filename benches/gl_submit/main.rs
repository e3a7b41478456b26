//! Races record, sort and submit against hand-written GL renderers.
//!
//! | workload | what is compared |
//! | --- | --- |
//! | `crowd`, `town`, `unique` | ours, `loop`, `instanced` and `multi-draw`, on ever more meshes |
//! | `city` | the same on `town` ten times over |
//! | `materials` | the same where changing material is the cost |
//! | `table-materials` | that scene with one material, a table and an atlas |
//! | `merged`, `unmerged` | automatic instancing, on and off, and the loop |
//! | `constants` | the two kinds of per-draw constants, instancing, and a loop of each kind |
//! | `stream` | the five streaming modes, and the automatic choice |
//! | `prepared`, `prepared-total` | `city` prepared and `direct`: the GL thread alone, and all work |
//! | `static` | a million objects of which 1% move: kept in three ways, and recorded again |
//! | `sprites` | 20,000 y-sorted sprites from 200 images: ours, `by-hand` and `texture-each` |
//! | `shapes` | 20,000 polygons that commands carry, and the same copied once by hand |
//! | `ui` | a busy frame of egui, drawn by us and by `egui_glow` |
//! | `characters` | 200 skinned meshes in six views: ours, `by-hand` and `bind-each` |
//! | `world-moving`, `world-still` | `town` in a `World`, with all or 1% moving: ours, `multi-draw` and `binned` |
//! | `world-open` | the same for a million objects, of which two views see 5% and 10% |
//! | `world-churn`, `world-size` | a world after 10,000 frames and after 100; a million objects and a tenth |
//! | `create` | making meshes, at two counts |
//!
//! The first three also run as `town-plain`, with only the calls that glow has, and as `town-gl33`,
//! on a bare GL 3.3, which those from `sprites` to `world-size` do too.
//!
//! All run under Mesa's `GALLIUM_NOOP=1`, which leaves only the cost of the calls.
//! Unless the caller has set that, each runs again with real rasterising, as `town-raster` and so
//! on, and there the pictures are compared. Mesa reads its variables once, so each driver is a child
//! process. The run fails if a warm frame allocates.

mod by_hand;
mod game;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../../tests/support/heap.rs"]
#[allow(dead_code)]
mod heap;
mod one_material;
mod prepared;
mod renderer;
mod scene;
mod traffic;
mod warm_frame;
mod workloads;
mod world;
mod world_growth;

use std::error::Error;
use std::process::Command;
use std::{env, fs};

use harness::Bench;
use renderer::Renderer;
use serde_json::Value;
use workloads::{CREATED, WORKLOADS, Workload};

const NO_RASTERISING: &str = "GALLIUM_NOOP";
/// Tells a child the suffix of the driver that it is to run.
const CHILD: &str = "COMMAND_BUFFER_BENCH_DRIVER";
const RESULTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/bench/gl_submit.json");
const BARE_GL_3_3: [(&str, &str); 2] = [
    ("MESA_GL_VERSION_OVERRIDE", "3.3"),
    (
        "MESA_EXTENSION_OVERRIDE",
        "-GL_ARB_buffer_storage -GL_ARB_base_instance -GL_ARB_draw_indirect \
         -GL_ARB_multi_draw_indirect",
    ),
];

#[derive(Clone, Copy, PartialEq)]
enum Calls {
    All,
    Plain,
    Bare,
}

#[derive(Clone, Copy)]
struct Driver {
    calls: Calls,
    rasterises: bool,
}

impl Driver {
    fn all() -> impl Iterator<Item = Self> {
        let with = |rasterises| {
            [Calls::All, Calls::Plain, Calls::Bare].map(|calls| Self { calls, rasterises })
        };
        [false, true].into_iter().flat_map(with)
    }

    /// What follows the names of its workloads.
    fn suffix(self) -> String {
        let calls = match self.calls {
            Calls::All => "",
            Calls::Plain => "-plain",
            Calls::Bare => "-gl33",
        };
        format!("{calls}{}", if self.rasterises { "-raster" } else { "" })
    }

    /// The races that the command line wants of it.
    fn races(self, bench: &Bench) -> (Vec<(String, Workload)>, Vec<usize>) {
        let title = |name: &str| format!("{name}{}", self.suffix());
        let complete = self.calls == Calls::All;
        let frames = WORKLOADS
            .into_iter()
            .take(if complete { WORKLOADS.len() } else { 3 });
        let frames = frames.map(|workload| (title(workload.name), workload));
        (
            frames
                .filter(|(title, workload)| bench.wants(title, workload.scene.objects))
                .collect(),
            CREATED
                .into_iter()
                .filter(|&count| complete && bench.wants(&title("create"), count))
                .collect(),
        )
    }

    /// The same, of the workloads that are parts of a game's frame.
    fn game_races(self, bench: &Bench) -> Vec<(String, game::Race)> {
        let titled =
            game::WORKLOADS.map(|(name, n, race)| (format!("{name}{}", self.suffix()), n, race));
        (titled.into_iter())
            .filter(|(title, n, _)| self.calls != Calls::Plain && bench.wants(title, *n))
            .map(|(title, _, race)| (title, race))
            .collect()
    }

    fn run_here(self, mut bench: Bench) -> Result<(), Box<dyn Error>> {
        let (frames, creations) = self.races(&bench);
        for (title, workload) in frames {
            let renderer =
                Renderer::new(workload.scene, self.calls != Calls::Plain, self.rasterises)?;
            workload.race(&mut bench, &title, renderer)?;
        }
        for count in creations {
            workloads::race_creation(&mut bench, &format!("create{}", self.suffix()), count);
        }
        for (title, race) in self.game_races(&bench) {
            race(&mut bench, &title, self.rasterises)?;
        }
        bench.finish();
        Ok(())
    }

    fn run_in_child(self) -> Result<Vec<Value>, Box<dyn Error>> {
        let mut child = Command::new(env::current_exe()?);
        child.args(env::args_os().skip(1)).env(CHILD, self.suffix());
        child.envs((!self.rasterises).then_some((NO_RASTERISING, "1")));
        child.envs(
            BARE_GL_3_3
                .into_iter()
                .filter(|_| self.calls == Calls::Bare),
        );
        if !child.status()?.success() {
            return Err(format!("the workloads named *{} failed", self.suffix()).into());
        }
        Ok(serde_json::from_slice(&fs::read(RESULTS)?)?)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let bench = Bench::from_args("gl_submit");
    if let Some(driver) = Driver::all().find(|driver| env::var(CHILD) == Ok(driver.suffix())) {
        return driver.run_here(bench);
    }
    let may_rasterise = !env::var(NO_RASTERISING).is_ok_and(|value| value == "1");
    let mut rows = Vec::new();
    for driver in Driver::all().filter(|driver| may_rasterise || !driver.rasterises) {
        let (frames, creations) = driver.races(&bench);
        if frames.len() + creations.len() + driver.game_races(&bench).len() > 0 {
            rows.extend(driver.run_in_child()?);
        }
    }
    if rows.is_empty() {
        // It says that nothing matched.
        bench.finish();
    }
    Ok(fs::write(RESULTS, format!("{:#}\n", Value::from(rows)))?)
}

//! Races the `soft` backend against Mesa's llvmpipe, and against itself with other settings.
//!
//! A frame is timed from recording to the finished pixels. Both run on one thread for each core, or
//! on as many as `RAYON_NUM_THREADS` says; llvmpipe has the calling thread besides. An item is a
//! triangle in `small-triangles` and `interior`, and a pixel of one layer in `fill` and `blended`.

#[path = "../harness/mod.rs"]
mod harness;
mod llvmpipe;
mod ours;
mod scenes;

use std::time::{Duration, Instant};

use command_buffer::soft::{Backend, InstructionSet, Samples};
use command_buffer::{DrawKey, Layer, MaterialId, Priority, ViewId};
use glam::{Mat4, Vec3};

use harness::{Bench, Contestant, OURS};
use llvmpipe::Llvmpipe;
use ours::{Ours, Settings};
use scenes::{Scene, WORKLOADS};

const WARM_UP: Duration = Duration::from_millis(60);

trait Renderer {
    /// Records, sorts and submits a frame, and waits until one more frame is finished.
    fn draw(&mut self, time: f32);
    /// The last frame as RGBA, top row first.
    fn picture(&mut self) -> Vec<u8>;
}

/// The same keys for every contestant: by material, then front to back.
struct Keys {
    objects: Vec<(MaterialId, Vec3)>,
}

impl Keys {
    /// `materials` has an id for each of the scene's textures.
    fn new(scene: &Scene, materials: Vec<MaterialId>) -> Self {
        let materials = scene.objects.iter().map(|object| materials[object.texture]);
        Self {
            objects: materials.zip(scenes::centres(scene)).collect(),
        }
    }

    fn clear() -> DrawKey {
        DrawKey::custom(ViewId(0), Layer(0), Priority(0))
    }

    fn of_objects(&self, camera: Mat4) -> impl Iterator<Item = DrawKey> {
        self.objects.iter().map(move |&(material, centre)| {
            DrawKey::opaque(
                ViewId(0),
                Layer(0),
                material,
                (camera * centre.extend(1.0)).w,
            )
        })
    }
}

/// Two pictures agree if 99% of their pixels are within 8 levels of 255.
struct Picture(Vec<u8>);

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        let pixels = self
            .0
            .as_chunks::<4>()
            .0
            .iter()
            .zip(other.0.as_chunks::<4>().0);
        let unlike = pixels.filter(|(a, b)| (0..4).any(|i| a[i].abs_diff(b[i]) > 8));
        self.0.len() == other.0.len() && unlike.count() * 100 <= self.0.len() / 4
    }
}

fn contestant<'a>(name: &str, mut renderer: impl Renderer + 'a) -> Contestant<'a, f32, Picture> {
    Contestant::new(name, move |&time: &f32, clock| {
        // The timed frame ends a run, so that caches are warm, pipelines are full, and the
        // scheduler has spread the threads over the cores.
        let start = Instant::now();
        while start.elapsed() < WARM_UP {
            renderer.draw(time - 0.04);
        }
        renderer.draw(time - 0.02);
        clock.time(|| renderer.draw(time));
        Picture(renderer.picture())
    })
}

/// `ours`, then the same with one setting changed.
fn variants(threads: usize) -> Vec<(String, Settings)> {
    let best = Backend::new().instruction_set();
    let mut variants = Vec::new();
    let mut add = |name: &str, change: &dyn Fn(&mut Settings)| {
        let mut settings = Settings {
            threads,
            tile_size: 64,
            instruction_set: best,
            samples: Samples::One,
        };
        change(&mut settings);
        variants.push((name.to_lowercase(), settings));
    };
    add(OURS, &|_| {});
    add("ours-1-thread", &|it| it.threads = 1);
    for size in [16, 32, 128, 256, 512] {
        add(&format!("ours-tile-{size}"), &|it| it.tile_size = size);
    }
    add("ours-single-tile", &|it| it.tile_size = scenes::WIDTH);
    for set in InstructionSet::available().filter(|&set| set != best) {
        add(&format!("ours-{set:?}"), &|it| it.instruction_set = set);
    }
    add("ours-4-samples", &|it| it.samples = Samples::Four);
    variants
}

fn main() {
    let mut bench = Bench::from_args("raster");
    let asked = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|text| text.parse().ok());
    let threads = asked
        .or(std::thread::available_parallelism().ok())
        .map_or(1, usize::from);
    // SAFETY: nothing has started a thread yet.
    unsafe { llvmpipe::configure(threads) };
    println!(
        "{}x{} pixels, threads: {threads}",
        scenes::WIDTH,
        scenes::HEIGHT
    );
    for (workload, scene) in WORKLOADS {
        let scene = scene();
        if !bench.wants(workload, scene.items) {
            continue;
        }
        let mut contestants = vec![contestant("llvmpipe", Llvmpipe::new(&scene))];
        for (name, settings) in variants(threads) {
            let ours = contestant(&name, Ours::new(&scene, settings));
            contestants.push(if settings.samples == Samples::One {
                ours
            } else {
                ours.unchecked()
            });
        }
        bench.race(workload, scene.items, |rng| rng.f32(), contestants);
        if let Some(ns) = bench.ns(workload, scene.items, OURS) {
            println!(
                "  a frame of ours takes {:.2} ms",
                ns * scene.items as f64 / 1e6
            );
        }
    }
    bench.finish();
}

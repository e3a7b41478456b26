//! An island in 2D: tiles, 20,000 sprites from 200 images sorted by their feet, particles, text,
//! debug shapes and an egui interface, all in one command buffer and a handful of draw calls.
//!
//! Drag to move and scroll to zoom. `cargo run --release --example sprites -- --help`

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/egui_painter/mod.rs"]
mod egui_painter;
#[path = "../common/gl_app/mod.rs"]
mod gl_app;

mod art;
mod assets;
mod camera;
mod interface;
mod island;
mod noise;
mod record;

use std::process::ExitCode;

use clap::Parser;
use command_buffer::gl::{Backend, BeginPass, DrawBuffer, FrameStats};
use command_buffer::{PainterKey, Priority};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use assets::Assets;
use camera::Camera;
use common::{Report, Result, in_range, timed};
use gl_app::{App, Frame, GlFlags, Work};
use interface::Interface;
use island::Island;
use record::{Job, Scene, Shown};

/// A 2D island of tiles, sprites, particles, text and debug shapes, under an egui interface.
#[derive(Parser)]
#[command(name = "sprites")]
struct Args {
    #[command(flatten)]
    flags: GlFlags,

    /// How many sprites stand on the island
    #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = in_range(0..=1_000_000_usize))]
    sprites: usize,

    /// Pixels for each unit of the world, from 0.1 to 4
    #[arg(long, value_name = "X", default_value_t = 0.7, value_parser = in_range(Camera::ZOOMS))]
    zoom: f32,
}

fn main() -> ExitCode {
    common::main(|args: Args| {
        gl_app::run("sprites", &args.flags, |backend| Game::new(backend, &args))
    })
}

struct Game {
    assets: Assets,
    island: Island,
    camera: Camera,
    shown: Shown,
    interface: Interface,
    /// Seconds since the start.
    time: f32,
    pool: ThreadPool,
    buffer: DrawBuffer<PainterKey>,
}

impl Game {
    fn new(backend: &mut Backend, args: &Args) -> Result<Self> {
        let island = Island::new(args.flags.seed, args.sprites);
        let pool = ThreadPoolBuilder::new().num_threads(args.flags.thread_count());
        Ok(Self {
            assets: Assets::new(backend, args.flags.seed)?,
            camera: Camera::new(island.villages[0].center, args.zoom),
            shown: Shown::ALL,
            interface: Interface::new(backend, &island)?,
            island,
            time: 0.0,
            pool: pool.build()?,
            buffer: DrawBuffer::new(),
        })
    }
}

impl App for Game {
    fn frame(&mut self, backend: &mut Backend, frame: Frame) -> Result<Work> {
        self.time += frame.seconds;
        self.camera.advance(frame.seconds, frame.size);
        let (camera, shown) = (&mut self.camera, &mut self.shown);
        (self.interface).lay_out(backend, frame, &self.island, camera, shown)?;
        backend.update_buffer(self.assets.camera, &[self.camera.block()])?;

        let scene = Scene {
            assets: &self.assets,
            island: &self.island,
            camera: &self.camera,
            shown: &self.shown,
            time: self.time,
        };
        let buffer = &mut self.buffer;
        let (recorded, record) = timed(|| {
            buffer.clear();
            // The sea covers the whole picture, so the pass clears nothing.
            let pass = BeginPass::new(frame.target).uniforms(0, scene.assets.camera);
            buffer.add(PainterKey::custom(record::GROUND, Priority(0)), pass);
            self.pool.install(|| {
                (buffer.recorders(Job::COUNT).into_par_iter()).for_each(|mut recorder| {
                    let job = Job(recorder.number());
                    scene.record(&mut recorder, job);
                });
            });
            let key = PainterKey::custom(record::INTERFACE, Priority(0));
            self.interface.record(&mut buffer.recorder(), key)
        });
        recorded?;
        let ((), sort) = timed(|| buffer.sort());
        let (stats, submit) = timed(|| buffer.submit(backend));
        self.interface.work = Work {
            commands: stats.commands,
            record,
            sort,
            submit,
        };
        Ok(self.interface.work)
    }

    fn frame_ended(&mut self, stats: &FrameStats, report: &mut Report) {
        self.interface.stats = *stats;
        report.set("sprites", self.island.things.len());
        report.set("zoom", self.camera.zoom);
        report.set("camera_x", self.camera.center.x);
        report.set("sprite_images", self.assets.art.things.as_flattened().len());
    }

    /// The runner's own menu stays empty, and only lends its input.
    fn menu(&mut self, ui: &mut egui::Ui) {
        self.interface.input = Some(ui.input(|input| input.raw.clone()));
    }
}

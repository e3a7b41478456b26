//! A grid of spinning cubes, each showing the number of the thread that recorded it.
//!
//! One culling pass serves the shadow map and two cameras. Workers record and prepare the next frame
//! while this thread submits the last one, merged with a floor that was uploaded once.
//!
//! `cargo run --release --example parallel_cubes -- --help`
//!
//! In the window, keys change the same settings as the flags: `P` is `--serial`, `+` and `-` are
//! `--grid`, `[` and `]` are `--threads`, `D` is `--draw`, `F` is `--frames-in-flight`, `W` is
//! `--no-prepare`, and `V` is `--validate`.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/figures.rs"]
mod figures;
#[path = "../common/gl_app/mod.rs"]
mod gl_app;

mod assets;
mod floor;
mod mesh;
mod numbers;
mod overlay;
mod pipeline;
mod record;
mod scene;
mod settings;

use std::process::ExitCode;

use clap::Parser;
use command_buffer::gl::{Backend, FrameStats};
use glam::Vec3;
use winit::event::WindowEvent;

use assets::Assets;
use common::{OrbitCamera, Report, Result, timed};
use figures::Figures;
use floor::Floor;
use gl_app::{App, Frame, GlFlags, Work};
use overlay::Cull;
use pipeline::Pipeline;
use record::Request;
use settings::{Options, Settings};

/// Spinning cubes, culled once for three views and recorded on many threads.
#[derive(Parser)]
#[command(name = "parallel_cubes")]
struct Args {
    #[command(flatten)]
    flags: GlFlags,
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    common::main(|Args { flags, options }| {
        let settings = Settings::new(&flags, &options);
        gl_app::run("parallel cubes", &flags, |backend| {
            Cubes::new(backend, settings)
        })
    })
}

struct Cubes {
    settings: Settings,
    camera: OrbitCamera,
    /// Seconds since the start, as of the last frame asked for.
    time: f32,
    assets: Assets,
    floor: Floor,
    pipeline: Pipeline,
    cull: Cull,
    figures: Figures,
}

impl Cubes {
    fn new(backend: &mut Backend, settings: Settings) -> Result<Self> {
        let assets = Assets::new(backend)?;
        Ok(Self {
            settings,
            camera: OrbitCamera::new(Vec3::new(0.0, -1.8, 0.0), 39.0, 0.5, 0.33),
            time: 0.0,
            assets,
            floor: Floor::record(&assets),
            pipeline: Pipeline::start(backend, assets, settings.frames_in_flight)?,
            cull: Cull::default(),
            figures: Figures::default(),
        })
    }
}

impl App for Cubes {
    fn frame(&mut self, backend: &mut Backend, frame: Frame) -> Result<Work> {
        let Self {
            settings, assets, ..
        } = *self;
        backend.set_validation(settings.validation);
        if self.pipeline.frames_in_flight() != settings.frames_in_flight {
            let started = Pipeline::start(backend, assets, settings.frames_in_flight)?;
            std::mem::replace(&mut self.pipeline, started).stop(backend)?;
        }

        let request = || {
            self.time += frame.seconds;
            Request {
                settings,
                camera: self.camera.clone(),
                time: self.time,
                target: frame.target,
                size: frame.size,
            }
        };
        let work = self
            .pipeline
            .next_frame(backend, request, |backend, recording| {
                let (stats, submit) = timed(|| self.floor.submit_with(recording, backend));
                self.cull = Cull {
                    visible: recording.visible,
                    time: recording.cull,
                    prepare: recording.prepare,
                };
                Work {
                    commands: stats.commands,
                    record: recording.record,
                    sort: recording.sort,
                    submit,
                }
            })?;
        self.figures.work = work;
        Ok(work)
    }

    fn frame_ended(&mut self, stats: &FrameStats, report: &mut Report) {
        self.figures.end_frame(stats);
        report.time("cull_ms", self.cull.time);
        report.time("prepare_ms", self.cull.prepare);
        report.set("visible_cubes", self.cull.visible);
        report.set("retained_commands", self.floor.len());
        self.settings.report(report);
    }

    fn menu(&mut self, ui: &mut egui::Ui) {
        overlay::show(ui, &self.settings, self.cull, &self.figures);
    }

    fn key(&mut self, key: char) {
        self.settings.press(key);
    }

    fn event(&mut self, event: &WindowEvent) {
        self.camera.handle(event);
    }
}

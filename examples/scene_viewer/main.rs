//! A glTF 2.0 viewer. With no file it shows a town of thousands of meshes.
//!
//! `import` and `town` make a `Model`, `scene` poses it, and `renderer` draws it. Start there.
//!
//! `cargo run --release --example scene_viewer -- [FILE] [--help]`
//!
//! # Lighting
//!
//! The file's directional, point and spot lights follow their nodes, and use the units and falloff
//! curves of `KHR_lights_punctual`. They replace the viewer's sun and half of its sky light. With
//! `--copies`, each copy is lit by its own lights. Every pixel evaluates every light, so hundreds
//! of lights are slow.
//!
//! The exposure is measured on the model's surfaces over the whole animation, so a file looks the
//! same whether a lamp has 5 candela or 50,000. A white surface gains its illuminance times the
//! exposure, up to one half, and higher values are compressed towards 1. Emission ignores the
//! exposure.
//!
//! # Stationary objects
//!
//! `--gpu-culling` needs GL 4.3 or GLES 3.1, and a storage block that is large enough for all
//! stationary opaque objects. Otherwise it acts as `--static`. `R` does not reload the culling
//! shader. With either flag, opaque objects of one mesh are not sorted by depth, so coplanar ones
//! may show differently.
//!
//! `--stats` also writes `objects` (before culling), `meshes`, `lights` and `exposure`. Those two
//! flags add `culling`, `static_objects` and `static_shown` (after culling, in both views
//! together), and `--fly` adds `districts_streamed`. Each streaming step happens at a fixed frame,
//! so every flight gives the same pictures.
//!
//! # Limits
//!
//! The viewer shows the default scene, or the first scene, or otherwise every node. Meshes without
//! normals are flat-shaded. It refuses a file that requires an unsupported extension, or that
//! exceeds 2,000,000 objects, 1,024 lights, 65,536 materials with their own textures, 2 GB of
//! decoded data or of meshes, 16,384 pixels along an image, or 16,777,216 elements in an accessor
//! without a buffer view.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/figures.rs"]
mod figures;
#[path = "../common/gl_app/mod.rs"]
mod gl_app;

mod animation;
mod cameras;
mod drawable;
mod exposure;
mod flight;
mod gpu_culling;
mod import;
mod item;
mod kept;
mod lights;
mod materials;
mod meshes;
mod model;
mod passes;
mod pose;
mod renderer;
mod scene;
mod shaders;
mod textures;
mod town;
mod util;

use std::cell::Cell;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use command_buffer::gl::{Backend, FrameStats};
use winit::event::WindowEvent;

use common::{OrbitCamera, Report, Result, in_range};
use figures::Figures;
use flight::Flight;
use gl_app::{App, Frame, GlFlags, Work};
use gpu_culling::GpuCulling;
use model::MAX_OBJECTS;
use renderer::{Method, Renderer};
use scene::Scene;
use shaders::Shaders;

const SHADER_FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scene_viewer/shaders");

/// Shows a glTF 2.0 model. Drag to orbit, and scroll to zoom.
#[derive(Parser)]
#[command(name = "scene_viewer")]
struct Args {
    /// A .gltf or .glb file [default: a generated town]
    file: Option<PathBuf>,

    /// Lay this many copies out on a grid
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = in_range(1..=MAX_OBJECTS))]
    copies: usize,

    /// Give each copy meshes of its own
    #[arg(long)]
    distinct: bool,

    /// Keep the objects in a world, and update only those that move
    #[arg(long = "static")]
    statics: bool,

    /// Cull the objects that stand still with a compute shader; without one, as --static
    #[arg(long)]
    gpu_culling: bool,

    /// Fly over an endless town that is streamed in and out, at this many metres a second
    #[arg(long, value_name = "SPEED", num_args = 0..=1, require_equals = true, default_missing_value = "40")]
    #[arg(value_parser = in_range(0.0..=10_000.0))]
    #[arg(conflicts_with_all = ["file", "copies", "distinct", "gpu_culling", "animation", "exposure", "shaders"])]
    fly: Option<f64>,

    /// The animation to play, counted from 0 [default: the first]
    #[arg(long, value_name = "N", value_parser = in_range(0..=usize::MAX))]
    animation: Option<usize>,

    /// The factor on the lux that the file's lights give [default: measured]
    #[arg(long, value_name = "FACTOR", value_parser = in_range(0.0..=1e12))]
    exposure: Option<f64>,

    /// Where the R key reads the shaders [default: the example's own folder]
    #[arg(long, value_name = "FOLDER")]
    shaders: Option<PathBuf>,

    #[command(flatten)]
    flags: GlFlags,
}

fn main() -> ExitCode {
    common::main(|args: Args| {
        if let Some(speed) = args.fly {
            return gl_app::run("scene viewer", &args.flags, |backend| {
                Flight::new(backend, &args.flags, speed as f32)
            });
        }
        let load = || -> Result<_> {
            let (model, warnings) = match &args.file {
                Some(path) => import::load(path)?,
                None => (town::generate(args.flags.seed), Default::default()),
            };
            Ok((
                Scene::new(model, args.copies, args.animation, args.exposure)?,
                warnings,
            ))
        };
        // A bad file opens no window. After a lost context the file is read again.
        let loaded = Cell::new(Some(load()?));
        gl_app::run("scene viewer", &args.flags, |backend| {
            let (scene, warnings) = loaded.take().map_or_else(load, Ok)?;
            let viewer = Viewer::new(backend, scene, &args)?;
            warnings
                .iter()
                .for_each(|warning| eprintln!("warning: {warning}"));
            Ok(viewer)
        })
    })
}

struct Viewer {
    scene: Scene,
    renderer: Renderer,
    shaders: Shaders,
    shader_folder: PathBuf,
    camera: OrbitCamera,
    paused: bool,
    /// Keys wait for the next frame, which has the backend.
    keys: Vec<char>,
    /// How the last reload went.
    message: Option<String>,
    figures: Figures,
}

impl Viewer {
    fn new(backend: &mut Backend, scene: Scene, args: &Args) -> Result<Self> {
        let objects = scene.model.objects.len() * scene.copies;
        let method = match (args.gpu_culling, args.statics) {
            (true, _) if GpuCulling::fits(backend, objects) => Method::CullOnGpu,
            (false, false) => Method::Record,
            _ => Method::Keep,
        };
        let mut shaders = Shaders::built_in(method == Method::Keep);
        let threads = args.flags.thread_count();
        let mut camera = cameras::framing(&scene.stage(), args.flags.size);
        if args.file.is_none() && args.copies == 1 {
            town::approach(&mut camera);
        }
        let renderer = Renderer::new(
            backend,
            &mut shaders,
            &scene,
            (method, args.distinct),
            threads,
        )?;
        Ok(Self {
            renderer,
            scene,
            shaders,
            shader_folder: args.shaders.clone().unwrap_or(SHADER_FOLDER.into()),
            camera,
            paused: false,
            keys: Vec::new(),
            message: None,
            figures: Figures::default(),
        })
    }

    fn reload(&mut self, backend: &mut Backend) {
        let folder = self.shader_folder.display();
        let message = match self.shaders.reload(backend, &self.shader_folder) {
            Ok(0) => format!("keeping the old shaders: there are none in {folder}"),
            Ok(_) => "reloaded the shaders".into(),
            Err(error) => format!("keeping the old shaders: {error}"),
        };
        eprintln!("{message}");
        self.message = Some(message);
    }
}

impl App for Viewer {
    fn frame(&mut self, backend: &mut Backend, frame: Frame) -> Result<Work> {
        for key in std::mem::take(&mut self.keys) {
            match (key, self.scene.playing()) {
                (' ', _) => self.paused = !self.paused,
                ('a', Some(playing)) => {
                    self.scene
                        .play((playing + 1) % self.scene.model.animations.len())?;
                    self.renderer.start_animation(backend, &self.scene)?;
                }
                ('f', _) => self.camera = cameras::framing(&self.scene.stage(), frame.size),
                ('r', _) => self.reload(backend),
                _ => {}
            }
        }
        self.figures.work = self
            .renderer
            .draw(backend, &self.scene, &self.camera, frame)?;
        if !self.paused {
            self.scene.advance(frame.seconds);
        }
        Ok(self.figures.work)
    }

    fn frame_ended(&mut self, stats: &FrameStats, report: &mut Report) {
        self.figures.end_frame(stats);
        report.set("objects", self.renderer.objects());
        report.set("meshes", self.renderer.meshes);
        report.set("lights", self.scene.lights.len());
        report.set("exposure", self.scene.exposure);
        report.set("animation", self.scene.playing());
        if let Some(statics) = self.renderer.static_figures() {
            report.set("static_objects", statics.objects);
            report.set("static_shown", statics.shown);
            report.set("culling", statics.culling);
        }
    }

    fn menu(&mut self, ui: &mut egui::Ui) {
        let animation = self
            .scene
            .playing()
            .map_or("none".into(), |index| index.to_string());
        let statics = self
            .renderer
            .static_figures()
            .map_or("off".into(), |statics| statics.shown.to_string());
        let rows = [
            ("A", "animation", animation),
            (
                "Space",
                "paused",
                if self.paused { "yes" } else { "no" }.into(),
            ),
            ("F", "frame the scene", String::new()),
            ("R", "reload shaders", String::new()),
            ("", "objects", self.renderer.objects().to_string()),
            ("", "meshes", self.renderer.meshes.to_string()),
            ("", "lights", self.scene.lights.len().to_string()),
            ("", "static drawn", statics),
        ];
        self.figures
            .show(ui, "scene viewer", &rows, self.message.as_deref());
    }

    fn key(&mut self, key: char) {
        self.keys.push(key);
    }

    fn event(&mut self, event: &WindowEvent) {
        self.camera.handle(event);
    }
}

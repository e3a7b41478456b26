//! `--fly`: a flight over an endless town, whose districts a loader thread streams in and out.

mod districts;
mod loader;

use command_buffer::ObjectKey;
use command_buffer::gl::{Backend, DrawBuffer, FrameStats, RowRange};
use glam::{Vec3, Vec3Swizzles, vec3};
use rayon::{ThreadPool, ThreadPoolBuilder};
use winit::event::WindowEvent;

use crate::cameras::{Camera, Stage};
use crate::common::{OrbitCamera, Report, Result, timed};
use crate::figures::Figures;
use crate::gl_app::{App, Frame, GlFlags, Work};
use crate::passes::{self, Passes};
use crate::scene::TO_SUN;
use crate::shaders::Shaders;
use crate::town::DISTRICT_SIDE;
use districts::Districts;

/// The way that it flies.
const HEADING: Vec3 = vec3(-0.28, 0.0, -0.96);
/// Half the size of the box around the camera's target that has shadows.
const LIT_HALF: Vec3 = vec3(300.0, 50.0, 300.0);

pub struct Flight {
    districts: Districts,
    shaders: Shaders,
    passes: Passes,
    camera: OrbitCamera,
    /// In metres a second.
    speed: f32,
    paused: bool,
    pool: ThreadPool,
    buffer: DrawBuffer<ObjectKey>,
    figures: Figures,
}

impl Flight {
    pub fn new(backend: &mut Backend, flags: &GlFlags, speed: f32) -> Result<Self> {
        let passes = Passes::new(backend)?;
        let mut camera = OrbitCamera::new(Vec3::ZERO, 230.0, 0.5, 0.62);
        camera.field_of_view = 35f32.to_radians();
        camera.zoom_range = 40.0..=280.0;
        Ok(Self {
            districts: Districts::new(backend, passes.instances, flags.seed)?,
            shaders: Shaders::built_in(true),
            passes,
            camera,
            speed,
            paused: false,
            pool: ThreadPoolBuilder::new()
                .num_threads(flags.thread_count())
                .build()?,
            buffer: DrawBuffer::new(),
            figures: Figures::default(),
        })
    }

    /// Moves on, and keeps the camera over the district at the origin.
    fn fly(&mut self, seconds: f32) -> Result {
        self.camera.target += HEADING * self.speed * seconds;
        let cells = (self.camera.target / DISTRICT_SIDE).round();
        if cells != Vec3::ZERO {
            self.camera.target -= cells * DISTRICT_SIDE;
            (self.districts).recenter(self.districts.middle + cells.xz().as_i64vec2())?;
        }
        Ok(())
    }
}

impl App for Flight {
    fn frame(&mut self, backend: &mut Backend, frame: Frame) -> Result<Work> {
        self.districts.advance(backend, &mut self.shaders)?;
        self.passes.begin_frame(backend, frame)?;
        let stage = Stage {
            center: self.camera.target,
            half: LIT_HALF,
            to_sun: Some(TO_SUN),
        };
        let none = RowRange::default();
        let cameras = Camera::sun_and_eye(&stage, &self.camera, frame.size, none, none);
        let (recorded, record) = timed(|| {
            self.buffer.clear();
            self.passes.record(&mut self.buffer, cameras, frame.target);
            let (world, views) = (&mut self.districts.world, passes::world_views(&cameras));
            self.pool
                .install(|| world.par_record(&views, &mut self.buffer.recorder()))
        });
        recorded?;
        let ((), sort) = timed(|| self.buffer.sort());
        let (stats, submit) = timed(|| self.buffer.submit(backend));
        self.figures.work = Work {
            commands: stats.commands,
            record,
            sort,
            submit,
        };
        self.fly(if self.paused { 0.0 } else { frame.seconds })?;
        Ok(self.figures.work)
    }

    fn frame_ended(&mut self, stats: &FrameStats, report: &mut Report) {
        self.figures.end_frame(stats);
        report.set("objects", self.districts.world.len());
        report.set("meshes", self.districts.meshes());
        report.set("districts_streamed", self.districts.streamed);
    }

    fn menu(&mut self, ui: &mut egui::Ui) {
        let rows = [
            (
                "Space",
                "paused",
                if self.paused { "yes" } else { "no" }.into(),
            ),
            ("", "objects", self.districts.world.len().to_string()),
            ("", "meshes", self.districts.meshes().to_string()),
            (
                "",
                "districts streamed",
                self.districts.streamed.to_string(),
            ),
        ];
        self.figures.show(ui, "scene viewer", &rows, None);
    }

    fn key(&mut self, key: char) {
        self.paused ^= key == ' ';
    }

    fn event(&mut self, event: &WindowEvent) {
        self.camera.handle(event);
    }
}

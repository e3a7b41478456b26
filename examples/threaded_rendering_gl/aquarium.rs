//! The application: each frame it records the scene, unless it is paused, and submits it.

use command_buffer::gl::{Backend, FrameStats};
use winit::event::WindowEvent;

use crate::assets::{reef, seabed::Floor};
use crate::common::{Report, Result, Size};
use crate::diver::Diver;
use crate::figures::Figures;
use crate::gl_app::{App, Frame, Work};
use crate::menu::{Controls, Menu};
use crate::render::{Moment, Renderer};
use crate::settings::{Args, Settings, name_of};
use crate::sim::{Rules, Simulation};
use crate::workers::Workers;

/// The fish example.
#[derive(Debug)]
pub struct Aquarium {
    controls: Controls,
    figures: Figures,
    simulation: Simulation,
    diver: Diver,
    renderer: Renderer,
    workers: Workers,
    seed: u64,
    time: f32,
    frames_until_pause: Option<u32>,
    /// What the renderer's buffers were recorded for. A pause replays them while this holds.
    recorded: Option<(Settings, Size)>,
}

impl Aquarium {
    /// Generates the scene and makes its GL resources.
    pub fn new(backend: &mut Backend, args: &Args) -> Result<Self> {
        let (seed, controls) = (args.flags.seed, Controls::new(args));
        let props = reef::scatter(seed);
        Ok(Self {
            simulation: Simulation::new(seed, rules(&args.settings), Floor::new(&props)),
            renderer: Renderer::new(backend, &props)?,
            workers: Workers::start(controls.threads)?,
            diver: Diver::new(args),
            figures: Figures::default(),
            controls,
            seed,
            time: 0.0,
            frames_until_pause: args.pause_at,
            recorded: None,
        })
    }

    /// Brings the simulation, the threads and the camera into line with the controls.
    fn obey_controls(&mut self, seconds: f32) -> Result {
        let controls = &mut self.controls;
        controls.paused |= self.frames_until_pause == Some(0);
        self.frames_until_pause = self
            .frames_until_pause
            .and_then(|frames| frames.checked_sub(1));
        if self.workers.count() != controls.threads {
            self.workers = Workers::start(controls.threads)?;
        }
        self.simulation
            .populate(controls.settings.schools, controls.settings.fish);
        if let Some(reset) = controls.reset.take() {
            self.simulation.reset(reset);
            self.recorded = None;
        }
        controls.school = controls
            .school
            .min(controls.settings.schools.saturating_sub(1));
        let followed = self
            .simulation
            .schools()
            .get(controls.school)
            .filter(|_| controls.following);
        let subject = followed.map(|school| school.bounds().0.into());
        self.diver.swim(seconds, subject, self.simulation.floor());
        Ok(())
    }
}

impl App for Aquarium {
    fn frame(&mut self, backend: &mut Backend, frame: Frame) -> Result<Work> {
        self.obey_controls(frame.seconds)?;
        let Controls {
            settings, paused, ..
        } = self.controls;
        let seconds = if paused { 0.0 } else { frame.seconds };
        self.time += seconds;
        let (camera, seed, time) = (&self.diver.camera, self.seed, self.time);
        let moment = Moment {
            settings,
            camera,
            frame,
            seed,
            time,
        };

        let mut cost = Default::default();
        if !paused || self.recorded != Some((settings, frame.size)) {
            self.simulation
                .prepare(seconds, rules(&settings), camera.eye());
            cost = self
                .renderer
                .record(backend, &self.workers, &mut self.simulation, &moment)?;
            self.recorded = Some((settings, frame.size));
        }
        self.renderer.submit(backend, &moment, &mut cost)?;
        if std::mem::take(&mut self.controls.log_frame) {
            self.renderer.log();
        }
        self.figures.cost = cost;
        Ok(cost.work)
    }

    fn frame_ended(&mut self, stats: &FrameStats, report: &mut Report) {
        self.figures.end_frame(stats, report);
        let Controls {
            settings,
            paused,
            threads,
            ..
        } = self.controls;
        report.set("fish", settings.schools * settings.fish);
        report.set("lights", settings.lights);
        report.set("threads", threads);
        report.set("paused", paused);
        report.set("volumetric", settings.volumetric);
        report.set("view", name_of(&settings.view));
    }

    fn menu(&mut self, ui: &mut egui::Ui) {
        let schools = self.simulation.schools_mut();
        Menu {
            controls: &mut self.controls,
            schools,
            figures: &self.figures,
        }
        .show(ui);
    }

    fn key(&mut self, key: char) {
        self.controls.press(key);
    }

    fn event(&mut self, event: &WindowEvent) {
        self.diver.camera.handle(event);
    }
}

fn rules(
    &Settings {
        roaming,
        avoidance,
        neighbours,
        ..
    }: &Settings,
) -> Rules {
    Rules {
        roaming,
        avoidance,
        neighbours,
    }
}

//! What the flags set and the keys change.

use clap::ValueEnum;

use crate::common::{Flags, Report, in_range};

const MAX_GRID: usize = 64;
const MAX_FRAMES_IN_FLIGHT: usize = 4;

/// How a cube's place reaches the shader. All three give the same picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DrawMode {
    /// A draw call for each cube, with constants carried in its command
    Constants,
    /// A draw call for each cube, with an offset into one uniform buffer
    Offsets,
    /// Automatic instancing
    Instanced,
}

#[derive(clap::Args)]
pub struct Options {
    /// Cubes along each side of the grid
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = in_range(1..=MAX_GRID))]
    grid: usize,

    /// Cull, record and sort on one thread
    #[arg(long)]
    serial: bool,

    /// How the cubes are drawn
    #[arg(long, value_name = "MODE", value_enum, default_value_t = DrawMode::Instanced)]
    draw: DrawMode,

    /// Slots in the ring of frames; with 1, recording and submitting take turns
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = in_range(1..=MAX_FRAMES_IN_FLIGHT))]
    frames_in_flight: usize,

    /// Leave gathering the cubes to the GL thread
    #[arg(long)]
    no_prepare: bool,

    /// Turn the backend's validation on
    #[arg(long)]
    validate: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub seed: u64,
    pub grid: usize,
    pub parallel: bool,
    pub threads: usize,
    pub draw: DrawMode,
    pub frames_in_flight: usize,
    pub prepare: bool,
    pub validation: bool,
}

impl Settings {
    pub fn new(flags: &Flags, options: &Options) -> Self {
        Self {
            seed: flags.seed,
            grid: options.grid,
            parallel: !options.serial,
            threads: flags.thread_count(),
            draw: options.draw,
            frames_in_flight: options.frames_in_flight,
            prepare: !options.no_prepare,
            validation: options.validate,
        }
    }

    /// The number of threads that record.
    pub fn workers(&self) -> usize {
        if self.parallel { self.threads } else { 1 }
    }

    pub fn press(&mut self, key: char) {
        match key {
            'p' => self.parallel = !self.parallel,
            '+' | '=' => self.grid = (self.grid + 1).min(MAX_GRID),
            '-' => self.grid = (self.grid - 1).max(1),
            ']' => self.threads = (self.threads + 1).min(Flags::MAX_THREADS),
            '[' => self.threads = (self.threads - 1).max(1),
            'f' => self.frames_in_flight = self.frames_in_flight % MAX_FRAMES_IN_FLIGHT + 1,
            'w' => self.prepare = !self.prepare,
            'v' => self.validation = !self.validation,
            'd' => {
                self.draw = match self.draw {
                    DrawMode::Instanced => DrawMode::Constants,
                    DrawMode::Constants => DrawMode::Offsets,
                    DrawMode::Offsets => DrawMode::Instanced,
                }
            }
            _ => {}
        }
    }

    pub fn report(&self, report: &mut Report) {
        report.set("grid", self.grid);
        report.set("parallel", self.parallel);
        report.set("threads", self.threads);
        report.set("draw", format!("{:?}", self.draw).to_lowercase());
        report.set("frames_in_flight", self.frames_in_flight);
        report.set("prepare", self.prepare);
        report.set("validation", self.validation);
    }
}

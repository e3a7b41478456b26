//! Turns the flags into a decision: window or none, how many frames, and which files to write.

use std::path::PathBuf;

use web_time::Instant;
use winit::event_loop::EventLoop;

use super::output::check_writable;
use super::{Flags, Report, Result, Size, write_png};

/// The time step of a headless run, in seconds.
pub const FIXED_STEP: f32 = 1.0 / 60.0;

/// The longest time step in a window, so that a stall does not throw the scene forward.
const LONGEST_STEP: f32 = 0.1;

/// The length of a headless run with no `--frames`.
const SHORT_RUN: u32 = 60;

/// One run of an example: its clock, its frame count and the files it owes.
#[derive(Debug)]
pub struct Run {
    headless: bool,
    frames: Option<u32>,
    frames_begun: u32,
    last_frame: Option<Instant>,
    screenshot: Option<PathBuf>,
    stats: Option<PathBuf>,
}

impl Run {
    /// Checks the output paths and connects to the display.
    ///
    /// There is no event loop with `--headless`, or when there is no display. Such a run always
    /// ends, and if it was given nowhere to put its result it writes a PNG beside the program.
    pub fn start(flags: &Flags) -> Result<(Self, Option<EventLoop<()>>)> {
        let outputs = [&flags.screenshot, &flags.stats];
        outputs
            .into_iter()
            .flatten()
            .try_for_each(|path| check_writable(path))?;
        if flags.stats.is_some() && flags.stats == flags.screenshot {
            return Err("--screenshot and --stats name the same file".into());
        }

        let event_loop = if flags.headless { None } else { connect() };
        let headless = event_loop.is_none();
        let mut screenshot = flags.screenshot.clone();
        if headless && screenshot.is_none() && (flags.frames.is_none() || flags.stats.is_none()) {
            let path = std::env::current_exe()?.with_extension("png");
            check_writable(&path)?;
            screenshot = Some(path);
        }
        let run = Self {
            headless,
            frames: flags.frames.or(headless.then_some(SHORT_RUN)),
            frames_begun: 0,
            last_frame: None,
            screenshot,
            stats: flags.stats.clone(),
        };
        Ok((run, event_loop))
    }

    /// A run in a web page. With `--headless` it has a fixed step and no menu, as elsewhere.
    pub fn in_page(flags: &Flags) -> Result<Self> {
        if flags.screenshot.is_some() || flags.stats.is_some() {
            return Err("a web page cannot write the files of --screenshot and --stats".into());
        }
        Ok(Self {
            headless: flags.headless,
            frames: flags.frames.or(flags.headless.then_some(SHORT_RUN)),
            frames_begun: 0,
            last_frame: None,
            screenshot: None,
            stats: None,
        })
    }

    /// Whether it has a fixed step and takes no input.
    pub fn is_headless(&self) -> bool {
        self.headless
    }

    /// Counts a frame, and gives the seconds that it should advance the scene by.
    pub fn begin_frame(&mut self) -> f32 {
        self.frames_begun = self.frames_begun.saturating_add(1);
        match self.last_frame.replace(Instant::now()) {
            Some(last) if !self.headless => last.elapsed().as_secs_f32().min(LONGEST_STEP),
            _ => FIXED_STEP,
        }
    }

    /// Whether the frame begun last is the last of the run.
    pub fn is_over(&self) -> bool {
        self.frames
            .is_some_and(|frames| self.frames_begun >= frames)
    }

    /// Whether [`Run::save_screenshot`] will write anything.
    pub fn wants_screenshot(&self) -> bool {
        self.screenshot.is_some()
    }

    /// Writes RGBA pixels, top row first, if a screenshot is owed, and says where.
    pub fn save_screenshot(&self, size: Size, rgba: &[u8]) -> Result {
        if let Some(path) = &self.screenshot {
            write_png(path, size, rgba)?;
            println!("wrote the last frame to {}", path.display());
        }
        Ok(())
    }

    /// Writes the report, if `--stats` asked for it.
    pub fn save_stats(&self, report: &mut Report) -> Result {
        report.set("frames", self.frames_begun);
        self.stats
            .as_ref()
            .map_or(Ok(()), |path| report.write(path))
    }
}

fn connect() -> Option<EventLoop<()>> {
    EventLoop::new()
        .inspect_err(|error| {
            // winit puts its own source position in front of the cause.
            let text = error.to_string();
            let cause = text.split_once(": ").map_or(&*text, |(_, cause)| cause);
            println!(
                "no display, so running headless ({})",
                cause.trim_end_matches('.')
            );
        })
        .ok()
}

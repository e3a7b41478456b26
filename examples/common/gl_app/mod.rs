//! Runs a GL example, with a menu in a window or a web page, or headless.
//!
//! The example always draws into one off-screen target. In a window that target is then copied to
//! the screen and the menu is drawn over it, so a screenshot is the same picture in both modes.

mod open;
#[cfg(target_family = "wasm")]
mod page;
#[cfg_attr(target_family = "wasm", path = "canvas.rs")]
mod surface;
#[cfg(not(target_family = "wasm"))]
mod window;

use std::time::Duration;

use command_buffer::gl::{Backend, Format, FrameStats, Target, TargetDesc};
use web_time::Instant;
use winit::event::WindowEvent;

use crate::common::{Report, Result, Run, Size};
#[cfg(target_family = "wasm")]
pub use page::run;

/// A GL example.
pub trait App {
    /// Records, sorts and submits one frame. The runner ends it.
    fn frame(&mut self, backend: &mut Backend, frame: Frame) -> Result<Work>;

    /// Takes the backend's figures for the frame, and may add its own to `--stats`.
    fn frame_ended(&mut self, _stats: &FrameStats, _report: &mut Report) {}

    /// Lays out the menu. Never called when headless.
    fn menu(&mut self, _ui: &mut egui::Ui) {}

    /// A key was pressed; letters are in lower case. Escape closes the window.
    fn key(&mut self, _key: char) {}

    /// Any window event that the menu did not use.
    fn event(&mut self, _event: &WindowEvent) {}
}

/// What to draw.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// RGBA8, shown as it is written, with depth and stencil. The same handle in every frame.
    pub target: Target,
    /// The target's size, which is never empty.
    pub size: Size,
    /// How far to advance the scene.
    pub seconds: f32,
}

/// What a frame took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub commands: usize,
    pub record: Duration,
    pub sort: Duration,
    pub submit: Duration,
}

/// Makes a context as `flags` ask, calls `create` with it, and runs the result to its end.
#[cfg(not(target_family = "wasm"))]
pub fn run<A: App>(
    title: &str,
    flags: &crate::common::Flags,
    create: impl FnOnce(&mut Backend) -> Result<A>,
) -> Result {
    use command_buffer::gl::Api;

    let (run, event_loop) = Run::start(flags)?;
    if let Some(event_loop) = event_loop {
        return window::run(event_loop, title, flags, run, create);
    }
    let api = if flags.gles {
        Api::Gles(3, 0)
    } else {
        Api::Gl(3, 3)
    };
    let mut player = Player::new(Backend::headless(api)?, run, flags.size, create)?;
    while !player.run.is_over() {
        player.draw()?;
        player.end_frame();
    }
    player.finish()
}

/// The part of a run that is the same with a window and without.
struct Player<A> {
    app: A,
    backend: Backend,
    target: Target,
    size: Size,
    run: Run,
    report: Report,
    last_end: Instant,
    errors: u64,
    first_error: Option<String>,
}

impl<A: App> Player<A> {
    fn new(
        mut backend: Backend,
        run: Run,
        size: Size,
        create: impl FnOnce(&mut Backend) -> Result<A>,
    ) -> Result<Self> {
        let desc = TargetDesc::new(size.width, size.height);
        let target =
            backend.create_target(desc.color(Format::Rgba8).depth(Format::Depth24Stencil8))?;
        let mut report = Report::default();
        report.set("api", format!("{:?}", backend.capabilities().api));
        report.set("renderer", backend.capabilities().renderer.clone());
        let app = create(&mut backend)?;
        Ok(Self {
            app,
            backend,
            target,
            size,
            run,
            report,
            last_end: Instant::now(),
            errors: 0,
            first_error: None,
        })
    }

    fn draw(&mut self) -> Result {
        let (target, size) = (self.target, self.size);
        self.backend
            .resize_target(target, size.width, size.height)?;
        let seconds = self.run.begin_frame();
        let work = self.app.frame(
            &mut self.backend,
            Frame {
                target,
                size,
                seconds,
            },
        )?;
        self.report.set("commands", work.commands);
        self.report.time("record_ms", work.record);
        self.report.time("sort_ms", work.sort);
        self.report.time("submit_ms", work.submit);
        Ok(())
    }

    /// A faulty command spoils one frame, so the run goes on and fails at its end.
    fn end_frame(&mut self) {
        let stats = self.backend.end_frame().unwrap_or_else(|error| {
            self.first_error.get_or_insert_with(|| error.to_string());
            error.stats()
        });
        self.errors += stats.errors;
        let now = Instant::now();
        self.report
            .time("frame_ms", now - std::mem::replace(&mut self.last_end, now));
        self.report.set("draw_calls", stats.draw_calls);
        self.report.set("draws_issued", stats.draws_issued);
        self.report.set("draws_recorded", stats.draws_recorded);
        self.report.set("state_calls", stats.state_calls);
        self.report
            .set("state_calls_skipped", stats.state_calls_skipped);
        self.report.set("bytes_streamed", stats.bytes_streamed);
        self.app.frame_ended(&stats, &mut self.report);
    }

    fn finish(mut self) -> Result {
        if self.run.wants_screenshot() {
            self.run
                .save_screenshot(self.size, &self.backend.screenshot(self.target)?)?;
        }
        self.report.set("gl_errors", self.errors);
        self.run.save_stats(&mut self.report)?;
        match self.first_error {
            Some(first) => {
                Err(format!("{} GL errors in the run; the first: {first}", self.errors).into())
            }
            None => Ok(()),
        }
    }
}

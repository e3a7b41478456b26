//! The part of a run that is the same with a window and without.

use command_buffer::gl::{Backend, Format, Target, TargetDesc};
use web_time::Instant;

use super::{App, Frame, Inspector, Work};
use crate::common::{Report, Result, Run, Size};

/// Makes an example on a backend.
pub trait Create<A>: Fn(&mut Backend) -> Result<A> {}

impl<A, F: Fn(&mut Backend) -> Result<A>> Create<A> for F {}

pub struct Player<A> {
    pub app: A,
    pub target: Target,
    pub size: Size,
    pub run: Run,
    inspector: Inspector,
    report: Report,
    last_end: Instant,
    errors: u64,
    warnings: u64,
    first_error: Option<String>,
}

impl<A: App> Player<A> {
    pub fn new(
        backend: &mut Backend,
        run: Run,
        inspector: Inspector,
        size: Size,
        create: &impl Create<A>,
    ) -> Result<Self> {
        let mut report = Report::default();
        report.set("api", format!("{:?}", backend.capabilities().api));
        report.set("renderer", backend.capabilities().renderer.clone());
        Ok(Self {
            target: create_target(backend, size)?,
            app: create(backend)?,
            size,
            run,
            inspector,
            report,
            last_end: Instant::now(),
            errors: 0,
            warnings: 0,
            first_error: None,
        })
    }

    /// Starts the example again on another backend. The run goes on.
    pub fn restart(&mut self, backend: &mut Backend, create: &impl Create<A>) -> Result {
        self.target = create_target(backend, self.size)?;
        self.app = create(backend)?;
        Ok(())
    }

    pub fn draw(&mut self, backend: &mut Backend) -> Result {
        let seconds = self.run.begin_frame();
        if self.run.is_over() {
            self.inspector.capture(backend);
        }
        let work = self.advance(backend, seconds)?;
        self.report.set("commands", work.commands);
        self.report.time("record_ms", work.record);
        self.report.time("sort_ms", work.sort);
        self.report.time("submit_ms", work.submit);
        Ok(())
    }

    fn advance(&mut self, backend: &mut Backend, seconds: f32) -> Result<Work> {
        let (target, size) = (self.target, self.size);
        backend.resize_target(target, size.width, size.height)?;
        let frame = Frame {
            target,
            size,
            seconds,
        };
        self.app.frame(backend, frame)
    }

    /// A faulty command spoils one frame, so the run goes on and fails at its end.
    pub fn end_frame(&mut self, backend: &mut Backend) {
        let ended = backend.end_frame();
        if backend.is_lost() && !self.run.is_headless() {
            // The next frame starts again.
            return;
        }
        let stats = ended.unwrap_or_else(|error| {
            self.first_error.get_or_insert_with(|| error.to_string());
            error.stats()
        });
        self.errors += stats.errors;
        self.warnings += stats.warnings;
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

    pub fn finish(mut self, backend: &mut Backend) -> Result {
        if self.run.wants_screenshot() {
            self.run
                .save_screenshot(self.size, &backend.screenshot(self.target)?)?;
        }
        if self.inspector.needs_a_frame() {
            // Nobody knew which frame was the last, so one more is drawn.
            self.inspector.capture(backend);
            self.advance(backend, 0.0)?;
            self.end_frame(backend);
        }
        self.inspector.save()?;
        self.report.set("gl_errors", self.errors);
        self.report.set("warnings", self.warnings);
        self.run.save_stats(&mut self.report)?;
        match self.first_error {
            Some(first) => {
                Err(format!("{} GL errors in the run; the first: {first}", self.errors).into())
            }
            None => Ok(()),
        }
    }
}

fn create_target(backend: &mut Backend, size: Size) -> Result<Target> {
    let desc = TargetDesc::new(size.width, size.height).color(Format::Rgba8);
    let target = backend.create_target(desc.depth(Format::Depth24Stencil8))?;
    backend.set_label(target, "screen")?;
    Ok(target)
}

//! Passes, and the end of a frame.

use super::Backend;
use crate::backend::CallCause;
use crate::gl::error::Result;
use crate::gl::objects::Bindings;
use crate::gl::plan::Pass;
use crate::gl::{Discard, FrameError, FrameStats, Rect, Target};
use core::mem;

impl Backend {
    /// Ends the last pass, and directs the draws that follow to another.
    pub(in crate::gl) fn begin_pass(
        &mut self,
        pass: Pass,
        viewport: Option<Rect>,
        bindings: &Bindings,
        is_repeated: bool,
    ) -> Result {
        self.interrupt();
        // A chain that begins its pass again, for its material's next, still needs the attachments.
        (self.frame.discard).take_if(|_| is_repeated);
        self.end_pass()?;
        self.planner.blame(CallCause::Pass);
        self.begin_captured_pass(pass.target);
        self.planner
            .state()
            .set_pass(Some(pass), viewport, bindings);
        Ok(())
    }

    pub(in crate::gl) fn pass_target(&mut self) -> Result<Target> {
        Ok(self.planner.state().pass()?.target)
    }

    pub(in crate::gl) fn discard_at_end_of_pass(&mut self, discard: Discard) {
        self.frame.discard = Some(discard);
    }

    /// Makes the discard that the pass asked for, unless its target is gone.
    fn end_pass(&mut self) -> Result {
        self.end_captured_pass();
        let Some(discard) = self.frame.discard.take() else {
            return Ok(());
        };
        let target = self.pass_target()?;
        match self.objects.targets.get(target) {
            Ok(_) => self.discard(discard),
            Err(_) => Ok(()),
        }
    }

    /// Ends the frame and its pass, and returns its statistics or its errors. Call it once a
    /// frame, after the last submit.
    pub fn end_frame(&mut self) -> Result<FrameStats, FrameError> {
        self.drop_command_state();
        self.submits.interrupted.clear();
        self.objects.reclaim_lent_buffers();
        self.objects.tables.end_frame();
        let steps: [fn(&mut Self) -> Result; 11] = [
            Self::end_pass,
            |it| it.with_gl(|gl, objects| objects.occlusions.end_frame(gl)),
            |it| it.with_gl(|gl, _| gl.close_debug_groups()),
            |it| it.with_gl(|gl, objects| objects.timers.end_frame(gl)),
            Self::advance_streaming,
            |it| it.with_gl(|gl, objects| objects.streams.end_frame(gl, &mut objects.timeline)),
            |it| it.driver.with_token(|gl| it.instances.end_frame(gl)),
            |it| it.driver.with_token(|gl| it.geometry.end_frame(gl)),
            |it| it.with_gl(|gl, objects| objects.staging.end_frame(gl)),
            |it| it.with_gl(|gl, _| gl.take_stray_error()),
            Self::poll_errors,
        ];
        for step in steps {
            if let Err(error) = step(self) {
                self.report(error);
                if self.is_lost() {
                    break;
                }
            }
        }
        self.planner.state().set_pass(None, None, &Bindings::NONE);
        let mut stats = mem::take(self.driver.stats());
        self.planner.take_stats(&mut stats);
        self.frame.mistakes.clear();
        let errors = mem::take(&mut self.frame.errors);
        stats.errors = errors.count();
        self.end_captures(stats);
        FrameError::check(errors, stats)
    }

    fn poll_errors(&mut self) -> Result {
        let polls = !self.frame.skips_error_poll;
        self.with_gl(|gl, _| match gl.validates() {
            true => gl.check().map(|()| gl.collect_driver_messages()),
            false if polls => gl.check(),
            false => Ok(()),
        })
    }

    /// Whether anything has run since [`end_frame`](Self::end_frame).
    #[cfg(all(feature = "window", not(target_family = "wasm")))]
    pub(in crate::gl) fn has_unended_frame(&mut self) -> bool {
        self.planner.take_stats(self.driver.stats());
        self.planner.state().pass().is_ok()
            || *self.driver.stats() != FrameStats::default()
            || self.frame.errors.count() > 0
    }
}

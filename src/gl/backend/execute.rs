//! Hands plans to the driver, and lends the token to calls that are not draws.

use super::Backend;
use crate::Site;
use crate::backend::BatchEnd;
use crate::batch::DrawArgs;
use crate::gl::driver::Current;
use crate::gl::error::{Error, Result};
use crate::gl::objects::Objects;
use alloc::vec::Vec;
use core::mem;

/// Gives the context up if a logger panics over the driver's errors. The others would go unreported,
/// and the frame would seem to have been drawn.
struct PanicGuard<'a>(&'a mut Backend);

impl Drop for PanicGuard<'_> {
    fn drop(&mut self) {
        self.0.driver.mark_lost();
    }
}

impl Backend {
    /// Executes all that is pending, but for the open batch.
    #[inline(always)]
    pub(super) fn execute_plan(&mut self) {
        if self.planner.has_plan() {
            self.execute();
        }
    }

    fn execute(&mut self) {
        log::trace!(target: "command_buffer::gl::plan", "\n{}", self.planner.finish());
        let mut failures = Vec::new();
        let executed = self.driver.with_token(|gl| {
            let plan = self.planner.finish();
            if !plan.draws.is_empty() {
                self.instances.send(gl)?;
                self.geometry.send(gl)?;
            }
            // If the commands cannot be uploaded, each draw gets a call of its own.
            let commands = (plan.ops.has_indirect_draws()).then(|| {
                self.objects
                    .staging
                    .upload(gl, DrawArgs::as_bytes(plan.draws))
                    .ok()
            });
            gl.alive()?;
            let tables = &self.objects.attachment_states;
            // SAFETY: the planner has checked each draw against the buffers that it has bound, and
            // instances and geometry are counted as they are written. Whatever deletes an object or
            // changes GL's state first calls `interrupt`, after which the planner binds everything anew.
            unsafe { gl.execute(plan, commands.flatten(), tables, &mut failures) };
            self.planner.clear();
            Ok(())
        });
        if let Err(error) = executed {
            self.planner.discard(&mut self.objects);
            self.report(error);
        }
        if !failures.is_empty() {
            self.report_driver_errors(failures);
        }
    }

    #[cold]
    fn report_driver_errors(&mut self, failures: Vec<(Error, Option<Site>)>) {
        self.planner.state().mark_stale();
        let guard = PanicGuard(self);
        for (error, site) in failures {
            guard.0.report_at(error, site);
        }
        mem::forget(guard);
    }

    /// Ends the open batch, and executes all that is pending.
    #[inline]
    pub(super) fn flush(&mut self, reason: BatchEnd) {
        self.planner.batches().end(reason);
        self.execute_plan();
    }

    /// Comes before anything that may change GL's state or an object. It draws what is pending, and
    /// makes the next draw check and set all its state.
    pub(super) fn interrupt(&mut self) {
        self.flush(BatchEnd::Command);
        self.planner.state().mark_stale();
    }

    /// Runs `work` with the token, after all pending draws. It must run no code of the user's.
    pub(in crate::gl) fn with_gl<R>(
        &mut self,
        work: impl FnOnce(&mut Current<'_>, &mut Objects) -> Result<R>,
    ) -> Result<R> {
        self.interrupt();
        self.driver.with_token(|gl| work(gl, &mut self.objects))
    }

    /// As [`with_gl`](Self::with_gl), for work that asks for GL errors and must not be blamed for
    /// earlier ones. Asking waits for the driver.
    pub(in crate::gl) fn with_checked_gl<R>(
        &mut self,
        work: impl FnOnce(&mut Current<'_>, &mut Objects) -> Result<R>,
    ) -> Result<R> {
        let mut work = Some(work);
        let done = self.with_gl(|gl, objects| {
            gl.check()?;
            work.take().expect("it runs once")(gl, objects)
        });
        // An earlier error is reported first, for which the token must be given back.
        match (done, work) {
            (Err(earlier), Some(work)) => {
                self.driver.alive()?;
                self.report(earlier);
                self.with_gl(work)
            }
            (done, _) => done,
        }
    }

    /// For work that comes in every frame, and so asks for earlier errors only with validation on.
    pub(in crate::gl) fn with_validated_gl<R>(
        &mut self,
        work: impl FnOnce(&mut Current<'_>, &mut Objects) -> Result<R>,
    ) -> Result<R> {
        match self.planner.validates() {
            true => self.with_checked_gl(work),
            false => self.with_gl(work),
        }
    }
}

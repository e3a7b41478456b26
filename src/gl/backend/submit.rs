//! The start and the end of a submit, and of each command in it.

use super::Backend;
use crate::backend::diagnostics::Capture;
use crate::backend::{BatchEnd, BatchSpan, CallCause, Followers};
use crate::batch::{Trace, list::Turns};
use crate::gl::error::Result;
use crate::gl::plan::Repetition;
use crate::key::KeyFormat;
use crate::{Command, MaterialPass, Passes, Site, SliceCommand, SlicePairCommand};
use alloc::{boxed::Box, vec::Vec};
use core::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

impl Backend {
    /// A submit starts with the pass's state alone. If it comes from inside a command, that
    /// command's state is put aside until its end.
    pub(super) fn begin_submit(&mut self) {
        // Even a submit that draws nothing notices a lost context. `end_frame` reports it.
        drop(self.make_current());
        let site = self.planner.site();
        let interrupted = (site.is_some() || self.submits.lone_commands > 0).then(|| {
            self.planner.state().take_unused();
            (
                site,
                self.planner.state().save(),
                *self.planner.repetition(),
            )
        });
        self.drop_command_state();
        self.submits.interrupted.push(interrupted);
        self.planner.batches().trace(Trace::begin_submit);
        self.capture().into_iter().for_each(Capture::begin_submit);
        self.planner.reset_key_checks();
        *self.planner.repetition() = Repetition::default();
    }

    #[inline]
    pub(super) fn bind_material(&mut self, name: Option<MaterialPass>) -> Passes {
        self.warn_of_unused_state();
        let pass = name.and_then(|name| self.objects.materials.get_in_order(name));
        self.planner.state().set_material(name, pass);
        let continues = pass.is_some_and(|pass| pass.continues);
        self.planner.note_pass(continues);
        self.frame.deferred_clears.clear();
        match continues {
            true => Passes::More,
            false => Passes::Done,
        }
    }

    /// A command is about to run. Unless it `may_defer`, it finds the earlier draws made.
    #[inline(always)]
    pub(super) fn enter(&mut self, site: Site, may_defer: bool) {
        if self.planner.state().has_overrides() {
            self.warn_of_unused_state();
            self.planner.state().drop_overrides();
        }
        self.planner.set_site(Some(site));
        self.planner
            .batches()
            .trace(|trace| trace.enter(site.index()));
        self.submits.may_defer = may_defer;
        if self.planner.inspects() {
            self.planner.inspect_command(site);
            self.warn_for_planner();
        }
        if !may_defer {
            // Only a batch of instances or geometry stays open, since the command may add to it.
            if self.planner.has_stored_batch() {
                self.planner.batches().end(BatchEnd::Command);
            }
            self.execute_plan();
        }
    }

    /// Runs the commands that follow one of their own type, as the submit would, but with no dispatch for
    /// each and with their packets fetched in time. Returns how many it ran.
    #[inline]
    pub(in crate::gl) fn run_followers<C: Command<Self>>(
        &mut self,
        followers: Followers<'_, C>,
    ) -> usize {
        // Any crate can call a `FOLLOW`, and no draw may wait while its code runs.
        if !self.submits.may_defer {
            return 0;
        }
        let format = self.key_format();
        followers.take_while(usize::MAX, |position, command| {
            self.enter(followers.site(position).with_format(format), true);
            command.execute(self);
            true
        })
    }

    /// The format of the running submit's keys.
    #[inline(always)]
    pub(super) fn key_format(&self) -> &'static KeyFormat {
        (self.planner.site()).map_or(&KeyFormat::NUMBER, |site| site.format())
    }

    pub(super) fn end_submit(&mut self) {
        // The guard ends the submit even if a logger panics.
        let guard = SubmitGuard(self);
        guard.0.drop_command_state();
    }

    /// Ends a submit with no GL call and no code of the user's, since a panic may be unwinding.
    pub(super) fn leave_submit(&mut self) {
        let (site, saved, repetition) = match self.submits.interrupted.pop().flatten() {
            Some((site, saved, repetition)) => (site, Some(saved), repetition),
            None => Default::default(),
        };
        *self.planner.repetition() = repetition;
        self.submits.may_defer = false;
        self.planner.batches().trace(Trace::end_submit);
        self.capture().into_iter().for_each(Capture::end_submit);
        self.planner.reset_key_checks();
        self.planner.set_site(site);
        let state = self.planner.state();
        state.take_unused();
        state.set_material(None, None);
        if let Some(saved) = saved {
            state.restore(&saved, &self.objects.materials);
        }
    }

    /// Draws what is pending, and drops the material and the state that commands have set.
    pub(super) fn drop_command_state(&mut self) {
        self.submits.may_defer = false;
        self.flush(BatchEnd::Submit);
        self.planner.blame(CallCause::Submit);
        self.bind_material(None);
        self.planner.set_site(None);
    }

    pub(in crate::gl) fn turns(&mut self) -> &mut Turns {
        &mut self.submits.turns
    }

    /// Runs one command now, and returns its error instead of keeping it for the frame's end.
    pub fn run(&mut self, command: impl Command<Self>) -> Result {
        self.run_now(|backend| command.execute(backend))
    }

    /// As [`run`](Self::run), for a command with a trailing slice.
    pub fn run_slice<T: Copy + Send + Sync + 'static>(
        &mut self,
        command: impl SliceCommand<Self, T>,
        items: &[T],
    ) -> Result {
        self.run_now(|backend| command.execute(items, backend))
    }

    /// As [`run`](Self::run), for a command with two trailing slices.
    pub fn run_slices<T, U>(
        &mut self,
        command: impl SlicePairCommand<Self, T, U>,
        first: &[T],
        second: &[U],
    ) -> Result {
        self.run_now(|backend| command.execute_slices(first, second, backend))
    }

    fn run_now(&mut self, execute: impl FnOnce(&mut Self)) -> Result {
        self.flush(BatchEnd::Command);
        self.make_current()?;
        let earlier = mem::take(&mut self.frame.errors);
        let saved = self.planner.state().save();
        self.submits.lone_commands += 1;
        let outcome = catch_unwind(AssertUnwindSafe(|| execute(self)));
        self.submits.lone_commands -= 1;
        if self.planner.site().is_none() {
            self.warn_of_unused_state();
        }
        self.planner
            .state()
            .restore(&saved, &self.objects.materials);
        self.flush(BatchEnd::Submit);
        let errors = mem::replace(&mut self.frame.errors, earlier);
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
        errors.errors().first().cloned().map_or(Ok(()), Err)
    }

    /// Calls `submit`, and also returns the batches that its
    /// [`DrawInstance`](crate::gl::DrawInstance) and [`DrawGeometry`](crate::gl::DrawGeometry)
    /// commands made, for a [`FramePage`](crate::FramePage). The pixels are the same, but the submit is slower.
    /// [`capture_frame`](Self::capture_frame) shows more, with less code.
    ///
    /// If it submits several times, as in chunks, the commands are counted through. A prepared batch
    /// also ends with `Mesh` where a hidden object or the end of its list cuts it.
    ///
    /// ```
    /// # use command_buffer::{gl::*, FramePage};
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// # let mut buffer: DrawBuffer = DrawBuffer::new();
    /// let (_, batches) = backend.trace_batches(|backend| buffer.submit(backend));
    /// let mut page = FramePage::new("my game");
    /// page.add_traced("scene", buffer.inspect().commands(), &batches);
    /// let html = page.to_string();
    /// # Ok::<(), Error>(())
    /// ```
    pub fn trace_batches<R>(&mut self, submit: impl FnOnce(&mut Self) -> R) -> (R, Vec<BatchSpan>) {
        let outer = self.planner.batches().replace_trace(Some(Box::default()));
        let outcome = catch_unwind(AssertUnwindSafe(|| submit(self)));
        let trace = self
            .planner
            .batches()
            .replace_trace(outer)
            .unwrap_or_default();
        let result = outcome.unwrap_or_else(|panic| resume_unwind(panic));
        (result, trace.into_spans())
    }
}

struct SubmitGuard<'a>(&'a mut Backend);

impl Drop for SubmitGuard<'_> {
    fn drop(&mut self) {
        self.0.leave_submit();
    }
}

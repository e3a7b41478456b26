//! Sharing the context with other GL code.

use super::Backend;
use crate::gl::Disturbs;
use crate::gl::error::{Result, error};
use alloc::sync::Arc;

impl Backend {
    /// Makes the context current for code that is about to run, unless it is lost.
    pub(in crate::gl) fn make_current(&mut self) -> Result {
        self.driver.with_token(|_| Ok(()))
    }

    /// Runs other GL code, such as a UI painter: [`reset_state`](Self::reset_state) comes before
    /// it and [`invalidate`](Self::invalidate) after.
    pub fn with_foreign_gl<R>(&mut self, code: impl FnOnce() -> R) -> R {
        self.reset_state();
        // Nothing can refill the cache while `code` runs, and this way a panic in it does no harm.
        self.invalidate(Disturbs::ALL);
        code()
    }

    /// Hands glow to `code`, which may be a command of your own, and says what it will disturb.
    ///
    /// Pending draws are made first. Inside a pass its target and viewport are bound, and inside
    /// a material that material's state, if it is complete. `code` runs even if the context
    /// [is lost](Self::is_lost).
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// use glow::HasContext;
    ///
    /// // SAFETY: waiting for the GPU changes no state.
    /// unsafe { backend.with_glow(Disturbs::NOTHING, |gl| gl.finish()) };
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Safety
    ///
    /// `code` changes no more than `disturbs` says, and what it does with glow, now or through a
    /// clone, keeps to the contract of [`new`](Self::new).
    pub unsafe fn with_glow<R>(
        &mut self,
        disturbs: Disturbs,
        code: impl FnOnce(&Arc<glow::Context>) -> R,
    ) -> R {
        self.interrupt();
        // Code that needs no pass or no material is not at fault, and neither is it for a lost context.
        drop(self.update_state());
        self.execute_plan();
        drop(self.make_current());
        self.invalidate(disturbs);
        let result = code(self.driver.lend_glow());
        self.attempt(|_| Ok(()));
        result
    }

    /// Tells the backend that other code has changed GL's state, which it then sets anew.
    ///
    /// Inside a command, use [`with_glow`](Self::with_glow) instead, which first makes the draws
    /// that are pending. Here it is too late for them, and they fail.
    pub fn invalidate(&mut self, disturbed: Disturbs) {
        self.driver.forget(disturbed);
        self.objects.targets.assume_depth_written();
        self.planner.state().mark_stale();
        (self.objects.programs.values_mut())
            .filter(|program| program.object.is_adopted())
            .for_each(|program| program.constants.forget());
        if self.planner.has_plan() || self.planner.batches().open_mesh().is_some() {
            let (count, site) = self.planner.discard(&mut self.objects);
            // The other code may have made its own context current too.
            drop(self.make_current());
            if count > 0 {
                let error = error!(
                    InvalidUse,
                    "other GL code ran while {count} draws were pending; run it through `with_glow`"
                );
                self.report_at(error, site);
            }
        }
    }

    /// Leaves a known state for other GL code.
    ///
    /// | state | value |
    /// | --- | --- |
    /// | framebuffers | the window's |
    /// | program, vertex array, array, indirect and pixel buffers, samplers | none |
    /// | storage buffers and images that the backend has bound | none |
    /// | active texture unit | 0 |
    /// | blending, culling, depth, stencil and scissor tests, depth bias, dither, sRGB conversion, primitive restart | off |
    /// | depth clamp, alpha to coverage, wireframe, clip distances, attachments' own blending and masks | off |
    /// | clip depth; levels that textures show | -1 to 1; all |
    /// | write masks, winding, pixel store, values of disabled attributes | GL's defaults |
    /// | multisampling, shader point size, seamless cubes | on |
    /// | viewport, bound textures, uniform and copy buffers, functions of tests that are off | unspecified |
    pub fn reset_state(&mut self) {
        drop(self.with_gl(|gl, objects| {
            objects.textures.show_all_levels(gl);
            gl.reset();
            Ok(())
        }));
    }
}

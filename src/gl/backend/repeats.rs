//! Commands that do not draw, in a chain that runs for several passes of its material.

use super::Backend;
use crate::gl::error::Result;
use crate::gl::objects::{DepthContents, PassTurn};
use crate::gl::plan::Effect;
use crate::gl::{Clear, Discard};

impl Backend {
    /// Which of its material's passes the running command is in.
    pub(in crate::gl) fn pass_turn(&mut self) -> PassTurn {
        let site = self.planner.site();
        self.planner.repetition().turn(site)
    }

    /// Whether the running command has had this effect in an earlier pass, and is to skip it.
    pub(in crate::gl) fn is_done(&mut self, effect: Effect) -> bool {
        let site = self.planner.site();
        self.planner.repetition().is_done(effect, site)
    }

    /// Runs a [`Clear`] command. One that follows the chain's last draw waits for the last pass.
    pub(in crate::gl) fn clear(&mut self, clear: &Clear) -> Result {
        let (is_done, has_drawn) = (
            self.is_done(Effect::Clear),
            self.planner.repetition().has_drawn(),
        );
        if has_drawn && !self.pass_turn().is_last {
            self.interrupt();
            self.frame.deferred_clears.push(*clear);
            return Ok(());
        }
        match is_done && !has_drawn {
            true => Ok(()),
            false => self.clear_now(clear),
        }
    }

    pub(in crate::gl) fn clear_now(&mut self, clear: &Clear) -> Result {
        let target = self.pass_target()?;
        self.with_gl(|gl, objects| {
            (clear.apply(gl, objects.targets.get(target)?, &objects.textures))
                .map_err(|error| error.naming([objects.targets.named(target)]))?;
            if clear.has_depth() {
                (objects.targets).set_depth_contents(
                    &objects.textures,
                    target,
                    DepthContents::Written,
                );
            }
            Ok(())
        })
    }

    /// Later passes still need the attachments, so only the last discards them.
    pub(in crate::gl) fn discard(&mut self, discard: Discard) -> Result {
        let (target, is_last) = (self.pass_target()?, self.pass_turn().is_last);
        self.with_gl(|gl, objects| match is_last {
            true => {
                discard.apply(gl, objects.targets.get(target)?)?;
                if discard.has_depth() {
                    (objects.targets).set_depth_contents(
                        &objects.textures,
                        target,
                        DepthContents::Undefined,
                    );
                }
                Ok(())
            }
            false => Ok(()),
        })
    }

    /// A draw follows, so the clears that wait were not the chain's last commands.
    #[cold]
    pub(super) fn draw_in_repeated_chain(&mut self) {
        self.planner.repetition().note_draw();
        for clear in core::mem::take(&mut self.frame.deferred_clears) {
            self.attempt(|backend| backend.clear_now(&clear));
        }
    }
}

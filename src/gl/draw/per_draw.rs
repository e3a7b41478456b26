//! Neighbouring draws that each bring their own constants or uniform blocks.
//!
//! The first goes through the layers of state like any other. The rest replace the same parts, so
//! they go straight to the driver, and the layers are told only of the last. Where no two could
//! share a call anyway, they skip the queue too.

use crate::Command;
use crate::gl::parts::Parts;
use crate::gl::resource::buffer::BufferView;
use crate::gl::{Backend, Draw, With};
use crate::record::{Followers, Sender};
use core::mem;

/// After one loop has sent more draws than this that each changed state, it pays to issue the queue
/// before the next, and go on without it.
const LONE_DRAWS: usize = 32;

impl Backend {
    /// Does what `With::execute` would for as many commands as it can, and says how many.
    #[inline]
    pub(in crate::gl) fn draw_each_with<S: Command<Self>, D: Command<Self>>(
        &mut self,
        followers: Followers<'_, With<S, D>>,
    ) -> usize {
        // What the first has set, and its end has undone.
        let parts = self.layers.dirty;
        let simple =
            parts - (Parts::CONSTANTS | Parts::UNIFORMS) == Parts::NONE && self.may_follow();
        let (Some(Sender(send_state)), Some(Sender(send_draw)), true) =
            (S::__SEND, D::__SEND, simple)
        else {
            return 0;
        };
        let at_once = mem::take(&mut self.pending.stood_alone) && self.bypass_queue();
        if self.layers.dirty != parts {
            return 0;
        }
        let (mut last, mut lone_draws) = (None, 0);
        self.driver.set_gathering(!at_once);
        let taken = followers.take_while(
            usize::MAX,
            #[inline(always)]
            |_, command| {
                let calls = self.driver.stats.state_calls;
                self.pending.sent = Parts::NONE;
                let complete = send_state(&command.state, self) && self.pending.sent == parts;
                last = Some(complete.then_some(&command.state));
                lone_draws += 1;
                if self.driver.stats.state_calls == calls {
                    lone_draws = 0;
                    self.driver.set_gathering(true);
                }
                complete && send_draw(&command.draw, self)
            },
        );
        self.pending.stood_alone = lone_draws > LONE_DRAWS;
        self.driver.set_gathering(false);
        match last {
            None => {}
            Some(None) => self.layers.dirty |= Parts::STALE,
            Some(Some(state)) => {
                state.execute(self);
                self.layers.count_as_set(parts);
                self.layers.restore();
            }
        }
        taken
    }

    /// Issues the queue, unless that would cut an upload short, and says whether GL may be called.
    fn bypass_queue(&mut self) -> bool {
        if self.pending.instances.is_collecting() {
            return false;
        }
        self.issue();
        self.driver.still_current().is_ok()
    }

    #[inline(always)]
    pub(in crate::gl) fn send_constants(&mut self, words: &[u32]) -> bool {
        self.pending.sent |= Parts::CONSTANTS;
        let Some(Ok(program)) = self
            .pending
            .program
            .map(|program| self.resources.programs.get_mut(program.0))
        else {
            return false;
        };
        program
            .constants
            .set(&mut self.driver, words, &program.label)
            .is_ok()
    }

    #[inline(always)]
    pub(in crate::gl) fn send_uniforms(&mut self, slot: u32, view: BufferView) -> bool {
        let (resources, slot) = (&self.resources, slot as usize);
        let Some(Ok(program)) = self
            .pending
            .program
            .map(|program| resources.programs.get(program.0))
        else {
            return false;
        };
        let Some(&size) = program.block_sizes.get(slot) else {
            return false;
        };
        self.pending.sent |= Parts::uniforms(slot);
        !program.needs.has(Parts::uniforms(slot))
            || (resources.buffers.source(view, resources.timeline.open()))
                .and_then(|span| self.driver.bind_uniforms(slot, span, size))
                .is_ok()
    }

    #[inline(always)]
    pub(in crate::gl) fn send_draw(&mut self, draw: &Draw) -> bool {
        let Some(args) = self.locate(draw) else {
            return false;
        };
        self.driver.stats.draws_recorded += 1;
        self.driver.stats.draws_issued += 1;
        self.driver.send_draw(args);
        true
    }
}

//! A chain runs again for each pass of its material. This keeps track of that, so that its clears and
//! dispatches happen as often as the chain means them to.
//!
//! One that lies between two draws serves the second, and so is needed in each pass. Otherwise it
//! runs once.

use crate::Site;
use crate::gl::objects::PassTurn;

/// A kind of command that does harm when it is repeated.
#[derive(Clone, Copy)]
pub enum Effect {
    Clear,
    Dispatch,
}

#[derive(Clone, Copy, Default)]
pub struct Repetition {
    /// Whether another pass follows the one that is bound.
    has_more: bool,
    /// The index of the command that has run for an earlier pass.
    repeated: Option<usize>,
    /// Whether the chain has drawn in this pass.
    has_drawn: bool,
    /// For each effect, whether it has come after a draw in this pass.
    follows_draw: [bool; 2],
    /// For each effect, whether it has come between two draws.
    parts_draws: [bool; 2],
}

impl Repetition {
    /// A pass is bound, after the command at `site` has run.
    #[inline(always)]
    pub fn bind(&mut self, continues: bool, site: impl FnOnce() -> Option<Site>) {
        if self.is_active() || continues {
            *self = Self {
                has_more: continues,
                repeated: site().filter(|_| self.has_more).map(|site| site.index()),
                parts_draws: self.parts_draws.map(|parts| parts && self.has_more),
                ..Self::default()
            };
        }
    }

    /// Whether the bound pass is one of several that a command has run or will run for.
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.has_more || self.repeated.is_some()
    }

    pub fn turn(&self, site: Option<Site>) -> PassTurn {
        PassTurn {
            is_first: self.repeated.is_none() || self.repeated != site.map(|site| site.index()),
            is_last: !self.has_more,
        }
    }

    pub fn has_drawn(&self) -> bool {
        self.has_drawn
    }

    pub fn note_draw(&mut self) {
        self.has_drawn = true;
        self.parts_draws =
            [0, 1].map(|effect| self.parts_draws[effect] || self.follows_draw[effect]);
    }

    /// Notes a command, and says whether it has had its effect in an earlier pass.
    pub fn is_done(&mut self, effect: Effect, site: Option<Site>) -> bool {
        self.follows_draw[effect as usize] |= self.has_drawn;
        !self.turn(site).is_first && !self.parts_draws[effect as usize]
    }
}

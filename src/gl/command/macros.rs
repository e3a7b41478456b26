//! Short ways to implement `Command` for the backend.

use crate::gl::error::Result;
use crate::gl::objects::Objects;
use crate::gl::plan::Planner;

/// A command that only sets the state of the draws after it.
pub(super) trait StateCommand {
    fn set(&self, planner: &mut Planner, objects: &mut Objects) -> Result;
}

/// Implements `Command` with a body that can fail; the error is reported against the command.
macro_rules! command {
    ($type:ty, |$this:pat_param, $backend:ident| $body:expr) => {
        impl $crate::Command<$crate::gl::Backend> for $type {
            const USES_ONLY_CONTEXT: bool = true;

            #[inline]
            fn execute(&self, backend: &mut $crate::gl::Backend) {
                let $this = self;
                backend.attempt(|$backend| $body);
            }
        }
    };
}

/// Implements [`StateCommand`] with a body, and `Command` with that.
macro_rules! state_command {
    ($([$($generics:tt)+])? $type:path, |$this:pat_param, $planner:ident, $objects:pat_param| $body:expr) => {
        impl $(<$($generics)+>)? $crate::gl::command::macros::StateCommand for $type {
            #[inline(always)]
            fn set(
                &self,
                $planner: &mut $crate::gl::plan::Planner,
                $objects: &mut $crate::gl::objects::Objects,
            ) -> $crate::gl::error::Result {
                let $this = self;
                $body
            }
        }

        impl $(<$($generics)+>)? $crate::Command<$crate::gl::Backend> for $type {
            const USES_ONLY_CONTEXT: bool = true;

            #[inline]
            fn execute(&self, backend: &mut $crate::gl::Backend) {
                use $crate::gl::command::macros::StateCommand;
                backend.set_state(|planner, objects| self.set(planner, objects));
            }
        }
    };
}

pub(super) use {command, state_command};

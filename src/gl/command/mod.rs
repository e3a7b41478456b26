//! The commands that the backend runs.

pub(super) mod clear;
pub(super) mod compute;
pub(super) mod draw;
pub(super) mod marker;
pub(super) mod pass;
pub(super) mod pixels;
pub(super) mod set;
pub(super) mod update;

/// Implements `Command` with a body that can fail; the error is reported against the command.
macro_rules! command {
    ($type:ty, |$this:pat_param, $backend:ident| $body:expr) => {
        impl $crate::Command<$crate::gl::Backend> for $type {
            const __BUILT_IN: bool = true;

            #[inline]
            fn execute(&self, backend: &mut $crate::gl::Backend) {
                let $this = self;
                backend.attempt(|$backend| $body);
            }
        }
    };
}

use command;

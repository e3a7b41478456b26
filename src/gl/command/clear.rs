//! Clearing and discarding the attachments of the pass's target.

use super::macros::command;
use crate::gl::{Clear, Discard};

command!(Clear, |clear, backend| {
    let target = backend.pass_target()?;
    backend.with_gl(|gl, objects| clear.apply(gl, objects.targets.get(target)?, &objects.textures))
});

command!(Discard, |discard, backend| {
    let target = backend.pass_target()?;
    backend.with_gl(|gl, objects| discard.apply(gl, objects.targets.get(target)?))
});

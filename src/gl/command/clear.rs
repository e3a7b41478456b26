//! Clearing and discarding the attachments of the pass's target.

use super::macros::command;
use crate::gl::{Clear, Discard};

command!(Clear, |clear, backend| backend.clear(clear));

command!(Discard, |&discard, backend| backend.discard(discard));

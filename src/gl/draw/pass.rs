//! What a pass leaves with the backend until it ends.

use crate::gl::Discard;

/// What the backend keeps of a pass, beside its layer of state.
#[derive(Clone, Copy, Debug)]
pub(in crate::gl) struct PassOptions {
    pub zero_to_one: bool,
    pub discard: Option<Discard>,
}

impl PassOptions {
    pub const NONE: Self = Self {
        zero_to_one: false,
        discard: None,
    };
}

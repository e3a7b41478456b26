//! Which of its material's passes a command is running for.

/// A chain runs again for each pass, and a query or a timer in it must cover them all.
#[derive(Clone, Copy)]
pub(in crate::gl) struct PassTurn {
    pub is_first: bool,
    pub is_last: bool,
}

impl PassTurn {
    /// For a command that runs once.
    pub const ONLY: Self = Self {
        is_first: true,
        is_last: true,
    };
}

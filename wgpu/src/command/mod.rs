//! The built-in commands.

pub(crate) mod draw;
pub(crate) mod marker;
pub(crate) mod state;

//! The built-in commands.

pub(crate) mod draw;
pub(crate) mod geometry;
pub(crate) mod indirect;
pub(crate) mod marker;
pub(crate) mod state;
mod world;

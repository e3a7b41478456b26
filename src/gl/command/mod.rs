//! The commands that the backend runs. Each is plain data, and passes itself on to the facade.

mod clear;
mod compute;
mod draw;
mod geometry;
mod macros;
mod marker;
mod pass;
mod pixels;
mod set;
mod table;
#[cfg(all(test, not(target_family = "wasm")))]
mod tests;
mod update;
mod world;

pub use {
    compute::*, draw::*, geometry::*, marker::*, pass::*, pixels::*, set::*, table::*, update::*,
};

//! The public face of the backend. It passes each command on to the planner, hands plans to the
//! driver, and collects the frame's errors.
//!
//! It is the only part that takes the token, and the only one that runs code of the user's. Its
//! fields are private to this folder.

mod atlases;
mod binder;
mod buffers;
mod capture;
mod compute;
mod draws;
mod execute;
mod foreign;
mod frame;
mod geometry;
mod meshes;
mod parts;
mod programs;
mod queries;
mod repeats;
mod report;
mod streaming;
mod streams;
mod submit;
mod tables;
mod targets;
mod textures;
mod world;

pub use binder::{DrawBuffer, MaterialBinder, SequenceBuffer};
pub(super) use compute::WorkGroups;
pub use parts::Backend;

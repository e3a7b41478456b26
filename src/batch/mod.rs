//! Automatic instancing for any backend: neighbouring commands become batches.
//!
//! Commands come in, in sorted order, and a list of [`DrawArgs`] goes out, with statistics and, if
//! it was asked for, a trace. Nothing here knows a graphics API. The backend says where a mesh lies,
//! where instance data goes, and when a change of state ends a batch.

// Only `gl` gathers and traces so far.
#![cfg_attr(not(feature = "gl"), allow(dead_code, unused_imports))]

mod batches;
pub(crate) mod capture;
mod draw_args;
mod gather;
#[doc(hidden)]
pub mod geometry;
mod instance;
#[cfg(feature = "gl")]
pub(crate) mod list;
mod stats;
mod trace;

pub use batches::Batches;
pub use draw_args::DrawArgs;
pub(crate) use gather::gather;
pub use instance::{Instance, MeshPart};
pub(crate) use instance::{InstanceSink, InstanceType};
pub use stats::BatchStats;
pub(crate) use trace::Trace;

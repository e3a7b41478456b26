//! Automatic instancing for any backend: neighbouring commands become batches.
//!
//! Commands come in, in sorted order, and a list of [`DrawArgs`] goes out, with statistics and, if
//! it was asked for, a trace. Nothing here knows a graphics API. The backend says where a mesh lies,
//! where instance data goes, and when a change of state ends a batch.

mod batches;
mod draw_args;
mod instance;
mod stats;
#[expect(dead_code)]
mod trace;

pub use batches::Batches;
pub use draw_args::DrawArgs;
pub use instance::{Instance, MeshPart};
pub use stats::BatchStats;

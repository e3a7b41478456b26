//! Frames whose objects were gathered beforehand, so that the GL thread visits only their batches.
//!
//! Sorted frames come in on any thread, and batches go out to the facade. Nothing here needs the
//! backend until the submit. A batch names its mesh by handle, and its place
//! is looked up then: a mesh that has moved is found, and one that is gone is an error.

mod list;
mod replay;
mod store;

pub use list::{ObjectId, Prepared};

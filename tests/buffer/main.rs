//! The core: keys, recording, sorting, submitting and the parallel frame.

#[path = "../support/heap.rs"]
mod heap;
mod support;

mod batches;
mod binder;
mod budget;
mod culling;
mod followers;
mod inspection;
mod jobs;
mod keys;
mod memory;
mod model;
mod order;
mod page;
mod painter;
mod panics;
mod recording;
mod retained;
mod ring;
mod shapes;
mod sharing;

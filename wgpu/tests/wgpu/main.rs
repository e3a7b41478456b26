//! The backend on a real adapter, with wgpu's validation on: any error of wgpu's is a panic.

mod batches;
mod bundles;
mod cubes;
mod device_loss;
mod errors;
mod geometry;
#[path = "../../examples/wgpu_cubes/gpu.rs"]
mod gpu;
mod handles;
mod indirect;
mod inspection;
mod limits;
mod naive;
mod nested;
mod objects;
mod parallel;
mod random_frames;
mod replace;
mod rig;
#[path = "../../../tests/examples/support/mod.rs"]
mod support;
mod uploads;
mod views;
mod world;

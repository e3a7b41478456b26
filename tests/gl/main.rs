//! The OpenGL backend on a real driver, with pixels read back.
//!
//! `profiles` runs all of it again on an old GL and on GLES 3.0.

#[path = "../support/heap.rs"]
#[allow(dead_code)]
mod heap;
mod rig;
mod spy;

mod attributes;
mod bounds;
mod contexts;
mod draws;
mod errors;
mod foreign;
mod instancing;
mod lifetimes;
mod long_run;
mod markers;
mod meshes;
mod multi_draw;
mod naive;
mod panics;
mod profiles;
mod random_frames;
mod state;
mod streams;
mod targets;
mod textures;

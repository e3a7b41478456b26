//! Tests of the CPU rasteriser.

mod against_gl;
mod against_naive;
mod coverage;
mod errors;
mod frames;
#[allow(dead_code)]
#[path = "../support/heap.rs"]
mod heap;
mod naive;
mod nested;
mod shaders;
#[cfg(target_os = "linux")]
#[path = "../support/software.rs"]
mod software;
mod states;
mod support;
mod textures;

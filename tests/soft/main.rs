//! Tests of the CPU rasteriser.

mod against_naive;
mod coverage;
mod errors;
mod frames;
mod naive;
mod shaders;
mod states;
mod support;
mod textures;

//! The tests of the `soft` suite that compare pixels and need no GL.

#[path = "../soft/against_naive.rs"]
mod against_naive;
#[path = "../soft/coverage.rs"]
mod coverage;
#[path = "../soft/naive.rs"]
mod naive;
#[path = "../soft/shaders.rs"]
mod shaders;
#[path = "../soft/states.rs"]
mod states;
#[allow(dead_code)]
#[path = "../soft/support.rs"]
mod support;
#[path = "../soft/textures.rs"]
mod textures;

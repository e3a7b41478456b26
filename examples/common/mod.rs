//! What the large examples share and that needs no GL: flags, input and output files and a camera.
//!
//! The window and context that the GL examples share are a module of their own, in `gl_app/`.

// Each example uses its own part of this module.
#![allow(dead_code, unused_imports)]

mod camera;
mod files;
mod flags;
#[cfg(not(target_family = "wasm"))]
mod image;
mod output;
#[cfg(target_family = "wasm")]
pub mod page;
mod run;

pub use camera::OrbitCamera;
pub use files::{decode_text, find_file};
#[cfg(not(target_family = "wasm"))]
pub use flags::main;
pub use flags::{Flags, Size, in_range};
#[cfg(not(target_family = "wasm"))]
pub use image::Image;
pub use output::{Report, check_writable, timed, write_png, write_text};
#[cfg(target_family = "wasm")]
pub use page::main;
pub use run::{FIXED_STEP, Run};

/// Any failure of an example. [`main`] prints it as one line.
pub type Error = Box<dyn std::error::Error>;

/// The result of anything in an example that can fail.
pub type Result<T = ()> = std::result::Result<T, Error>;

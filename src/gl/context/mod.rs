//! Finds the best context that a machine offers, for a window or without one.
//!
//! [`Search`] decides what to ask for and which answer to keep. It calls no driver itself: EGL, GLX,
//! WGL and CGL each give it a function that makes one context, so it can be tested without them.

mod attempts;
#[cfg(all(not(target_os = "macos"), any(not(windows), feature = "window")))]
#[cfg_attr(windows, allow(dead_code))] // Windows has no use for contexts with no surface.
pub mod egl;
mod renderer;
mod request;
mod search;
#[cfg(test)]
mod tests;

pub use search::{Found, Search};

// With no `window` feature, EGL uses these only from within this module.
#[cfg_attr(not(feature = "window"), allow(unused_imports))]
pub use {
    renderer::Renderer,
    request::{Refusal, Request, Robustness},
};

//! A window with a [`Backend`](super::Backend), on winit and glutin. Needs the `window` feature.
//!
//! [`run`] is the simplest way to use it: it owns the event loop, and calls your function for each
//! frame. For input, or for several windows, keep a [`GlWindow`] in your own event loop.
//!
//! Each window's backend makes its own context current when it is used, so one thread can have
//! several windows. Keep a headless backend on another thread. In a browser, use `Backend::webgl`
//! instead.
//!
//! # How the context is created
//!
//! | system | interface | fallback |
//! | --- | --- | --- |
//! | X11 | GLX | EGL, if GLX gives no context, or a software renderer where EGL has a GPU |
//! | Wayland, Android | EGL | |
//! | Windows | WGL | EGL, if WGL gives no context |
//! | macOS | CGL | |
//!
//! All windows on a thread use the same interface. Pixel formats are tried in order until one gives
//! both a context and a surface. Accelerated formats come first, then those with 8-bit colour, and
//! then those with the nearest number of samples. If no format allows sRGB, the window is linear,
//! and the backend warns of that. On Windows each attempt needs a new window, so only three formats
//! are tried.

mod context;
mod desc;
mod event_loop;
mod faults;
mod find;
mod formats;
mod interface;
mod native;
mod open;
mod screen;

pub use desc::WindowDesc;
pub use event_loop::{AnyError, run, run_on};
pub use open::{GlWindow, WindowFrame};
pub use winit;

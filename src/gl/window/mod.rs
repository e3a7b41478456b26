//! A window with a [`Backend`](super::Backend), on winit and glutin. Needs the `window` feature.
//!
//! [`run`] is the short way: it owns the event loop, and calls you for each frame. For input, or
//! for several windows, keep a [`GlWindow`] in an event loop of your own.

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

//! Runs a GL example, with a menu in a window or a web page, or headless.
//!
//! The example always draws into one off-screen target. In a window that target is then copied to
//! the screen and the menu is drawn over it, so a screenshot is the same picture in both modes.

#[cfg(target_family = "wasm")]
mod canvas;
mod flags;
mod inspector;
mod open;
#[cfg(target_family = "wasm")]
mod page;
mod player;
#[cfg(not(target_family = "wasm"))]
mod window;

use std::time::Duration;

use command_buffer::gl::{Backend, FrameStats, Target};
use winit::event::WindowEvent;

use crate::common::{Report, Result, Size};
pub use flags::GlFlags;
use inspector::Inspector;
#[cfg(target_family = "wasm")]
pub use page::run;

/// A GL example.
pub trait App {
    /// Records, sorts and submits one frame. The runner ends it.
    fn frame(&mut self, backend: &mut Backend, frame: Frame) -> Result<Work>;

    /// Takes the backend's figures for the frame, and may add its own to `--stats`.
    fn frame_ended(&mut self, _stats: &FrameStats, _report: &mut Report) {}

    /// Lays out the menu. Never called when headless.
    fn menu(&mut self, _ui: &mut egui::Ui) {}

    /// A key was pressed; letters are in lower case. Escape closes the window.
    fn key(&mut self, _key: char) {}

    /// Any window event that the menu did not use.
    fn event(&mut self, _event: &WindowEvent) {}
}

/// What to draw.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// RGBA8, shown as it is written, with depth and stencil. The same handle in every frame.
    pub target: Target,
    /// The target's size, which is never empty.
    pub size: Size,
    /// How far to advance the scene.
    pub seconds: f32,
}

/// What a frame took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub commands: usize,
    pub record: Duration,
    pub sort: Duration,
    pub submit: Duration,
}

/// Makes a context as `flags` ask, calls `create` with it, and runs the result to its end. After
/// a lost context it calls `create` again.
#[cfg(not(target_family = "wasm"))]
pub fn run<A: App>(
    title: &str,
    flags: &GlFlags,
    create: impl Fn(&mut Backend) -> Result<A>,
) -> Result {
    use command_buffer::gl::Api;

    let inspector = Inspector::new(title, flags)?;
    let (run, event_loop) = crate::common::Run::start(flags)?;
    // With no API named, the library takes the best that the machine has.
    let api = flags.gles.then_some(Api::Gles(3, 0));
    if let Some(event_loop) = event_loop {
        return window::run(event_loop, title, api, flags.size, run, inspector, create);
    }
    let backend = &mut api.map_or_else(Backend::headless_auto, Backend::headless)?;
    let mut player = player::Player::new(backend, run, inspector, flags.size, &create)?;
    while !player.run.is_over() {
        player.draw(backend)?;
        player.end_frame(backend);
    }
    player.finish(backend)
}

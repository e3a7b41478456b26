//! An event loop for a program that only draws.

use super::{GlWindow, WindowDesc, WindowFrame};
use crate::gl::Backend;
use alloc::boxed::Box;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

/// Any failure of a program that [`run`] drives.
pub type AnyError = Box<dyn core::error::Error>;

/// Opens a window, and draws in it until it is closed or something fails. Call it once, on the main
/// thread.
///
/// `set_up` makes the GL objects, and returns the function that draws each frame with them. After a
/// lost context it is called again, with the new backend.
///
/// ```no_run
/// use command_buffer::gl::window::{self, AnyError, WindowFrame, WindowDesc};
/// use command_buffer::gl::{Backend, BeginPass, Clear};
///
/// fn main() -> Result<(), AnyError> {
///     window::run(WindowDesc::new("Sky"), |_backend| {
///         let sky = Clear::new().color([0.1, 0.3, 0.8, 1.0]);
///         Ok(move |backend: &mut Backend, frame: WindowFrame| {
///             Ok(backend.run(BeginPass::new(frame.target()).clear(sky))?)
///         })
///     })
/// }
/// ```
pub fn run<D>(
    desc: WindowDesc,
    set_up: impl FnMut(&mut Backend) -> Result<D, AnyError>,
) -> Result<(), AnyError>
where
    D: FnMut(&mut Backend, WindowFrame) -> Result<(), AnyError>,
{
    let event_loop =
        EventLoop::new().map_err(|cause| alloc::format!("cannot reach a display ({cause})"))?;
    run_on(event_loop, desc, set_up)
}

/// As [`run`], on an event loop that you have built, as one off the main thread must be.
pub fn run_on<D>(
    event_loop: EventLoop<()>,
    desc: WindowDesc,
    set_up: impl FnMut(&mut Backend) -> Result<D, AnyError>,
) -> Result<(), AnyError>
where
    D: FnMut(&mut Backend, WindowFrame) -> Result<(), AnyError>,
{
    let mut runner = Runner {
        desc,
        set_up,
        draw: None,
        window: None,
        outcome: Ok(()),
    };
    event_loop.run_app(&mut runner)?;
    runner.outcome
}

struct Runner<S, D> {
    desc: WindowDesc,
    set_up: S,
    /// Goes before the window, since it may hold mapped memory.
    draw: Option<D>,
    window: Option<GlWindow>,
    outcome: Result<(), AnyError>,
}

impl<S, D> Runner<S, D>
where
    S: FnMut(&mut Backend) -> Result<D, AnyError>,
    D: FnMut(&mut Backend, WindowFrame) -> Result<(), AnyError>,
{
    fn redraw(&mut self) -> Result<(), AnyError> {
        let Some(window) = &mut self.window else {
            return Ok(());
        };
        let Some(frame) = window.begin_frame()? else {
            return Ok(());
        };
        let backend = window.backend();
        let kept = self.draw.take().filter(|_| !frame.has_new_backend());
        let drawn = (kept.map_or_else(|| (self.set_up)(backend), Ok))
            .and_then(|draw| self.draw.insert(draw)(backend, frame));
        // Whatever fails in a lost context is not the program's fault.
        if !backend.is_lost() {
            drawn?;
        }
        window.winit().request_redraw();
        Ok(window.present()?)
    }

    fn exit_on_failure(&mut self, event_loop: &ActiveEventLoop, result: Result<(), AnyError>) {
        if result.is_err() && self.outcome.is_ok() {
            self.outcome = result;
            event_loop.exit();
        }
    }
}

impl<S, D> ApplicationHandler for Runner<S, D>
where
    S: FnMut(&mut Backend) -> Result<D, AnyError>,
    D: FnMut(&mut Backend, WindowFrame) -> Result<(), AnyError>,
{
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let result = match &mut self.window {
            Some(window) => window.resume(),
            None => GlWindow::open(event_loop, self.desc.clone())
                .map(|window| self.window = Some(window)),
        };
        self.exit_on_failure(event_loop, result.map_err(AnyError::from));
    }

    fn suspended(&mut self, _: &ActiveEventLoop) {
        self.window.iter_mut().for_each(GlWindow::suspend);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &self.window) {
            (WindowEvent::CloseRequested, _) => event_loop.exit(),
            (WindowEvent::Resized(_), Some(window)) => window.winit().request_redraw(),
            (WindowEvent::RedrawRequested, _) if !event_loop.exiting() => {
                let result = self.redraw();
                self.exit_on_failure(event_loop, result);
            }
            _ => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // On macOS the loop may end the process, and never return.
        (self.draw, self.window) = (None, None);
    }
}

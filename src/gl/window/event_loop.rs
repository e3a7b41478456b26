//! An event loop for a program that only draws.

use super::faults::{self, Faults};
use super::{GlWindow, WindowDesc, WindowFrame};
use crate::gl::{Backend, Error, ErrorKind};
use alloc::boxed::Box;
use std::time::Instant;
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
/// An error of your own, or a mistake such as a stale handle, ends the loop at once and is
/// returned. A driver failure can be temporary, as when a window on macOS has no drawable for one
/// frame. These failures are `Driver`, `OutOfMemory`, `MapFailed`, `FenceTimeout`, `FenceFailed`,
/// and a lost context that cannot be replaced yet. They are treated the same whether your function
/// returns them or leaves them for the end of the frame.
///
/// Such a failure is logged, or printed if there is no logger, unless it repeats the previous one.
/// The next frame is then tried. The loop ends with the first failure once every frame has failed
/// for three seconds while the window is visible. Closing a window in which every frame failed also
/// returns it.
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
        occluded: false,
        faults: Faults::default(),
        outcome: Ok(()),
    };
    event_loop.run_app(&mut runner)?;
    runner.outcome?;
    Ok(runner.faults.finish()?)
}

struct Runner<S, D> {
    desc: WindowDesc,
    set_up: S,
    /// Goes before the window, since it may hold mapped memory.
    draw: Option<D>,
    window: Option<GlWindow>,
    /// Whether the system has said that the window cannot be seen.
    occluded: bool,
    faults: Faults,
    outcome: Result<(), AnyError>,
}

/// How a redraw went.
enum Drawn {
    /// The window had no pixels.
    Nothing,
    Well,
    /// It failed with an error that may pass.
    Failed(Error),
}

impl<S, D> Runner<S, D>
where
    S: FnMut(&mut Backend) -> Result<D, AnyError>,
    D: FnMut(&mut Backend, WindowFrame) -> Result<(), AnyError>,
{
    fn redraw(&mut self) -> Result<(), AnyError> {
        match self.draw_frame()? {
            Drawn::Nothing => self.faults.restart_clock(),
            Drawn::Well => self.faults.frame_succeeded(),
            Drawn::Failed(error) => {
                if self.occluded {
                    self.faults.restart_clock();
                }
                self.faults.frame_failed(error, Instant::now())?;
            }
        }
        Ok(())
    }

    /// Fails only with an error that will not pass.
    fn draw_frame(&mut self) -> Result<Drawn, AnyError> {
        let Some(window) = &mut self.window else {
            return Ok(Drawn::Nothing);
        };
        let frame = match window.begin_frame() {
            Ok(Some(frame)) => frame,
            Ok(None) => return Ok(Drawn::Nothing),
            Err(error) if window.backend().is_lost() || faults::may_pass(&error) => {
                window.winit().request_redraw();
                return Ok(Drawn::Failed(error));
            }
            Err(error) => return Err(error.into()),
        };
        let backend = window.backend();
        let kept = self.draw.take().filter(|_| !frame.has_new_backend());
        let drawn = (kept.map_or_else(|| (self.set_up)(backend), Ok))
            .and_then(|draw| self.draw.insert(draw)(backend, frame));
        let passing = match drawn {
            // Whatever fails in a lost context is not the program's fault.
            Err(_) if backend.is_lost() => None,
            // Setting up again would leave behind the objects that were made the first time.
            Err(error) if self.draw.is_none() => return Err(error),
            Err(error) => Some(faults::as_passing(&*error).ok_or(error)?),
            Ok(()) => None,
        };
        window.winit().request_redraw();
        let mut errors = window.present_with_errors();
        // A frame that stopped early may have left a debug group or a timer open.
        errors.retain(|error| passing.is_none() || error.kind() != ErrorKind::Unbalanced);
        if let Some(mistake) = errors.iter().find(|error| !faults::may_pass(error)) {
            return Err(mistake.clone().into());
        }
        let failure = passing.or(errors.into_iter().next());
        Ok(failure.map_or(Drawn::Well, Drawn::Failed))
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
            (WindowEvent::Occluded(occluded), _) => self.occluded = occluded,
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

//! An open window, and its frames.

use super::context::Context;
use super::{WindowDesc, find};
use crate::gl::error::{Result, error};
use crate::gl::{Backend, Error, Target};
use alloc::{rc::Rc, sync::Arc, vec::Vec};
use core::num::NonZeroU32;
use core::{fmt, mem};
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

/// A window, its GL context and its [`Backend`], for an event loop of your own.
///
/// Resizing and a change of scale need no call: each [`WindowFrame`] has the window's present size. A
/// thread can have several windows, each with its own backend.
///
/// ```no_run
/// use command_buffer::gl::window::winit::application::ApplicationHandler;
/// use command_buffer::gl::window::winit::event::WindowEvent;
/// use command_buffer::gl::window::winit::event_loop::{ActiveEventLoop, EventLoop};
/// use command_buffer::gl::window::winit::window::WindowId;
/// use command_buffer::gl::window::{GlWindow, WindowDesc};
/// use command_buffer::gl::{BeginPass, Clear, Error};
///
/// struct App(Option<GlWindow>);
///
/// fn draw(window: &mut GlWindow) -> Result<(), Error> {
///     let Some(frame) = window.begin_frame()? else { return Ok(()) };
///     if frame.has_new_backend() {
///         // The context was lost. Make your meshes, textures and programs again.
///     }
///     let sky = Clear::new().color([0.1, 0.3, 0.8, 1.0]);
///     window.backend().run(BeginPass::new(frame.target()).clear(sky))?;
///     window.winit().request_redraw();
///     window.present()
/// }
///
/// impl ApplicationHandler for App {
///     fn resumed(&mut self, event_loop: &ActiveEventLoop) {
///         match &mut self.0 {
///             Some(window) => window.resume().unwrap(),
///             None => self.0 = Some(GlWindow::open(event_loop, WindowDesc::new("Sky")).unwrap()),
///         }
///     }
///
///     fn suspended(&mut self, _: &ActiveEventLoop) {
///         self.0.iter_mut().for_each(GlWindow::suspend);
///     }
///
///     fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
///         match (event, &mut self.0) {
///             (WindowEvent::CloseRequested, _) => event_loop.exit(),
///             (WindowEvent::Resized(_), Some(window)) => window.winit().request_redraw(),
///             (WindowEvent::RedrawRequested, Some(window)) => {
///                 draw(window).unwrap_or_else(|error| eprintln!("{error}"));
///             }
///             _ => {}
///         }
///     }
/// }
///
/// EventLoop::new()?.run_app(&mut App(None))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct GlWindow {
    backend: Backend,
    context: Rc<Context>,
    frames: u64,
    suspended: bool,
    /// Whether the backend was replaced after the last frame that the user saw.
    replaced: bool,
}

/// Where to draw one frame of a window.
#[derive(Clone, Copy, Debug)]
pub struct WindowFrame {
    target: Target,
    size: [u32; 2],
    scale: f64,
    index: u64,
    new_backend: bool,
}

impl WindowFrame {
    /// The window's target, for a [`BeginPass`](crate::gl::BeginPass).
    pub fn target(self) -> Target {
        self.target
    }

    /// The target's width and height in pixels. Neither is 0.
    pub fn size(self) -> [u32; 2] {
        self.size
    }

    /// Width over height, for a projection.
    pub fn aspect(self) -> f32 {
        self.size[0] as f32 / self.size[1] as f32
    }

    /// Pixels for each point, by which text and lines should grow.
    pub fn scale(self) -> f64 {
        self.scale
    }

    /// How many frames the window has had before this one.
    pub fn index(self) -> u64 {
        self.index
    }

    /// Whether the context was lost since the last frame. The window then has a new, empty backend,
    /// and the old handles mean nothing to it.
    pub fn has_new_backend(self) -> bool {
        self.new_backend
    }
}

impl GlWindow {
    /// Opens a window, and asks for its first redraw. Call it once the loop has been `resumed`.
    ///
    /// It tries the driver's pixel formats and versions until one works, and logs its choice at the
    /// `info` level. If none does, the error lists each attempt.
    ///
    /// The context has robust buffer access wherever that exists. A software driver runs shaders in
    /// the program's own memory, so it must have it, unless [`WindowDesc::trust_shaders`] is used.
    pub fn open(event_loop: &ActiveEventLoop, desc: WindowDesc) -> Result<Self> {
        let (context, backend) = find::open(event_loop, &desc)?.with_backend()?;
        context.screen.window.request_redraw();
        Ok(Self {
            backend,
            context,
            frames: 0,
            suspended: false,
            replaced: false,
        })
    }

    /// The backend, which can be used at any time: also between frames, and while suspended.
    pub fn backend(&mut self) -> &mut Backend {
        &mut self.backend
    }

    /// winit's window: for its title, its cursor and its redraws. Clone it to use it beside the
    /// backend, or on another thread.
    pub fn winit(&self) -> &Arc<Window> {
        &self.context.screen.window
    }

    /// Fits the target to the window. There is no frame while the window is suspended or has no
    /// pixels, as when minimised; ask for a redraw when it is resized.
    ///
    /// It replaces a lost context, and the frame then [says so](WindowFrame::has_new_backend). If the
    /// driver is not ready for that, it fails, and the next call tries again.
    pub fn begin_frame(&mut self) -> Result<Option<WindowFrame>> {
        let size: [u32; 2] = self.winit().inner_size().into();
        let (false, [Some(width), Some(height)]) = (self.suspended, size.map(NonZeroU32::new))
        else {
            return Ok(None);
        };
        if !self.has_context() {
            self.replace_context()?;
        }
        self.context.resize([width, height]);
        let encoding = self.context.screen.desc.encoding;
        let target = self.backend.window_target(size[0], size[1], encoding)?;
        self.frames += 1;
        Ok(Some(WindowFrame {
            target,
            index: self.frames - 1,
            size,
            scale: self.winit().scale_factor(),
            new_backend: mem::take(&mut self.replaced),
        }))
    }

    /// Shows what was drawn.
    ///
    /// Unless you have called [`Backend::end_frame`] for its statistics, this calls it, and returns
    /// the frame's first error. A lost context is no error here: the next frame replaces it.
    pub fn present(&mut self) -> Result {
        self.present_with_errors()
            .into_iter()
            .next()
            .map_or(Ok(()), Err)
    }

    /// As [`present`](Self::present), with every error: that of showing the frame, and then its own.
    pub(super) fn present_with_errors(&mut self) -> Vec<Error> {
        let backend = &mut self.backend;
        let unended = backend.has_unended_frame();
        let fault = unended.then(|| backend.end_frame().err()).flatten();
        let mut errors = fault.map_or(Vec::new(), |fault| fault.errors().to_vec());
        if !self.has_context() {
            return Vec::new();
        }
        if !self.suspended {
            self.winit().pre_present_notify();
            match self.context.swap() {
                Err(cause) if cause.error_kind() == glutin::error::ErrorKind::ContextLost => {
                    self.backend.mark_lost();
                    return Vec::new();
                }
                Err(cause) => errors.insert(0, error!(Driver, "cannot show the frame ({cause})")),
                Ok(()) => {}
            }
        }
        errors
    }

    /// Releases the window's surface, as a program must when its loop is `suspended`. The backend
    /// keeps its objects.
    pub fn suspend(&mut self) {
        drop(self.backend.with_gl(|_, _| Ok(())));
        self.context.detach();
        self.suspended = true;
    }

    /// Recreates the window's surface when the loop is `resumed`, and asks for a redraw.
    pub fn resume(&mut self) -> Result {
        if self.suspended && self.context.attach().is_err() {
            // A context may not survive the device's sleep.
            self.replace_context()?;
        }
        self.suspended = false;
        self.winit().request_redraw();
        Ok(())
    }

    /// Makes the context current, and tells whether it still works.
    fn has_context(&mut self) -> bool {
        if self.backend.make_current().is_ok() && self.context.was_reset() {
            self.backend.mark_lost();
        }
        !self.backend.is_lost()
    }

    fn replace_context(&mut self) -> Result {
        self.backend.mark_lost();
        self.context.detach();
        (self.context, self.backend) = find::replace(&self.context.screen)?.with_backend()?;
        self.replaced = true;
        log::warn!("the window's GL context was lost, and has been replaced");
        Ok(())
    }
}

impl fmt::Debug for GlWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GlWindow")
            .field("backend", &self.backend)
            .field("suspended", &self.suspended)
            .finish_non_exhaustive()
    }
}

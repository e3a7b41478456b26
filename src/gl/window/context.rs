//! A context on a window, and the backend that lives in it.

use super::native::NativeContext;
use super::screen::{Cause, Screen};
use crate::gl::Backend;
use crate::gl::context::{Refusal, Renderer};
use crate::gl::driver::Host;
use crate::gl::error::{Result, error};
use alloc::{rc::Rc, string::ToString};
use core::ffi::{CStr, c_void};
use core::mem;
use core::num::NonZeroU32;
use glow::HasContext;
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::SwapInterval;

type ResetStatus = unsafe extern "system" fn() -> u32;

/// The window and its backend share it, so it lives as long as either.
pub(super) struct Context {
    /// Counted, so that it can be leaked without the window.
    raw: Rc<NativeContext>,
    reset_status: Option<ResetStatus>,
    pub screen: Rc<Screen>,
}

impl Context {
    /// Makes a new context current on the screen's surface, and asks what it is.
    pub fn start(raw: NativeContext, screen: Rc<Screen>) -> Result<(Self, Renderer), Refusal> {
        let context = Self {
            raw: Rc::new(raw),
            reset_status: None,
            screen,
        };
        let attached = context
            .screen
            .ensure_surface()
            .and_then(|()| context.bind());
        attached.map_err(|cause| Refusal::Format(cause.to_string()))?;
        let display = context.screen.config.display();
        // SAFETY: the context is current, and the loader is that of its display.
        let renderer = unsafe { Renderer::query(|name| display.get_proc_address(name)) }?;
        Ok((context, renderer))
    }

    /// Makes a backend in a context that a search has accepted.
    pub fn with_backend(mut self) -> Result<(Rc<Self>, Backend)> {
        self.attach()?;
        let display = self.screen.config.display();
        let loader = |name: &CStr| display.get_proc_address(name);
        // SAFETY: the context is current, and the loader is that of its display.
        let gl = unsafe { glow::Context::from_loader_function_cstr(loader) };
        self.reset_status = reset_status_name(&gl).and_then(|name| {
            // SAFETY: the context has this function, which has this type under all its names.
            unsafe { mem::transmute::<*const c_void, Option<ResetStatus>>(loader(name)) }
        });
        // SAFETY: the context keeps shaders from the program's memory, or the user vouches for them.
        // It is current, and the backend makes it so again or stops. Other code gets at it only by
        // unsafe calls, and the backend leaks it if a writer is still alive.
        let mut backend = unsafe { Backend::with_loader(gl, loader) }?;
        let context = Rc::new(self);
        backend.set_host(Rc::clone(&context));
        Ok((context, backend))
    }

    /// Makes the context current on the window's surface, first making that if there is none.
    pub fn attach(&self) -> Result {
        let refused = |cause| error!(Driver, "the driver cannot draw to the window ({cause})");
        let attached = self.screen.ensure_surface().and_then(|()| self.bind());
        attached.map_err(refused)?;
        let interval = match self.screen.desc.vsync {
            true => SwapInterval::Wait(NonZeroU32::MIN),
            false => SwapInterval::DontWait,
        };
        let surface = self.screen.surface.borrow();
        let set = (surface.as_ref()).map(|it| it.set_swap_interval(&self.raw.glutin, interval));
        drop(surface);
        if let Some(Err(cause)) = set {
            log::debug!("the driver decides whether frames wait for the display: {cause}");
            // The logger may have made another context current.
            self.bind().map_err(refused)?;
        }
        Ok(())
    }

    /// Gives up the surface under EGL. No other interface has surfaces that the system takes back.
    pub fn detach(&self) {
        if self.screen.interface.is_egl() {
            self.release();
            self.screen.surface.take();
        }
    }

    fn bind(&self) -> Result<(), Cause> {
        self.raw.make_current(self.screen.surface.borrow().as_ref())
    }

    pub fn release(&self) {
        self.raw.release();
    }

    /// Whether the GPU was reset under the context. Some drivers tell only those who ask this way.
    pub fn was_reset(&self) -> bool {
        // SAFETY: takes no arguments, and its context is current.
        (self.reset_status).is_some_and(|status| self.raw.is_current() && unsafe { status() } != 0)
    }

    pub fn resize(&self, [width, height]: [NonZeroU32; 2]) {
        if let Some(surface) = &*self.screen.surface.borrow() {
            surface.resize(&self.raw.glutin, width, height);
        }
    }

    pub fn swap(&self) -> glutin::error::Result<()> {
        let surface = self.screen.surface.borrow();
        (surface.as_ref()).map_or(Ok(()), |surface| surface.swap_buffers(&self.raw.glutin))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.release();
    }
}

impl Host for Rc<Context> {
    fn is_current(&self) -> bool {
        self.raw.is_current()
    }

    fn make_current(&self) -> bool {
        self.is_current() || self.bind().is_ok() && self.is_current()
    }

    fn has_window(&self) -> bool {
        true
    }

    fn leak(&mut self) {
        mem::forget((Rc::clone(&self.raw), self.screen.connection.clone()));
    }
}

fn reset_status_name(gl: &glow::Context) -> Option<&'static CStr> {
    let has = |extension: &str| gl.supported_extensions().contains(extension);
    if has("GL_ARB_robustness") {
        Some(c"glGetGraphicsResetStatusARB")
    } else if has("GL_EXT_robustness") {
        Some(c"glGetGraphicsResetStatusEXT")
    } else if gl.version().is_embedded {
        has("GL_KHR_robustness").then_some(c"glGetGraphicsResetStatusKHR")
    } else {
        has("GL_KHR_robustness").then_some(c"glGetGraphicsResetStatus")
    }
}

//! A context on a window, and the backend that lives in it.

use super::screen::{Refusal, Screen, raw_handle};
use crate::gl::driver::Host;
use crate::gl::error::{Result, error};
use crate::gl::trust::TRUST;
use crate::gl::{Api, Backend};
use alloc::{boxed::Box, rc::Rc};
use core::ffi::{CStr, c_void};
use core::mem;
use core::num::NonZeroU32;
use glow::HasContext;
use glutin::context::{
    ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Robustness, Version,
};
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::SwapInterval;

type ResetStatus = unsafe extern "system" fn() -> u32;

/// The window and its backend share it, so it lives as long as either.
pub(super) struct Context {
    /// Counted, so that it can be leaked without the window.
    raw: Rc<PossiblyCurrentContext>,
    reset_status: Option<ResetStatus>,
    pub screen: Rc<Screen>,
}

impl Context {
    /// Makes a context that is current on the screen's surface, and a backend in it.
    pub fn with_backend(screen: Rc<Screen>) -> Result<(Rc<Self>, Backend)> {
        let mut context = Self {
            raw: Rc::new(protected_context(&screen)?),
            reset_status: None,
            screen,
        };
        context.attach()?;
        let display = context.raw.display();
        let loader = |name: &CStr| display.get_proc_address(name);
        // SAFETY: the context is current, and the loader is that of its display.
        let gl = unsafe { glow::Context::from_loader_function_cstr(loader) };
        context.reset_status = reset_status_name(&gl).and_then(|name| {
            // SAFETY: the context has this function, which has this type under all its names.
            unsafe { mem::transmute::<*const c_void, Option<ResetStatus>>(loader(name)) }
        });
        // SAFETY: the context keeps shaders from the program's memory, or the user vouches for them.
        // It is current, and the backend makes it so again or stops. Other code gets at it only by
        // unsafe calls, and the backend leaks it if a writer is still alive.
        let mut backend = unsafe { Backend::with_loader(gl, loader) }?;
        let context = Rc::new(context);
        backend.driver.host = Some(Box::new(Rc::clone(&context)));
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
        let set = (surface.as_ref()).map(|surface| surface.set_swap_interval(&self.raw, interval));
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
        #[cfg(not(target_os = "macos"))]
        if matches!(*self.raw, PossiblyCurrentContext::Egl(_)) {
            self.release();
            self.screen.surface.take();
        }
    }

    fn bind(&self) -> Result<(), Refusal> {
        match (&*self.screen.surface.borrow(), &*self.raw) {
            (Some(surface), context) => Ok(context.make_current(surface)?),
            #[cfg(not(target_os = "macos"))]
            (None, PossiblyCurrentContext::Egl(context)) => Ok(context.make_current_surfaceless()?),
            #[allow(unreachable_patterns)] // Android has only EGL.
            (None, _) => Err("the window has no surface".into()),
        }
    }

    fn release(&self) {
        if self.raw.is_current() {
            // It fails only for a context that is gone already.
            drop(self.raw.make_not_current_in_place());
        }
    }

    /// Whether the GPU was reset under the context. Some drivers tell only those who ask this way.
    pub fn was_reset(&self) -> bool {
        // SAFETY: takes no arguments, and its context is current.
        (self.reset_status).is_some_and(|status| self.raw.is_current() && unsafe { status() } != 0)
    }

    pub fn resize(&self, [width, height]: [NonZeroU32; 2]) {
        if let Some(surface) = &*self.screen.surface.borrow() {
            surface.resize(&self.raw, width, height);
        }
    }

    pub fn swap(&self) -> glutin::error::Result<()> {
        let surface = self.screen.surface.borrow();
        (surface.as_ref()).map_or(Ok(()), |surface| surface.swap_buffers(&self.raw))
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

/// A context in which no shader can reach the program's memory, unless the shaders are trusted.
fn protected_context(screen: &Screen) -> Result<PossiblyCurrentContext> {
    let api = screen.desc.api;
    let plain = match create(screen, Robustness::RobustLoseContextOnReset) {
        Ok(robust) => return Ok(robust),
        Err(_) => create(screen, Robustness::NotRobust),
    };
    let plain = plain.map_err(|cause| {
        error!(
            Unsupported,
            "the driver offers no {api} context for a window ({cause})"
        )
    })?;
    // macOS has no robust access, but its GPUs run no shader in the program's own memory.
    let on_gpu = cfg!(target_os = "macos") && screen.config.hardware_accelerated();
    (on_gpu || screen.desc.trusted).then_some(plain).ok_or_else(|| {
        error!(
            Unsupported,
            "the driver offers no {api} window with robust buffer access; if the program's shaders keep their indices in range, set {TRUST}=1"
        )
    })
}

fn create(screen: &Screen, robustness: Robustness) -> Result<PossiblyCurrentContext, Refusal> {
    let attributes = ContextAttributesBuilder::new().with_robustness(robustness);
    let attributes = match screen.desc.api {
        Api::Gl(major, minor) => attributes
            .with_context_api(ContextApi::OpenGl(Some(Version::new(major, minor))))
            .with_profile(GlProfile::Core),
        Api::Gles(major, minor) => {
            attributes.with_context_api(ContextApi::Gles(Some(Version::new(major, minor))))
        }
    };
    let attributes = attributes.build(Some(raw_handle(&screen.window)?));
    // SAFETY: the handle is that of the screen's window, which is open.
    let context = unsafe { (screen.config.display()).create_context(&screen.config, &attributes) }?;
    Ok(context.treat_as_possibly_current())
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

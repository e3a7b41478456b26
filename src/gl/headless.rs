//! A context with no window and no display, through EGL.

use super::backend::Host;
use super::error::{Error, Result, ensure, error};
use super::{Api, Backend};
use alloc::{boxed::Box, string::ToString, vec::Vec};
use core::cell::Cell;
use core::ffi::{CStr, c_void};
use core::fmt;
use glutin::api::egl::{context::PossiblyCurrentContext, device::Device, display::Display};
use glutin::config::{self, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, Robustness, Version};
use glutin::prelude::*;
use std::sync::OnceLock;

std::thread_local! {
    /// Set while this thread has a context, which a second would push aside.
    static OCCUPIED: Cell<bool> = const { Cell::new(false) };
}

/// A GL context with no window, current on this thread until it is dropped.
///
/// [`Backend::headless`] is the short way. Use this to load GL functions yourself, for example to
/// put your own in front of the driver's. A thread has one at a time.
pub struct HeadlessContext {
    context: Option<PossiblyCurrentContext>,
    display: &'static Display,
    leak: bool,
}

/// The displays of all EGL devices. They are opened once and never closed, since closing one would
/// end the contexts of other threads.
fn displays() -> Result<&'static [Display]> {
    static DISPLAYS: OnceLock<Result<Vec<Display>>> = OnceLock::new();
    let open = || {
        // SAFETY: no native display is passed.
        Ok(Device::query_devices()
            .map_err(no_driver)?
            .filter_map(|device| unsafe { Display::with_device(&device, None) }.ok())
            .collect())
    };
    DISPLAYS.get_or_init(open).as_deref().map_err(Error::clone)
}

fn no_driver(cause: impl fmt::Display) -> Error {
    error!(
        Unsupported,
        "no OpenGL driver was found through EGL ({cause}); on Debian and Ubuntu, install libegl1, libegl-mesa0, libgl1-mesa-dri and libgles2"
    )
}

fn make_current(
    display: &Display,
    api: Api,
) -> Result<PossiblyCurrentContext, glutin::error::Error> {
    let attributes = ContextAttributesBuilder::new();
    let (flavour, attributes) = match api {
        Api::Gl(major, minor) => (
            config::Api::OPENGL,
            attributes
                .with_profile(GlProfile::Core)
                .with_context_api(ContextApi::OpenGl(Some(Version::new(major, minor)))),
        ),
        Api::Gles(major, minor) => (
            config::Api::GLES3,
            attributes.with_context_api(ContextApi::Gles(Some(Version::new(major, minor)))),
        ),
    };
    let attributes = attributes
        .with_robustness(Robustness::RobustLoseContextOnReset)
        .build(None);
    let template = ConfigTemplateBuilder::new()
        .with_api(flavour)
        .with_surface_type(ConfigSurfaceTypes::empty())
        .build();
    // SAFETY: neither the template nor the attributes hold a native window.
    let context = unsafe {
        let config = display
            .find_configs(template)?
            .next()
            .ok_or(glutin::error::ErrorKind::BadConfig)?;
        display.create_context(&config, &attributes)?
    };
    context.make_current_surfaceless()
}

impl HeadlessContext {
    /// Makes a context of this version or a later one, with robust buffer access, on the first
    /// device that offers it.
    pub fn new(api: Api) -> Result<Self> {
        ensure!(
            !OCCUPIED.get(),
            InvalidUse,
            "this thread already has a headless context; drop it, or use another thread"
        );
        let mut failure = no_driver("it lists no device");
        for display in displays()? {
            match make_current(display, api) {
                Ok(context) => {
                    OCCUPIED.set(true);
                    return Ok(Self {
                        context: Some(context),
                        display,
                        leak: false,
                    });
                }
                Err(cause) => {
                    failure = error!(
                        Unsupported,
                        "the driver gives no robust {api} context: {}",
                        cause.to_string().trim_end()
                    )
                }
            }
        }
        Err(failure)
    }

    /// The address of a GL function, for glow's loader.
    pub fn proc_address(&self, name: &CStr) -> *const c_void {
        self.display.get_proc_address(name)
    }
}

impl Host for HeadlessContext {
    fn leak(&mut self) {
        self.leak = true;
    }
}

impl Drop for HeadlessContext {
    fn drop(&mut self) {
        let released = self
            .context
            .take()
            .map(PossiblyCurrentContext::make_not_current);
        if self.leak {
            core::mem::forget(released);
        }
        OCCUPIED.set(false);
    }
}

impl fmt::Debug for HeadlessContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeadlessContext").finish_non_exhaustive()
    }
}

impl Backend {
    /// Makes a backend with its own [`HeadlessContext`], of this version or a later one.
    ///
    /// It needs no display, and has no window to draw to. A thread has one at a time.
    pub fn headless(api: Api) -> Result<Self> {
        let context = HeadlessContext::new(api)?;
        // SAFETY: the context is robust, and stays current while the backend owns it. Other code
        // gets at it only by unsafe calls, and the backend leaks it if a writer is still alive.
        let mut backend = unsafe {
            Self::new(glow::Context::from_loader_function_cstr(|name| {
                context.proc_address(name)
            }))
        }?;
        backend.host = Some(Box::new(context));
        Ok(backend)
    }
}

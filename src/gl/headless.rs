//! A context with no window and no display, through EGL.

// glutin's raw handles have more variants if another crate turns on its other features.
#![allow(irrefutable_let_patterns)]

use super::driver::Host;
use super::error::{Error, Result, ensure, error};
use super::{Api, Backend};
use alloc::{boxed::Box, vec::Vec};
use core::ffi::{CStr, c_void};
use core::fmt;
use core::ptr::{NonNull, null};
use glutin::api::egl::{device::Device, display::Display};
use glutin::config::{self, AsRawConfig, ConfigSurfaceTypes, ConfigTemplateBuilder, RawConfig};
use glutin::display::{AsRawDisplay, RawDisplay};
use glutin::prelude::*;
use std::sync::OnceLock;

/// A GL context with no window, current on this thread until it is dropped.
///
/// [`Backend::headless`] is the short way. Use this to load GL functions yourself, for example to
/// put your own in front of the driver's. It cannot leave its thread:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// let context = HeadlessContext::new(Api::Gl(3, 3)).unwrap();
/// std::thread::spawn(move || drop(context));
/// ```
pub struct HeadlessContext {
    context: NonNull<c_void>,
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

fn raw_display(display: &Display) -> Option<*const c_void> {
    let RawDisplay::Egl(raw) = display.raw_display() else {
        return None;
    };
    Some(raw)
}

fn current_context(display: &Display) -> *const c_void {
    // SAFETY: takes no arguments.
    unsafe { display.egl().GetCurrentContext() }
}

fn no_driver(cause: impl fmt::Display) -> Error {
    error!(
        Unsupported,
        "no OpenGL driver was found through EGL ({cause}); on Debian and Ubuntu, install libegl1, libegl-mesa0, libgl1-mesa-dri and libgles2"
    )
}

/// EGL's API number and context attributes. They are spelled out because glutin asks for robust
/// access in a way that only desktop GL accepts.
fn request(api: Api) -> (u32, Vec<i32>) {
    const MAJOR: i32 = 0x3098;
    const MINOR: i32 = 0x30FB;
    const LOSE_CONTEXT: i32 = 0x31BF;
    const END: i32 = 0x3038;
    let (Api::Gl(major, minor) | Api::Gles(major, minor)) = api;
    // The two APIs number "robust access" and "on reset" differently. GL's default profile is core.
    let (number, robust, on_reset) = if api.is_gles() {
        (0x30A0, 0x30BF, 0x3138)
    } else {
        (0x30A2, 0x31B2, 0x31BD)
    };
    (
        number,
        alloc::vec![
            MAJOR,
            major.into(),
            MINOR,
            minor.into(),
            robust,
            1,
            on_reset,
            LOSE_CONTEXT,
            END
        ],
    )
}

impl HeadlessContext {
    /// Makes a context of this version or a later one, with robust buffer access, on the first
    /// device that offers it. It is an error if the thread has an EGL context already, since that
    /// one would be pushed aside.
    pub fn new(api: Api) -> Result<Self> {
        let displays = displays()?;
        let first = displays.first();
        ensure!(
            current_context(first.ok_or_else(|| no_driver("it lists no device"))?).is_null(),
            InvalidUse,
            "this thread already has a GL context; drop it, or use another thread"
        );
        let context = displays.iter().find_map(|display| Self::on(display, api));
        context.ok_or_else(|| {
            error!(
                Unsupported,
                "the driver offers no {api} context with robust buffer access"
            )
        })
    }

    fn on(display: &'static Display, api: Api) -> Option<Self> {
        let flavour = if api.is_gles() {
            config::Api::GLES3
        } else {
            config::Api::OPENGL
        };
        let template = ConfigTemplateBuilder::new()
            .with_api(flavour)
            .with_surface_type(ConfigSurfaceTypes::empty());
        let ((number, attributes), egl, raw) = (request(api), display.egl(), raw_display(display)?);
        // SAFETY: the display is open, the template holds no window, and the attributes are ended.
        unsafe {
            let config = display.find_configs(template.build()).ok()?.next()?;
            let RawConfig::Egl(config) = config.raw_config() else {
                return None;
            };
            egl.BindAPI(number);
            let context = egl.CreateContext(raw, config, null(), attributes.as_ptr());
            let context = Self {
                context: NonNull::new(context.cast_mut())?,
                display,
                leak: false,
            };
            (egl.MakeCurrent(raw, null(), null(), context.context.as_ptr()) != 0).then_some(context)
        }
    }

    /// The address of a GL function, for glow's loader.
    pub fn proc_address(&self, name: &CStr) -> *const c_void {
        self.display.get_proc_address(name)
    }
}

impl Host for HeadlessContext {
    fn is_current(&self) -> bool {
        current_context(self.display) == self.context.as_ptr()
    }

    fn leak(&mut self) {
        self.leak = true;
    }
}

impl Drop for HeadlessContext {
    fn drop(&mut self) {
        if let Some(display) = raw_display(self.display) {
            let egl = self.display.egl();
            // SAFETY: the display is open, and the context is this value's own.
            unsafe {
                if self.is_current() {
                    egl.MakeCurrent(display, null(), null(), null());
                }
                if !self.leak {
                    egl.DestroyContext(display, self.context.as_ptr());
                }
            }
        }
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
    /// It needs no display, and has no window to draw to. A thread has one at a time. If another
    /// library makes its own context current on the thread, this one counts as
    /// [lost](Self::is_lost).
    pub fn headless(api: Api) -> Result<Self> {
        let context = HeadlessContext::new(api)?;
        let loader = |name: &CStr| context.proc_address(name);
        // SAFETY: the context is robust and current, and the backend stops once it is not. Other
        // code gets at it only by unsafe calls, and the backend leaks it if a writer is still alive.
        let mut backend =
            unsafe { Self::with_loader(glow::Context::from_loader_function_cstr(loader), loader) }?;
        backend.driver.host = Some(Box::new(context));
        Ok(backend)
    }
}

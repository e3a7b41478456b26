//! An EGL context with any robustness, for a window or without one.
//!
//! glutin asks for robust access with a flag that only desktop GL accepts, and cannot ask for reset
//! notification alone. So these contexts are made by calling EGL directly.

// glutin's raw handles have more variants if another crate turns on its other features.
#![allow(irrefutable_let_patterns)]

use super::renderer::Renderer;
use super::request::{Refusal, Request, Robustness};
use super::search::{Found, Search};
use crate::gl::Api;
use alloc::{format, string::String, vec::Vec};
use core::ffi::{CStr, c_void};
use core::ptr::{NonNull, null};
use glutin::api::egl::{config::Config, display::Display};
use glutin::config::{self, AsRawConfig, ConfigSurfaceTypes, ConfigTemplateBuilder, RawConfig};
use glutin::display::{AsRawDisplay, GetDisplayExtensions, GetGlDisplay, RawDisplay};
use glutin::prelude::*;

pub struct Context {
    context: NonNull<c_void>,
    display: Display,
    /// Whether dropping it leaves the context undestroyed.
    pub leak: bool,
}

/// Whether the user has asked for Mesa's software renderer, with Mesa's own variable.
pub fn software_is_forced() -> bool {
    let value = std::env::var("LIBGL_ALWAYS_SOFTWARE").unwrap_or_default();
    matches!(&*value.to_lowercase(), "1" | "true" | "y" | "yes")
}

/// The display's best context that needs no surface.
pub fn find_surfaceless(
    search: &mut Search,
    name: &str,
    display: &Display,
) -> Option<Found<Context>> {
    search.on_driver(name, [""], &Robustness::ALL, |_, request| {
        let context = Context::new(&any_config(display, request.api)?, request)?;
        context.make_current().map_err(Refusal::Request)?;
        // SAFETY: the context is current, and the loader is that of its display.
        let renderer = unsafe { Renderer::query(|name| context.proc_address(name)) }?;
        Ok((context, renderer))
    })
}

/// The context that is current on this thread, on any display, or null.
pub fn current_context(display: &Display) -> *const c_void {
    // SAFETY: takes no arguments.
    unsafe { display.egl().GetCurrentContext() }
}

fn raw_display(display: &Display) -> *const c_void {
    let RawDisplay::Egl(raw) = display.raw_display() else {
        unreachable!("an EGL display has an EGL handle");
    };
    raw
}

/// Names the error of the call that has just failed.
fn last_error(display: &Display) -> String {
    // SAFETY: takes no arguments.
    match unsafe { display.egl().GetError() } {
        0x3002 => "EGL_BAD_ACCESS".into(),
        0x3003 => "EGL_BAD_ALLOC".into(),
        0x3004 => "EGL_BAD_ATTRIBUTE".into(),
        0x3005 => "EGL_BAD_CONFIG".into(),
        0x3009 => "EGL_BAD_MATCH".into(),
        code => format!("EGL error {code:#06x}"),
    }
}

fn has_flavour(display: &Display, api: Api) -> bool {
    const CLIENT_APIS: i32 = 0x308D;
    let wanted = if api.is_gles() { "OpenGL_ES" } else { "OpenGL" };
    // SAFETY: the display is open, and the answer is null or an ended string that lives as long.
    let names = unsafe {
        let names = display.egl().QueryString(raw_display(display), CLIENT_APIS);
        (!names.is_null()).then(|| CStr::from_ptr(names).to_string_lossy())
    };
    names.is_some_and(|names| names.split_whitespace().any(|name| name == wanted))
}

/// A context with no surface takes nothing from its format but the flavours that it allows.
fn any_config(display: &Display, api: Api) -> Result<Config, Refusal> {
    let flavour = match api {
        Api::Gl(..) => config::Api::OPENGL,
        Api::Gles(..) => config::Api::GLES3,
    };
    let template = ConfigTemplateBuilder::new()
        .with_api(flavour)
        .with_surface_type(ConfigSurfaceTypes::empty())
        .with_alpha_size(0)
        .with_depth_size(0)
        .with_stencil_size(0);
    // SAFETY: the template names no window.
    let configs = unsafe { display.find_configs(template.build()) };
    (configs.ok().and_then(|mut configs| configs.next())).ok_or(Refusal::Flavour)
}

/// The attributes of a request, for a display with the extensions that `has` accepts.
///
/// Each flavour has an extension with its own attributes for robustness. EGL 1.5 has attributes for
/// both, and Mesa grants robust access through those when it lists no extension for it.
pub(super) fn attributes(request: Request, has: impl Fn(&str) -> bool) -> Vec<i32> {
    const MAJOR: i32 = 0x3098;
    const MINOR: i32 = 0x30FB;
    const ROBUST_ACCESS: [i32; 2] = [0x31B2, 1];
    const ROBUST_ACCESS_EXT: [i32; 2] = [0x30BF, 1];
    const ROBUST_ACCESS_FLAG_KHR: [i32; 2] = [0x30FC, 4];
    const ON_RESET: i32 = 0x31BD;
    const ON_RESET_EXT: i32 = 0x3138;
    const LOSE_CONTEXT: i32 = 0x31BF;
    const END: i32 = 0x3038;

    let (robust_access, on_reset) = match request.api {
        Api::Gles(..) if has("EGL_EXT_create_context_robustness") => {
            (ROBUST_ACCESS_EXT, ON_RESET_EXT)
        }
        Api::Gl(..) if has("EGL_KHR_create_context") => (ROBUST_ACCESS_FLAG_KHR, ON_RESET),
        _ => (ROBUST_ACCESS, ON_RESET),
    };
    // Desktop GL's default profile is core.
    let (Api::Gl(major, minor) | Api::Gles(major, minor)) = request.api;
    let mut attributes = alloc::vec![MAJOR, major.into()];
    if minor > 0 {
        // Plain EGL 1.4 does not know this attribute.
        attributes.extend([MINOR, minor.into()]);
    }
    if request.robustness.access {
        attributes.extend(robust_access);
    }
    if request.robustness.reset_notification {
        attributes.extend([on_reset, LOSE_CONTEXT]);
    }
    attributes.push(END);
    attributes
}

impl Context {
    /// Makes a context that is not yet current.
    pub fn new(config: &Config, request: Request) -> Result<Self, Refusal> {
        const OPENGL_ES_API: u32 = 0x30A0;
        const OPENGL_API: u32 = 0x30A2;
        let display = config.display();
        let RawConfig::Egl(config) = config.raw_config() else {
            unreachable!("an EGL format has an EGL handle");
        };
        let flavour = match request.api {
            Api::Gl(..) => OPENGL_API,
            Api::Gles(..) => OPENGL_ES_API,
        };
        let attributes = attributes(request, |name| display.extensions().contains(name));
        let (egl, raw) = (display.egl(), raw_display(&display));
        // SAFETY: the display is open, the format is one of its own, and the attributes are ended.
        let context = unsafe {
            // A new context is of whichever flavour is bound.
            if !has_flavour(&display, request.api) || egl.BindAPI(flavour) == 0 {
                return Err(Refusal::Flavour);
            }
            egl.CreateContext(raw, config, null(), attributes.as_ptr())
        };
        match NonNull::new(context.cast_mut()) {
            Some(context) => Ok(Self {
                context,
                display,
                leak: false,
            }),
            None => Err(Refusal::Request(last_error(&display))),
        }
    }

    /// Makes it current with no surface.
    pub fn make_current(&self) -> Result<(), String> {
        // SAFETY: null stands for no surface.
        unsafe { self.make_current_on(null()) }
    }

    /// # Safety
    ///
    /// `surface` is null, or a live `EGLSurface`.
    pub unsafe fn make_current_on(&self, surface: *const c_void) -> Result<(), String> {
        let (egl, display) = (self.display.egl(), raw_display(&self.display));
        // SAFETY: the display is open, the context is alive, and the caller promises the surface.
        match unsafe { egl.MakeCurrent(display, surface, surface, self.context.as_ptr()) } {
            0 => Err(format!("{} on binding", last_error(&self.display))),
            _ => Ok(()),
        }
    }

    pub fn is_current(&self) -> bool {
        current_context(&self.display) == self.context.as_ptr()
    }

    /// Leaves the thread with no context, if this one is current.
    pub fn release(&self) {
        if self.is_current() {
            let (egl, display) = (self.display.egl(), raw_display(&self.display));
            // SAFETY: the display is open, and null stands for no context and no surface.
            unsafe { egl.MakeCurrent(display, null(), null(), null()) };
        }
    }

    pub fn proc_address(&self, name: &CStr) -> *const c_void {
        self.display.get_proc_address(name)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.release();
        if !self.leak {
            let (egl, display) = (self.display.egl(), raw_display(&self.display));
            // SAFETY: the display is open, and the context is this value's own.
            unsafe { egl.DestroyContext(display, self.context.as_ptr()) };
        }
    }
}

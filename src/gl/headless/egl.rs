//! A context on an EGL device, which needs no display server.

// glutin's raw handles have more variants if another crate turns on its other features.
#![allow(irrefutable_let_patterns)]

use super::Lack;
use crate::gl::Api;
use crate::gl::error::{Error, Result, error};
use alloc::vec::Vec;
use core::ffi::{CStr, c_void};
use core::fmt;
use core::ptr::{NonNull, null};
use glutin::api::egl::{device::Device, display::Display};
use glutin::config::{self, AsRawConfig, ConfigSurfaceTypes, ConfigTemplateBuilder, RawConfig};
use glutin::display::{AsRawDisplay, RawDisplay};
use glutin::prelude::*;
use std::sync::OnceLock;

pub struct Context {
    context: NonNull<c_void>,
    display: &'static Display,
    pub leak: bool,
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

fn raw_display(display: &Display) -> *const c_void {
    let RawDisplay::Egl(raw) = display.raw_display() else {
        unreachable!("an EGL display has an EGL handle");
    };
    raw
}

fn current_context(display: &Display) -> *const c_void {
    // SAFETY: takes no arguments.
    unsafe { display.egl().GetCurrentContext() }
}

/// Whether any context is current on this thread.
pub fn has_current() -> Result<bool> {
    let first = displays()?.first();
    Ok(!current_context(first.ok_or_else(|| no_driver("it lists no device"))?).is_null())
}

fn no_driver(cause: impl fmt::Display) -> Error {
    error!(
        Unsupported,
        "no OpenGL driver was found through EGL ({cause}); on Debian and Ubuntu, install libegl1, libegl-mesa0, libgl1-mesa-dri and libgles2"
    )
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

/// EGL's API number and context attributes. They are spelled out because glutin asks for robust
/// access in a way that only desktop GL accepts.
fn request(api: Api, robust: bool) -> (u32, Vec<i32>) {
    const MAJOR: i32 = 0x3098;
    const MINOR: i32 = 0x30FB;
    const LOSE_CONTEXT: i32 = 0x31BF;
    const END: i32 = 0x3038;
    let (Api::Gl(major, minor) | Api::Gles(major, minor)) = api;
    // The two APIs number "robust access" and "on reset" differently. GL's default profile is core.
    let (number, robust_access, on_reset) = if api.is_gles() {
        (0x30A0, 0x30BF, 0x3138)
    } else {
        (0x30A2, 0x31B2, 0x31BD)
    };
    let mut attributes = alloc::vec![MAJOR, major.into(), MINOR, minor.into()];
    if robust {
        attributes.extend([robust_access, 1, on_reset, LOSE_CONTEXT]);
    }
    attributes.push(END);
    (number, attributes)
}

impl Context {
    pub fn new(api: Api, trusted: bool) -> Result<Self> {
        let displays = displays()?;
        let find = |robust| displays.iter().find_map(|on| Self::on(on, api, robust));
        let context = find(true).or_else(|| trusted.then(|| find(false))?);
        context.ok_or_else(|| {
            let lacks = displays.iter().map(|display| {
                if !has_flavour(display, api) {
                    Lack::Flavour
                } else if Self::on(display, api, false).is_none() {
                    Lack::Version
                } else {
                    Lack::RobustAccess
                }
            });
            lacks.fold(Lack::Flavour, Lack::max).error(api)
        })
    }

    fn on(display: &'static Display, api: Api, robust: bool) -> Option<Self> {
        let flavour = if api.is_gles() {
            config::Api::GLES3
        } else {
            config::Api::OPENGL
        };
        let template = ConfigTemplateBuilder::new()
            .with_api(flavour)
            .with_surface_type(ConfigSurfaceTypes::empty());
        let (number, attributes) = request(api, robust);
        let (egl, raw) = (display.egl(), raw_display(display));
        // SAFETY: the display is open, the template holds no window, and the attributes are ended.
        unsafe {
            let config = display.find_configs(template.build()).ok()?.next()?;
            let RawConfig::Egl(config) = config.raw_config() else {
                return None;
            };
            // Or else the context would be of whichever API was bound before.
            if egl.BindAPI(number) == 0 {
                return None;
            }
            let context = egl.CreateContext(raw, config, null(), attributes.as_ptr());
            let context = Self {
                context: NonNull::new(context.cast_mut())?,
                display,
                leak: false,
            };
            (egl.MakeCurrent(raw, null(), null(), context.context.as_ptr()) != 0).then_some(context)
        }
    }

    pub fn proc_address(&self, name: &CStr) -> *const c_void {
        self.display.get_proc_address(name)
    }

    pub fn is_current(&self) -> bool {
        current_context(self.display) == self.context.as_ptr()
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        let (egl, display) = (self.display.egl(), raw_display(self.display));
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

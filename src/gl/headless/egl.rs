//! A context on an EGL device, which needs no display server.

pub use crate::gl::context::egl::Context;

use crate::gl::context::{Found, Search, egl};
use crate::gl::error::{Error, Result, error};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;
use glutin::api::egl::{device, display::Display};
use std::sync::OnceLock;

struct Device {
    name: String,
    /// Its display, or why that did not open.
    display: Result<Display, String>,
}

/// All EGL devices. Their displays are opened once and never closed, since closing one would end
/// the contexts of other threads.
fn devices() -> Result<&'static [Device]> {
    static DEVICES: OnceLock<Result<Vec<Device>>> = OnceLock::new();
    DEVICES.get_or_init(open).as_deref().map_err(Error::clone)
}

fn open() -> Result<Vec<Device>> {
    // Mesa itself ignores the variable for a program that names a device.
    let allowed = |device: &device::Device| {
        !egl::software_is_forced() || device.extensions().contains("EGL_MESA_device_software")
    };
    let listed = device::Device::query_devices().map_err(no_driver)?;
    let devices = listed.enumerate().filter(|(_, device)| allowed(device));
    let devices = devices.map(|(index, device)| Device {
        name: format!("EGL device {index}"),
        // SAFETY: no native display is passed.
        display: unsafe { Display::with_device(&device, None) }.map_err(|cause| cause.to_string()),
    });
    let devices: Vec<Device> = devices.collect();
    if devices.iter().any(|device| device.display.is_ok()) {
        return Ok(devices);
    }
    let causes: Vec<String> = (devices.iter())
        .filter_map(|Device { name, display }| Some(format!("{name}: {}", display.as_ref().err()?)))
        .collect();
    Err(match (causes.is_empty(), egl::software_is_forced()) {
        (true, true) => no_driver("LIBGL_ALWAYS_SOFTWARE is set, and it lists no software device"),
        (true, false) => no_driver("it lists no device"),
        (false, _) => no_driver(causes.join("; ")),
    })
}

fn no_driver(cause: impl fmt::Display) -> Error {
    error!(
        Unsupported,
        "no OpenGL driver was found through EGL ({cause}); on Debian and Ubuntu, install libegl1, libegl-mesa0, libgl1-mesa-dri and libgles2"
    )
}

/// Whether any context is current on this thread.
pub fn has_current() -> Result<bool> {
    let mut displays = devices()?.iter().flat_map(|device| &device.display);
    Ok(displays.any(|display| !egl::current_context(display).is_null()))
}

pub fn find(search: Search) -> Result<Found<Context>> {
    search.best(devices()?, |search, Device { name, display }, _| {
        let display = display.as_ref();
        let display = display.map_err(|cause| search.unavailable(name, cause));
        egl::find_surfaceless(search, name, display.ok()?)
    })
}

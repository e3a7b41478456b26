//! Builds and runs an example, and reads what it wrote.

// Each example's tests use their own part of this module.
#![allow(dead_code, unused_imports)]

mod example;
mod picture;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
pub mod weston;
#[cfg(target_os = "linux")]
mod window;

pub use example::{Example, Outcome, scratch_path};
pub use picture::Picture;
#[cfg(target_os = "linux")]
pub use window::{Window, grab};

/// Makes Mesa offer no more than OpenGL 3.3 and OpenGL ES 3.0 promise.
#[cfg(target_os = "linux")]
pub const OLD_DRIVER: [(&str, &str); 4] = [
    ("LIBGL_ALWAYS_SOFTWARE", "1"),
    ("MESA_GL_VERSION_OVERRIDE", "3.3"),
    ("MESA_GLES_VERSION_OVERRIDE", "3.0"),
    (
        "MESA_EXTENSION_OVERRIDE",
        "-GL_ARB_buffer_storage -GL_EXT_buffer_storage -GL_ARB_base_instance -GL_EXT_base_instance",
    ),
];

/// Makes Mesa's desktop GL too old to use, as it is on a Raspberry Pi.
#[cfg(target_os = "linux")]
pub const GLES_ONLY: [(&str, &str); 2] = [
    ("LIBGL_ALWAYS_SOFTWARE", "1"),
    ("MESA_GL_VERSION_OVERRIDE", "3.1"),
];

/// Hides every EGL and GLX driver.
#[cfg(target_os = "linux")]
pub const NO_DRIVER: [(&str, &str); 3] = [
    ("__EGL_VENDOR_LIBRARY_FILENAMES", "none.json"),
    ("__GLX_FORCE_VENDOR_LIBRARY_0", "none"),
    ("LIBGL_DRIVERS_PATH", "none"),
];

//! A context with no window: through WGL on Windows, CGL on macOS, and EGL elsewhere.

#[cfg_attr(windows, path = "wgl.rs")]
#[cfg_attr(target_os = "macos", path = "cgl.rs")]
#[cfg_attr(not(any(windows, target_os = "macos")), path = "egl.rs")]
mod system;

use super::driver::Host;
use super::error::{Error, Result, ensure, error};
use super::trust::{self, TRUST};
use super::{Api, Backend};
use alloc::boxed::Box;
use core::ffi::{CStr, c_void};
use core::fmt;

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
pub struct HeadlessContext(system::Context);

/// Why a driver made no context. A later one came nearer to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    /// Desktop GL or GLES, in any version.
    Flavour,
    Version,
    RobustAccess,
}

impl Lack {
    fn error(self, api: Api) -> Error {
        match self {
            Self::Flavour if api.is_gles() => error!(
                Unsupported,
                "the driver has no OpenGL ES at all; ask for desktop OpenGL"
            ),
            Self::Flavour => error!(
                Unsupported,
                "the driver has no desktop OpenGL at all; ask for OpenGL ES"
            ),
            Self::Version => error!(Unsupported, "the driver offers no {api} context"),
            Self::RobustAccess => error!(
                Unsupported,
                "the driver offers no {api} context with robust buffer access; if the program's shaders keep their indices in range, set {TRUST}=1"
            ),
        }
    }
}

impl HeadlessContext {
    /// Makes a context of this version or a later one, with robust buffer access, on the first
    /// device that offers it. It is an error if the thread has a context already, since that one
    /// would be pushed aside.
    ///
    /// macOS has no robust access. There the context must be on a GPU, so that no shader runs in
    /// the program's own memory.
    ///
    /// Whoever runs the program with `COMMAND_BUFFER_TRUST_SHADERS=1` promises that its shaders
    /// keep their indices in range. A driver that offers neither protection is then taken too.
    pub fn new(api: Api) -> Result<Self> {
        ensure!(
            !system::has_current()?,
            InvalidUse,
            "this thread already has a GL context; drop it, or use another thread"
        );
        system::Context::new(api, trust::is_promised()).map(Self)
    }

    /// The address of a GL function, for glow's loader.
    pub fn proc_address(&self, name: &CStr) -> *const c_void {
        self.0.proc_address(name)
    }
}

impl fmt::Debug for HeadlessContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeadlessContext").finish_non_exhaustive()
    }
}

impl Host for HeadlessContext {
    fn is_current(&self) -> bool {
        self.0.is_current()
    }

    fn leak(&mut self) {
        self.0.leak = true;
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
        // SAFETY: the context keeps shaders from the program's memory, or the user vouches for them.
        // It is current, and the backend stops once it is not. Other code gets at it only by unsafe
        // calls, and the backend leaks it if a writer is still alive.
        let mut backend =
            unsafe { Self::with_loader(glow::Context::from_loader_function_cstr(loader), loader) }?;
        backend.driver.host = Some(Box::new(context));
        Ok(backend)
    }
}

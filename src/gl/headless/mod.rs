//! A context with no window: through WGL on Windows, CGL on macOS, and EGL elsewhere.

#[cfg_attr(windows, path = "wgl.rs")]
#[cfg_attr(target_os = "macos", path = "cgl.rs")]
#[cfg_attr(not(any(windows, target_os = "macos")), path = "egl.rs")]
mod system;

use super::context::Search;
use super::driver::Host;
use super::error::{Result, ensure, error};
use super::{Api, Backend, trust};
use core::ffi::{CStr, c_void};
use core::fmt;

/// A GL context with no window, current on this thread until it is dropped.
///
/// [`Backend::headless`] creates one for you. Use this to load GL functions yourself, for example
/// to put your own in front of the driver's.
///
/// | system | interface | GLES | robust buffer access |
/// | --- | --- | --- | --- |
/// | Linux and other Unix | EGL on a device, with no display | if the driver has it | if the driver has it |
/// | Windows | WGL, with a hidden window | with `WGL_EXT_create_context_es2_profile` | if the driver has it |
/// | macOS | CGL, with GL 4.1 at most | never | never |
///
/// It requests notification of GPU resets wherever that exists. Software drivers are recognised by
/// their `GL_RENDERER`: those of Mesa, SwiftShader, Apple and Windows, including under Zink or
/// ANGLE. Any other name counts as a GPU. `LIBGL_ALWAYS_SOFTWARE=1` selects Mesa's software driver.
///
/// A context cannot leave its thread:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// let context = HeadlessContext::new(Api::Gl(3, 3)).unwrap();
/// std::thread::spawn(move || drop(context));
/// ```
pub struct HeadlessContext(system::Context);

impl HeadlessContext {
    /// Makes a context of this version or a later one. Some drivers give exactly this version.
    ///
    /// It takes a GPU before a software driver, and robust buffer access wherever that exists. It
    /// logs its choice at the `info` level. If nothing works, the error lists each attempt. It is
    /// also an error if the thread has a context already, since that one would stop being current.
    ///
    /// A software driver runs shaders in the program's own memory, so it must have robust access.
    /// Whoever runs the program with `COMMAND_BUFFER_TRUST_SHADERS=1` waives that, and promises
    /// that its shaders keep their indices in range.
    pub fn new(api: Api) -> Result<Self> {
        Self::find(Some(api))
    }

    /// As [`new`](Self::new), with the highest version of desktop OpenGL from 3.3 on, or else of
    /// OpenGL ES 3. A GPU that has only OpenGL ES comes before any software driver.
    pub fn auto() -> Result<Self> {
        Self::find(None)
    }

    fn find(api: Option<Api>) -> Result<Self> {
        ensure!(
            !system::has_current()?,
            InvalidUse,
            "this thread already has a GL context; drop it, or use another thread"
        );
        let context = system::find(Search::new(api, trust::is_promised()))?.announce();
        if !context.is_current() {
            (context.make_current())
                .map_err(|cause| error!(Driver, "cannot make the context current ({cause})"))?;
        }
        Ok(Self(context))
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
        Self::in_headless(HeadlessContext::new(api)?)
    }

    /// As [`headless`](Self::headless), with the best context that the machine has; see
    /// [`HeadlessContext::auto`]. [`capabilities`](Self::capabilities) tells which that is.
    ///
    /// ```
    /// let backend = command_buffer::gl::Backend::headless_auto()?;
    /// println!("{}", backend.capabilities().api);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn headless_auto() -> Result<Self> {
        Self::in_headless(HeadlessContext::auto()?)
    }

    fn in_headless(context: HeadlessContext) -> Result<Self> {
        let loader = |name: &CStr| context.proc_address(name);
        // SAFETY: the context keeps shaders from the program's memory, or the user vouches for them.
        // It is current, and the backend stops once it is not. Other code gets at it only by unsafe
        // calls, and the backend leaks it if a writer is still alive.
        let mut backend =
            unsafe { Self::with_loader(glow::Context::from_loader_function_cstr(loader), loader) }?;
        backend.set_host(context);
        Ok(backend)
    }
}

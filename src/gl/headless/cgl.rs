//! A context through CGL, which needs no window, and unlike AppKit works on any thread.

use super::Lack;
use crate::gl::Api;
use crate::gl::error::{Error, Result, error};
use cgl::*;
use core::ffi::{CStr, c_void};
use core::ptr::{NonNull, null, null_mut};
use libloading::Library;

const FRAMEWORK: &str = "/System/Library/Frameworks/OpenGL.framework/OpenGL";
/// `kCGLOGLPVersion_GL4_Core`, which is 4.1: the last version that Apple made.
const CORE_4_1: CGLPixelFormatAttribute = 0x4100;

pub struct Context {
    context: NonNull<c_void>,
    /// The program is linked to it too, so its functions outlive this handle.
    framework: Library,
    pub leak: bool,
}

fn current_context() -> CGLContextObj {
    // SAFETY: takes no arguments.
    unsafe { CGLGetCurrentContext() }
}

/// Whether any context is current on this thread.
pub fn has_current() -> Result<bool> {
    Ok(!current_context().is_null())
}

fn failure(code: CGLError) -> Error {
    // SAFETY: every number has a static, ended description.
    let cause = unsafe { CStr::from_ptr(CGLErrorString(code)) }.to_string_lossy();
    error!(Unsupported, "CGL could not make a context ({cause})")
}

struct PixelFormat(NonNull<c_void>);

impl PixelFormat {
    fn choose(software_too: bool) -> Option<Self> {
        let mut attributes = alloc::vec![kCGLPFAOpenGLProfile, CORE_4_1];
        attributes.push(kCGLPFAAllowOfflineRenderers);
        if !software_too {
            // The second forbids falling back on the software renderer later.
            attributes.extend([kCGLPFAAccelerated, kCGLPFANoRecovery]);
        }
        attributes.push(0);
        let (mut format, mut screens) = (null_mut(), 0);
        // SAFETY: the attributes are ended. If nothing fits, the format stays null.
        unsafe { CGLChoosePixelFormat(attributes.as_ptr(), &mut format, &mut screens) };
        NonNull::new(format).map(Self)
    }
}

impl Drop for PixelFormat {
    fn drop(&mut self) {
        // SAFETY: the reference is this value's own. A context holds another.
        unsafe { CGLReleasePixelFormat(self.0.as_ptr()) }
    }
}

impl Context {
    pub fn new(api: Api, trusted: bool) -> Result<Self> {
        match api {
            Api::Gles(..) => return Err(Lack::Flavour.error(api)),
            Api::Gl(major, minor) if (major, minor) > (4, 1) => {
                return Err(Lack::Version.error(api));
            }
            Api::Gl(..) => {}
        }
        let format =
            PixelFormat::choose(trusted).ok_or_else(|| match PixelFormat::choose(true) {
                Some(_) => Lack::RobustAccess.error(api),
                None => Lack::Version.error(api),
            })?;
        // SAFETY: the framework is loaded already, so none of its code runs.
        let framework = unsafe { Library::new(FRAMEWORK) }
            .map_err(|cause| error!(Unsupported, "no OpenGL driver was found ({cause})"))?;
        let mut context = null_mut();
        // SAFETY: the format is alive, and nothing is shared.
        let code = unsafe { CGLCreateContext(format.0.as_ptr(), null_mut(), &mut context) };
        let context = Self {
            context: NonNull::new(context).ok_or_else(|| failure(code))?,
            framework,
            leak: false,
        };
        // SAFETY: the context is alive, and no other thread knows it.
        match unsafe { CGLSetCurrentContext(context.context.as_ptr()) } {
            0 => Ok(context),
            code => Err(failure(code)),
        }
    }

    pub fn proc_address(&self, name: &CStr) -> *const c_void {
        // SAFETY: the symbol is taken only as an address.
        let symbol = unsafe { self.framework.get(name.to_bytes_with_nul()) };
        symbol.map_or(null(), |address| *address)
    }

    pub fn is_current(&self) -> bool {
        current_context() == self.context.as_ptr()
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is this value's own.
        unsafe {
            if self.is_current() {
                CGLSetCurrentContext(null_mut());
            }
            if !self.leak {
                CGLDestroyContext(self.context.as_ptr());
            }
        }
    }
}

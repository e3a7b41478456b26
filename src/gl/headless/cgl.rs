//! A context through CGL, which needs no window, and unlike AppKit works on any thread.

use crate::gl::context::{Found, Refusal, Renderer, Robustness, Search};
use crate::gl::error::Result;
use alloc::string::{String, ToString};
use cgl::*;
use core::ffi::{CStr, c_void};
use core::fmt;
use core::ptr::{NonNull, null, null_mut};
use libloading::Library;

const FRAMEWORK: &str = "/System/Library/Frameworks/OpenGL.framework/OpenGL";

/// The version belongs to the pixel format. Apple's last is 4.1.
const PROFILES: [Profile; 2] = [Profile("GL4_Core", 0x4100), Profile("GL3_Core", 0x3200)];

/// A `kCGLOGLPVersion_`, by name and value.
struct Profile(&'static str, CGLPixelFormatAttribute);

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the profile {}", self.0)
    }
}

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

pub fn find(search: Search) -> Result<Found<Context>> {
    let drivers = [("CGL on a GPU", false), ("CGL on any renderer", true)];
    search.best(drivers, |search, (name, software_too), best| {
        if best.is_some() {
            return None;
        }
        // macOS has no robust access.
        search.on_driver(name, PROFILES, &[Robustness::NONE], |profile, request| {
            if request.api.is_gles() {
                return Err(Refusal::Flavour);
            }
            let context = Context::new(profile, software_too).map_err(Refusal::Request)?;
            // SAFETY: the context is current, and the framework has the functions of all contexts.
            let renderer = unsafe { Renderer::query(|name| context.proc_address(name)) }?;
            Ok((context, renderer))
        })
    })
}

fn describe(code: CGLError) -> String {
    // SAFETY: every number has a static, ended description.
    let cause = unsafe { CStr::from_ptr(CGLErrorString(code)) };
    cause.to_string_lossy().into_owned()
}

struct PixelFormat(NonNull<c_void>);

impl PixelFormat {
    fn choose(profile: &Profile, software_too: bool) -> Option<Self> {
        let mut attributes = alloc::vec![kCGLPFAOpenGLProfile, profile.1];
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
    /// Makes a context, and makes it current.
    fn new(profile: &Profile, software_too: bool) -> Result<Self, String> {
        let format = PixelFormat::choose(profile, software_too).ok_or("no pixel format fits")?;
        // SAFETY: the framework is loaded already, so none of its code runs.
        let framework = unsafe { Library::new(FRAMEWORK) }.map_err(|cause| cause.to_string())?;
        let mut context = null_mut();
        // SAFETY: the format is alive, and nothing is shared.
        let code = unsafe { CGLCreateContext(format.0.as_ptr(), null_mut(), &mut context) };
        let context = Self {
            context: NonNull::new(context).ok_or_else(|| describe(code))?,
            framework,
            leak: false,
        };
        context.make_current().map(|()| context)
    }

    pub fn make_current(&self) -> Result<(), String> {
        // SAFETY: the context is alive, and no other thread knows it.
        match unsafe { CGLSetCurrentContext(self.context.as_ptr()) } {
            0 => Ok(()),
            code => Err(describe(code)),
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

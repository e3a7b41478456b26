//! What a new context says about itself.

use super::request::Refusal;
use crate::gl::Api;
use alloc::{format, string::String};
use core::ffi::{CStr, c_char, c_void};
use core::mem::transmute;

/// Parts of the names of the renderers that run shaders on the CPU, in lower case. A layer such as
/// Zink, ANGLE or Mesa's Direct3D 12 driver repeats the name of the renderer below it.
const SOFTWARE: [&str; 8] = [
    "llvmpipe",
    "softpipe",
    "swr", // Mesa's OpenSWR and swrast.
    "mesa offscreen",
    "swiftshader",
    "software",     // "Apple Software Renderer" and "Software Rasterizer".
    "basic render", // Windows' WARP.
    "gdi generic",
];

/// The version that a context really has, and its `GL_RENDERER`.
#[derive(Clone, Debug)]
pub struct Renderer {
    pub api: Api,
    pub name: String,
}

impl Renderer {
    /// Asks the current context.
    ///
    /// # Safety
    ///
    /// A context is current, and `loader` gives null or that context's function of each name.
    pub unsafe fn query(loader: impl Fn(&CStr) -> *const c_void) -> Result<Self, Refusal> {
        type GetString = unsafe extern "system" fn(u32) -> *const c_char;
        // SAFETY: that is the function's signature.
        let get = unsafe { transmute::<*const c_void, Option<GetString>>(loader(c"glGetString")) };
        // SAFETY: the context is current, and the answer is null or an ended string.
        let string = |name| unsafe {
            let text = get?(name);
            (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned())
        };
        let (version, name) = (string(glow::VERSION).zip(string(glow::RENDERER)))
            .ok_or_else(|| Refusal::Request("the context does not answer glGetString".into()))?;
        let api = parse_version(&version)
            .ok_or_else(|| Refusal::Request(format!("the context's version is {version:?}")))?;
        Ok(Self { api, name })
    }

    /// Whether shaders run on the CPU, and so in the program's own memory.
    ///
    /// Only the name tells. Mesa marks none of llvmpipe's pixel formats as slow, and its software
    /// EGL device also serves GPUs that have no device node of their own.
    pub fn is_software(&self) -> bool {
        let name = self.name.to_lowercase();
        SOFTWARE.iter().any(|part| name.contains(part))
    }
}

/// Reads a `GL_VERSION`, such as `4.6.0 NVIDIA 550.54` or `OpenGL ES 3.1 Mesa 24.2`.
pub(super) fn parse_version(version: &str) -> Option<Api> {
    let embedded = version.strip_prefix("OpenGL ES ");
    let mut numbers = (embedded.unwrap_or(version)).split(|letter: char| !letter.is_ascii_digit());
    let (major, minor) = (numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?);
    Some(match embedded {
        Some(_) => Api::Gles(major, minor),
        None => Api::Gl(major, minor),
    })
}

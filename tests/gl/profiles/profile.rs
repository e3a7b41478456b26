//! What a driver says about itself, and how the spy repeats it over the real driver.

use std::ffi::{CStr, CString};

use command_buffer::gl::{Api, glow};

use crate::rig::Rig;
use crate::spy;

/// A driver that the spy can imitate. Mesa still compiles the shaders and draws, so a profile shows
/// which calls the backend makes for that driver, and not the driver's own bugs.
///
/// A test changes the strings with `Profile { renderer: c"Adreno (TM) 640", ..MALI }`. A test that
/// names a profile has `imitated` in its name or its module's, so that reruns of the suite on a
/// cut-down driver leave it out.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// The value of `COMMAND_BUFFER_TEST_PROFILE` that selects it for a whole run.
    pub name: &'static str,
    /// It must agree with `version`.
    pub api: Api,
    pub vendor: &'static CStr,
    pub renderer: &'static CStr,
    pub version: &'static CStr,
    pub shading_language: &'static CStr,
    /// Names without `GL_`, separated by white space. With the version, they decide which functions
    /// the loader gives; see `grants.txt`.
    pub extensions: &'static str,
    /// Answers to `glGetIntegerv`. The real driver answers for the limits that are not listed.
    pub limits: &'static [(u32, i32)],
}

impl Profile {
    /// A watched backend that takes the driver for this one, with a loader or without. So do the
    /// later backends of the same test.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub fn rig(self, loader: bool, width: u32, height: u32) -> Rig {
        spy::with(|spy| spy.profile = Some(self));
        Rig::on(self.api, loader, width, height)
    }

    pub fn has(&self, extension: &str) -> bool {
        let mut names = self.extensions.split_whitespace();
        names.any(|name| name == extension)
    }

    pub fn extension_names(&self) -> Vec<CString> {
        let names = self.extensions.split_whitespace();
        names
            .map(|name| CString::new(format!("GL_{name}")).unwrap())
            .collect()
    }

    /// The answer to `glGetString`.
    pub fn string(&self, name: u32) -> Option<&'static CStr> {
        match name {
            glow::VENDOR => Some(self.vendor),
            glow::RENDERER => Some(self.renderer),
            glow::VERSION => Some(self.version),
            glow::SHADING_LANGUAGE_VERSION => Some(self.shading_language),
            _ => None,
        }
    }

    pub fn limit(&self, name: u32) -> Option<i32> {
        let listed = self.limits.iter().find(|(it, _)| *it == name);
        listed.map(|&(_, value)| value)
    }

    /// Makes the real driver's answer as strict as this one's. It never becomes more generous,
    /// since the real driver has to do the work.
    pub fn restrict(&self, name: u32, answer: &mut i32) {
        let is_alignment = spy::ALIGNMENTS.contains(&name);
        match self.limit(name) {
            Some(limit) if is_alignment => *answer = limit.max(*answer),
            Some(limit) => *answer = limit.min(*answer),
            None => {}
        }
    }
}

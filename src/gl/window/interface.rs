//! The interfaces through which a system gives GL to a window.

use crate::gl::context::Robustness;
use glutin::display::DisplayApiPreference;
use winit::raw_window_handle::{RawDisplayHandle, RawWindowHandle};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Interface {
    #[cfg(not(any(windows, target_os = "macos", target_os = "android")))]
    Glx,
    #[cfg(windows)]
    Wgl,
    #[cfg(target_os = "macos")]
    Cgl,
    #[cfg(not(target_os = "macos"))]
    Egl,
}

impl Interface {
    /// The system's own interface, and then EGL.
    pub fn all(display: RawDisplayHandle) -> &'static [Self] {
        match display {
            #[cfg(not(any(windows, target_os = "macos", target_os = "android")))]
            RawDisplayHandle::Xlib(_) => &[Self::Glx, Self::Egl],
            #[cfg(windows)]
            RawDisplayHandle::Windows(_) => &[Self::Wgl, Self::Egl],
            #[cfg(target_os = "macos")]
            RawDisplayHandle::AppKit(_) => &[Self::Cgl],
            _ => &[
                #[cfg(not(target_os = "macos"))]
                Self::Egl,
            ],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(not(any(windows, target_os = "macos", target_os = "android")))]
            Self::Glx => "GLX",
            #[cfg(windows)]
            Self::Wgl => "WGL",
            #[cfg(target_os = "macos")]
            Self::Cgl => "CGL",
            #[cfg(not(target_os = "macos"))]
            Self::Egl => "EGL",
        }
    }

    pub fn is_egl(self) -> bool {
        #[cfg(not(target_os = "macos"))]
        return self == Self::Egl;
        #[cfg(target_os = "macos")]
        false
    }

    /// What it can be asked for, with the best first.
    pub fn robustness(self) -> &'static [Robustness] {
        /// glutin has no way to ask GLX or WGL for reset notification alone.
        const OF_GLUTIN: [Robustness; 3] =
            [Robustness::ALL[0], Robustness::ALL[1], Robustness::NONE];
        match self.is_egl() {
            true => &Robustness::ALL,
            false if cfg!(target_os = "macos") => &[Robustness::NONE],
            false => &OF_GLUTIN,
        }
    }

    /// glutin's name for it. Only WGL needs the window.
    pub fn preference(self, _window: Option<RawWindowHandle>) -> DisplayApiPreference {
        match self {
            #[cfg(not(any(windows, target_os = "macos", target_os = "android")))]
            Self::Glx => DisplayApiPreference::Glx(alloc::boxed::Box::new(
                winit::platform::x11::register_xlib_error_hook,
            )),
            #[cfg(windows)]
            Self::Wgl => DisplayApiPreference::Wgl(_window),
            #[cfg(target_os = "macos")]
            Self::Cgl => DisplayApiPreference::Cgl,
            #[cfg(not(target_os = "macos"))]
            Self::Egl => DisplayApiPreference::Egl,
        }
    }
}

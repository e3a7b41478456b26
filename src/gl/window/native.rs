//! The driver's context for a window: glutin's, or under EGL a robust one that is made directly.

use super::screen::{Cause, raw_handle};
use crate::gl::Api;
#[cfg(not(target_os = "macos"))]
use crate::gl::context::egl;
use crate::gl::context::{Refusal, Request, Robustness};
use alloc::string::ToString;
use glutin::config::Config;
use glutin::context::{
    self, ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version,
};
use glutin::display::{DisplayFeatures, GetGlDisplay};
use glutin::prelude::*;
#[cfg(not(target_os = "macos"))]
use glutin::surface::{AsRawSurface, RawSurface};
use glutin::surface::{Surface, WindowSurface};
use winit::window::Window;

pub(super) struct NativeContext {
    /// If there is one, it is the context that draws.
    #[cfg(not(target_os = "macos"))]
    robust: Option<egl::Context>,
    /// Beside a robust EGL context, this is never current. glutin's surfaces still demand it for
    /// resizing and swapping, where under EGL they read only its flavour.
    pub glutin: PossiblyCurrentContext,
}

impl NativeContext {
    /// Makes a context that is not yet current. Only WGL needs the window.
    pub fn new(
        config: &Config,
        window: Option<&Window>,
        request: Request,
    ) -> Result<Self, Refusal> {
        #[cfg(not(target_os = "macos"))]
        if let Config::Egl(egl_config) = config
            && request.robustness != Robustness::NONE
        {
            let robustness = Robustness::NONE;
            return Ok(Self {
                robust: Some(egl::Context::new(egl_config, request)?),
                glutin: create(
                    config,
                    window,
                    Request {
                        robustness,
                        ..request
                    },
                )?,
            });
        }
        Ok(Self {
            #[cfg(not(target_os = "macos"))]
            robust: None,
            glutin: create(config, window, request)?,
        })
    }

    /// Only EGL can do without a surface.
    pub fn make_current(&self, surface: Option<&Surface<WindowSurface>>) -> Result<(), Cause> {
        #[cfg(not(target_os = "macos"))]
        if let Some(robust) = &self.robust {
            return Ok(match surface.map(Surface::raw_surface) {
                // SAFETY: the surface is borrowed, so it is alive.
                Some(RawSurface::Egl(surface)) => unsafe { robust.make_current_on(surface) },
                _ => robust.make_current(),
            }?);
        }
        match (surface, &self.glutin) {
            (Some(surface), context) => Ok(context.make_current(surface)?),
            #[cfg(not(target_os = "macos"))]
            (None, PossiblyCurrentContext::Egl(context)) => Ok(context.make_current_surfaceless()?),
            #[allow(unreachable_patterns)] // Android has only EGL.
            (None, _) => Err("the window has no surface".into()),
        }
    }

    pub fn is_current(&self) -> bool {
        #[cfg(not(target_os = "macos"))]
        if let Some(robust) = &self.robust {
            return robust.is_current();
        }
        self.glutin.is_current()
    }

    /// Leaves the thread with no context, if this one is current.
    pub fn release(&self) {
        #[cfg(not(target_os = "macos"))]
        if let Some(robust) = &self.robust {
            return robust.release();
        }
        if self.glutin.is_current() {
            // It fails only for a context that is gone already.
            drop(self.glutin.make_not_current_in_place());
        }
    }
}

fn create(
    config: &Config,
    window: Option<&Window>,
    Request { api, robustness }: Request,
) -> Result<PossiblyCurrentContext, Refusal> {
    let display = config.display();
    let has_gles = (display.supported_features()).contains(DisplayFeatures::CREATE_ES_CONTEXT);
    let attributes = ContextAttributesBuilder::new().with_robustness(match robustness {
        Robustness { access: false, .. } => context::Robustness::NotRobust,
        _ if robustness.reset_notification => context::Robustness::RobustLoseContextOnReset,
        _ => context::Robustness::RobustNoResetNotification,
    });
    let attributes = match api {
        Api::Gl(major, minor) => attributes
            .with_context_api(ContextApi::OpenGl(Some(Version::new(major, minor))))
            .with_profile(GlProfile::Core),
        Api::Gles(major, minor) if has_gles => {
            attributes.with_context_api(ContextApi::Gles(Some(Version::new(major, minor))))
        }
        Api::Gles(..) => return Err(Refusal::Flavour),
    };
    let handle = window.map(raw_handle).transpose();
    let attributes = attributes.build(handle.map_err(|cause| Refusal::Format(cause.to_string()))?);
    // SAFETY: the handle, if any, is that of a window that is borrowed and so is open.
    let context = unsafe { display.create_context(config, &attributes) };
    let context = context.map_err(|cause| Refusal::Request(cause.to_string()))?;
    Ok(context.treat_as_possibly_current())
}

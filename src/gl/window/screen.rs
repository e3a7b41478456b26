//! The system's window, its pixel format and its surface, which outlast any one context.

use super::WindowDesc;
use crate::gl::Encoding;
use alloc::{boxed::Box, sync::Arc};
use core::cell::RefCell;
use core::num::NonZeroU32;
use glutin::config::{Config, ConfigTemplateBuilder};
use glutin::display::{Display, DisplayApiPreference, GetGlDisplay};
use glutin::prelude::*;
use glutin::surface::{Surface, SurfaceAttributesBuilder, WindowSurface};
use winit::event_loop::{ActiveEventLoop, OwnedDisplayHandle};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawWindowHandle};
use winit::window::Window;

/// What glutin or winit said.
pub(super) type Refusal = Box<dyn core::error::Error>;

/// The fields drop in order, and each rests on those below it.
pub(super) struct Screen {
    /// None while the system may take the window's pixels away.
    pub surface: RefCell<Option<Surface<WindowSurface>>>,
    pub config: Config,
    pub window: Arc<Window>,
    pub connection: OwnedDisplayHandle,
    pub desc: WindowDesc,
}

impl Screen {
    /// Opens the window, with no surface yet.
    pub fn open(event_loop: &ActiveEventLoop, desc: WindowDesc) -> Result<Self, Refusal> {
        // WGL needs a window before it lists its formats, and X11 a format before it makes a window.
        let early = cfg!(windows).then(|| event_loop.create_window(desc.attributes.clone()));
        let early = early.transpose()?;
        let handle = early.as_ref().map(raw_handle).transpose()?;

        let connection = event_loop.owned_display_handle();
        // SAFETY: the screen keeps the connection and the window for longer than the display.
        let display =
            unsafe { Display::new(connection.display_handle()?.as_raw(), preference(handle)) }?;
        let mut template = ConfigTemplateBuilder::new().with_alpha_size(0);
        if let Some(handle) = handle {
            template = template.compatible_with_native_window(handle);
        }
        if cfg!(target_os = "macos") {
            // CGL gives one format and no list, so all must be asked for.
            template = template.prefer_hardware_accelerated((!desc.trusted).then_some(true));
            if desc.samples > 1 {
                template = template.with_multisampling(1 << desc.samples.min(16).ilog2());
            }
        }
        // SAFETY: the template names no window, or one that is open.
        let config = unsafe { display.find_configs(template.build()) }?
            .min_by_key(|config| misfit(config, &desc))
            .ok_or("the driver has no pixel format for a window")?;
        let window = match early {
            Some(window) => window,
            None => glutin_winit::finalize_window(event_loop, desc.attributes.clone(), &config)?,
        };
        Ok(Self {
            surface: RefCell::new(None),
            config,
            window: Arc::new(window),
            connection,
            desc,
        })
    }

    /// Makes the surface, if there is none.
    pub fn ensure_surface(&self) -> Result<(), Refusal> {
        if self.surface.borrow().is_some() {
            return Ok(());
        }
        let size: [u32; 2] = self.window.inner_size().into();
        let [width, height] = size.map(|side| NonZeroU32::new(side).unwrap_or(NonZeroU32::MIN));
        let attributes = SurfaceAttributesBuilder::<WindowSurface>::new()
            .with_srgb(Some(self.desc.encoding == Encoding::Srgb))
            .build(raw_handle(&self.window)?, width, height);
        let display = self.config.display();
        // SAFETY: the handle is that of the window, which outlives the surface.
        let surface = unsafe { display.create_window_surface(&self.config, &attributes) }?;
        self.surface.replace(Some(surface));
        Ok(())
    }
}

pub(super) fn raw_handle(window: &Window) -> Result<RawWindowHandle, Refusal> {
    Ok(window.window_handle()?.as_raw())
}

/// How far a format is from what was asked, with the worst fault first.
fn misfit(config: &Config, desc: &WindowDesc) -> impl Ord + use<> {
    (
        !config.hardware_accelerated(),
        u32::from(config.num_samples().max(1)).abs_diff(desc.samples),
        config.srgb_capable() != (desc.encoding == Encoding::Srgb),
        (config.supports_transparency() == Some(true)) != desc.attributes.transparent,
    )
}

/// The system's own interface to GL, and then EGL.
fn preference(_window: Option<RawWindowHandle>) -> DisplayApiPreference {
    #[cfg(windows)]
    return DisplayApiPreference::WglThenEgl(_window);
    #[cfg(target_os = "macos")]
    return DisplayApiPreference::Cgl;
    #[cfg(target_os = "android")]
    return DisplayApiPreference::Egl;
    #[cfg(not(any(windows, target_os = "macos", target_os = "android")))]
    DisplayApiPreference::GlxThenEgl(Box::new(winit::platform::x11::register_xlib_error_hook))
}

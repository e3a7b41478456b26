//! The system's window, its pixel format and its surface, which outlast any one context.

use super::WindowDesc;
use super::formats::Format;
use super::interface::Interface;
use alloc::{boxed::Box, rc::Rc, sync::Arc};
use core::cell::RefCell;
use core::num::NonZeroU32;
use glutin::config::Config;
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{Surface, SurfaceAttributesBuilder, WindowSurface};
use winit::event_loop::OwnedDisplayHandle;
use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::Window;

/// What glutin or winit said.
pub(super) type Cause = Box<dyn core::error::Error>;

/// The fields drop in order, and each rests on those below it.
pub(super) struct Screen {
    /// None while the system may take the window's pixels away.
    pub surface: RefCell<Option<Surface<WindowSurface>>>,
    pub config: Config,
    pub format: Format,
    pub window: Arc<Window>,
    pub connection: OwnedDisplayHandle,
    /// The thread's windows share it.
    pub interface: Rc<Interface>,
    pub desc: WindowDesc,
}

impl Screen {
    /// Makes the surface, if there is none.
    pub fn ensure_surface(&self) -> Result<(), Cause> {
        if self.surface.borrow().is_some() {
            return Ok(());
        }
        let size: [u32; 2] = self.window.inner_size().into();
        let [width, height] = size.map(|side| NonZeroU32::new(side).unwrap_or(NonZeroU32::MIN));
        // Only EGL reads this, and its surfaces are linear unless they are asked otherwise.
        let attributes = SurfaceAttributesBuilder::<WindowSurface>::new()
            .with_srgb(self.format.srgb.then_some(true))
            .build(raw_handle(&self.window)?, width, height);
        let display = self.config.display();
        // SAFETY: the handle is that of the window, which outlives the surface.
        let surface = unsafe { display.create_window_surface(&self.config, &attributes) }?;
        self.surface.replace(Some(surface));
        Ok(())
    }
}

pub(super) fn raw_handle(window: &Window) -> Result<RawWindowHandle, Cause> {
    Ok(window.window_handle()?.as_raw())
}

//! A window with a current GL context.

use std::ffi::CStr;
use std::num::NonZeroU32;
use std::sync::Arc;

use command_buffer::gl::{Backend, glow};
use glutin::config::{Config, ConfigTemplateBuilder};
use glutin::context::{
    ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version,
};
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{SwapInterval, WindowSurface};
use glutin_winit::{DisplayBuilder, GlWindow};
use winit::dpi::LogicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::HasWindowHandle;
use winit::window::Window;

use crate::common::{Flags, Result, Size};

/// The fields drop in order, and the window must go last.
pub struct Surface {
    context: PossiblyCurrentContext,
    surface: glutin::surface::Surface<WindowSurface>,
    pub window: Window,
}

impl Surface {
    /// Opens the window, and makes a context of at least GL 3.3 or GLES 3.0 current on it.
    pub fn open(event_loop: &ActiveEventLoop, title: &str, flags: &Flags) -> Result<Self> {
        let api = if flags.gles {
            "OpenGL ES 3.0"
        } else {
            "OpenGL 3.3"
        };
        Self::create(event_loop, title, flags).map_err(|error| {
            format!("cannot open a window with {api} ({error}); is a driver installed?").into()
        })
    }

    fn create(event_loop: &ActiveEventLoop, title: &str, flags: &Flags) -> Result<Self> {
        let size = LogicalSize::new(flags.size.width, flags.size.height);
        let attributes = Window::default_attributes()
            .with_title(title)
            .with_inner_size(size);
        let template = ConfigTemplateBuilder::new()
            .with_alpha_size(0)
            .with_depth_size(0)
            .with_stencil_size(0);
        let (window, config) = DisplayBuilder::new()
            .with_window_attributes(Some(attributes))
            .build(event_loop, template, plainest)?;
        let window = window.ok_or("the window did not open")?;

        let attributes = ContextAttributesBuilder::new();
        let attributes = match flags.gles {
            true => attributes.with_context_api(ContextApi::Gles(Some(Version::new(3, 0)))),
            false => attributes
                .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
                .with_profile(GlProfile::Core),
        };
        let attributes = attributes.build(Some(window.window_handle()?.as_raw()));
        let surface_attributes = window.build_surface_attributes(Default::default())?;
        let display = config.display();
        // SAFETY: the handle is that of `window`, which outlives the context.
        let context = unsafe { display.create_context(&config, &attributes) }?;
        // SAFETY: likewise, `window` outlives the surface.
        let surface = unsafe { display.create_window_surface(&config, &surface_attributes) }?;
        let context = context.make_current(&surface)?;
        if let Err(error) = surface.set_swap_interval(&context, SwapInterval::Wait(NonZeroU32::MIN))
        {
            log::debug!("frames will not wait for the display: {error}");
        }
        Ok(Self {
            context,
            surface,
            window,
        })
    }

    /// A backend on the context, and glow for the menu. Both must be dropped before the surface.
    pub fn connect(&self) -> Result<(Backend, Arc<glow::Context>)> {
        let loader = |name: &CStr| self.context.display().get_proc_address(name);
        // SAFETY: the context is current, and the loader is that of its display.
        let gl = Arc::new(unsafe { glow::Context::from_loader_function_cstr(loader) });
        // SAFETY: the context stays current on this thread, and is dropped after the backend.
        // egui runs only in `with_foreign_gl`, and the examples' shaders fetch within range.
        let backend = unsafe { Backend::with_loader(Arc::clone(&gl), loader) }?;
        Ok((backend, gl))
    }

    /// Fits the surface to the window, and gives the size in pixels. Minimised, it may be empty.
    pub fn fit(&self) -> Size {
        self.window.resize_surface(&self.surface, &self.context);
        let (width, height) = self.window.inner_size().into();
        Size { width, height }
    }

    /// Shows what was drawn.
    pub fn present(&self) -> Result {
        Ok(self.surface.swap_buffers(&self.context)?)
    }
}

/// The picture is copied to the window, which a multisampled window would refuse.
fn plainest(configs: Box<dyn Iterator<Item = Config> + '_>) -> Config {
    let extras = |config: &Config| {
        (
            config.num_samples(),
            config.supports_transparency() == Some(true),
        )
    };
    configs.min_by_key(extras).unwrap_or_else(|| {
        // glutin leaves no way to return an error from here.
        eprintln!("error: the OpenGL driver offers no pixel format for a window; try --headless");
        std::process::exit(1)
    })
}

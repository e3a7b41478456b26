//! The page's canvas, with a WebGL2 context.

use std::sync::Arc;

use command_buffer::gl::{Backend, Disturbs, glow};
use wasm_bindgen::JsCast;
use web_sys::{HtmlCanvasElement, WebGl2RenderingContext, WebGlContextAttributes};
use winit::event_loop::ActiveEventLoop;
use winit::platform::web::WindowAttributesExtWebSys;
use winit::window::Window;

use crate::common::{Flags, Result, Size, page};

pub fn find_canvas() -> Result<HtmlCanvasElement> {
    let canvas = page::element("canvas").ok_or("the page has no canvas")?;
    Ok(canvas.unchecked_into())
}

pub struct Surface {
    canvas: HtmlCanvasElement,
    context: WebGl2RenderingContext,
    /// Set if the picture does not follow the size of the canvas in the page.
    fixed: Option<Size>,
    pub window: Window,
}

impl Surface {
    /// Takes the canvas's context, which is the same one after it has been lost and restored.
    pub fn open(event_loop: &ActiveEventLoop, title: &str, flags: &Flags) -> Result<Self> {
        let canvas = find_canvas()?;
        let attributes = Window::default_attributes()
            .with_title(title)
            .with_canvas(Some(canvas.clone()));
        // The picture is copied to the canvas, which a multisampled one would refuse.
        let options = WebGlContextAttributes::new();
        options.set_antialias(false);
        options.set_alpha(false);
        options.set_depth(false);
        options.set_preserve_drawing_buffer(flags.frames.is_some() || flags.headless);
        let context = canvas.get_context_with_context_options("webgl2", &options);
        let context = context.ok().flatten().ok_or("this browser has no WebGL2")?;
        Ok(Self {
            canvas,
            context: context.unchecked_into(),
            fixed: flags.headless.then_some(flags.size),
            window: event_loop.create_window(attributes)?,
        })
    }

    /// A backend on the context, and glow for the menu.
    pub fn connect(&self) -> Result<(Backend, Arc<glow::Context>)> {
        let mut backend = Backend::webgl(&self.context)?;
        // SAFETY: egui runs only in `with_foreign_gl`, and touches only its own objects.
        let gl = unsafe { backend.with_glow(Disturbs::NOTHING, Arc::clone) };
        Ok((backend, gl))
    }

    /// Gives the canvas a pixel for each that it covers, and gives that size. It may be empty.
    pub fn fit(&self) -> Size {
        let (width, height) = self.window.inner_size().into();
        let size = self.fixed.unwrap_or(Size { width, height });
        if (self.canvas.width(), self.canvas.height()) != (size.width, size.height) {
            self.canvas.set_width(size.width);
            self.canvas.set_height(size.height);
        }
        size
    }

    /// The browser shows what was drawn once the frame's callback returns.
    pub fn present(&self) -> Result {
        Ok(())
    }
}

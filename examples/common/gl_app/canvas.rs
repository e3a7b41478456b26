//! The page's canvas, with a WebGL2 context. It has the methods of a desktop's `GlWindow`.

use std::sync::Arc;

use command_buffer::gl::{Backend, Encoding, Target};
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

pub struct Canvas {
    backend: Backend,
    element: HtmlCanvasElement,
    /// Set if the picture does not follow the size of the canvas in the page.
    fixed: Option<Size>,
    window: Arc<Window>,
}

pub struct CanvasFrame(Target, [u32; 2]);

impl Canvas {
    /// Takes the canvas's context, which is the same one after it has been lost and restored.
    pub fn open(event_loop: &ActiveEventLoop, title: &str, flags: &Flags) -> Result<Self> {
        let element = find_canvas()?;
        let attributes = Window::default_attributes()
            .with_title(title)
            .with_canvas(Some(element.clone()));
        // The picture is copied to the canvas, which a multisampled one would refuse.
        let options = WebGlContextAttributes::new();
        options.set_antialias(false);
        options.set_alpha(false);
        options.set_depth(false);
        options.set_preserve_drawing_buffer(flags.frames.is_some() || flags.headless);
        let context = element.get_context_with_context_options("webgl2", &options);
        let context = context.ok().flatten().ok_or("this browser has no WebGL2")?;
        let window = Arc::new(event_loop.create_window(attributes)?);
        window.request_redraw();
        Ok(Self {
            backend: Backend::webgl(context.unchecked_ref::<WebGl2RenderingContext>())?,
            element,
            fixed: flags.headless.then_some(flags.size),
            window,
        })
    }

    pub fn backend(&mut self) -> &mut Backend {
        &mut self.backend
    }

    pub fn winit(&self) -> &Arc<Window> {
        &self.window
    }

    /// Gives the canvas a pixel for each that it covers. There is no frame if it covers none.
    pub fn begin_frame(&mut self) -> Result<Option<CanvasFrame>> {
        let (width, height) = self.window.inner_size().into();
        let size @ Size { width, height } = self.fixed.unwrap_or(Size { width, height });
        if (self.element.width(), self.element.height()) != (width, height) {
            self.element.set_width(width);
            self.element.set_height(height);
        }
        if size.is_empty() {
            return Ok(None);
        }
        let target = self
            .backend
            .window_target(width, height, Encoding::Linear)?;
        Ok(Some(CanvasFrame(target, [width, height])))
    }

    /// The browser shows what was drawn once the frame's callback returns.
    pub fn present(&mut self) -> Result {
        Ok(())
    }
}

impl CanvasFrame {
    pub fn target(&self) -> Target {
        self.0
    }

    pub fn size(&self) -> [u32; 2] {
        self.1
    }

    /// Never: the page opens the canvas anew once the browser has restored its context.
    pub fn has_new_backend(&self) -> bool {
        false
    }
}

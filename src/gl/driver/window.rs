//! Asking what the window's framebuffer is made of.

use super::Current;
use crate::gl::Format;
use glow::HasContext;

/// The first colour, depth and stencil attachments of a framebuffer object.
pub(super) const OBJECT_POINTS: [u32; 3] = [
    glow::COLOR_ATTACHMENT0,
    glow::DEPTH_ATTACHMENT,
    glow::STENCIL_ATTACHMENT,
];

/// The nearest formats to the window's.
#[derive(Clone, Copy)]
pub struct WindowFormat {
    /// Never an sRGB format; `srgb` tells that.
    pub color: Format,
    pub srgb: bool,
    pub depth: Option<Format>,
    pub stencil: bool,
    pub samples: u32,
}

impl Current<'_> {
    /// Whether a framebuffer object is bound. Some toolkits put one in the window's place.
    fn draws_to_object(&self) -> bool {
        // SAFETY: the query has one value.
        unsafe { self.gl.get_parameter_i32(glow::DRAW_FRAMEBUFFER_BINDING) != 0 }
    }

    /// `None` while the context has no surface.
    pub fn window_format(&mut self) -> Option<WindowFormat> {
        use glow::*;
        self.bind_framebuffer(DRAW_FRAMEBUFFER, None);
        self.state.window_is_object = self.draws_to_object();
        // SAFETY: the query has one value.
        self.state.single_buffered = !self.caps.api.is_gles()
            && !self.state.window_is_object
            && unsafe { self.gl.get_parameter_i32(DOUBLEBUFFER) } == 0;
        let gl = &self.gl;
        // SAFETY: takes no pointer.
        if unsafe { gl.check_framebuffer_status(DRAW_FRAMEBUFFER) } != FRAMEBUFFER_COMPLETE {
            return None;
        }
        // SAFETY: each query has one value.
        let ask = |point, name| unsafe {
            gl.get_framebuffer_attachment_parameter_i32(DRAW_FRAMEBUFFER, point, name) as u32
        };
        // Any other question about a missing attachment is an error.
        let exists = |point| ask(point, FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) != NONE;
        let ask = |point, name| if exists(point) { ask(point, name) } else { 0 };
        let [color, depth, stencil] = match self.caps.api.is_gles() {
            _ if self.state.window_is_object => OBJECT_POINTS,
            true => [BACK, DEPTH, STENCIL],
            false if exists(BACK_LEFT) => [BACK_LEFT, DEPTH, STENCIL],
            false => [FRONT_LEFT, DEPTH, STENCIL],
        };
        let stencil = ask(stencil, FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE) > 0;
        let float = ask(color, FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE) == FLOAT;
        let bits = [
            FRAMEBUFFER_ATTACHMENT_RED_SIZE,
            FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE,
        ];
        Some(WindowFormat {
            color: match bits.map(|name| ask(color, name)) {
                [32, _] if float => Format::Rgba32F,
                [11, _] if float => Format::Rg11B10F,
                _ if float => Format::Rgba16F,
                [10, _] => Format::Rgb10A2,
                [_, 0] => Format::Rgb8,
                _ => Format::Rgba8,
            },
            srgb: ask(color, FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING) == SRGB,
            depth: match ask(depth, FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE) {
                0 => None,
                1..=16 => Some(Format::Depth16),
                17..=24 if stencil => Some(Format::Depth24Stencil8),
                17..=24 => Some(Format::Depth24),
                _ => Some(Format::Depth32F),
            },
            stencil,
            // SAFETY: the query has one value.
            samples: unsafe { gl.get_parameter_i32(SAMPLES) }.max(1) as u32,
        })
    }
}

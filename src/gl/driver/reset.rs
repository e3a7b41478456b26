//! Setting the driver's state to a known one.

use super::Current;
use super::cache::set;
use crate::gl::limits::TEXTURE_UNITS;
use glow::HasContext;

impl Current<'_> {
    /// Sets the state that [`Backend::reset_state`](crate::gl::Backend::reset_state) documents.
    pub fn reset(&mut self) {
        self.reset_render_state();
        self.reset_vertex_input();
        self.reset_compute();
        set! { self.cache.program = None => use_program(None) }
        set! { self.cache.buffers.vertex_array = None => bind_vertex_array(None) }
        set! { self.cache.buffers.array = None => bind_buffer(glow::ARRAY_BUFFER, None) }
        self.bind_framebuffer(glow::DRAW_FRAMEBUFFER, None);
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, None);
        self.prepare_pixel_transfer(4, None);
        for unit in 0..TEXTURE_UNITS {
            set! { self.cache.textures.samplers[unit] = None => bind_sampler(unit as u32, None) }
        }
        self.activate_unit(0);
    }
}

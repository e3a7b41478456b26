//! Forgetting the driver's state, and setting it to a known one.

use super::cache::{BufferCache, RenderCache, TextureCache, set};
use super::{Disturbs, Driver};
use crate::gl::limits::TEXTURE_UNITS;
use glow::HasContext;

impl Driver {
    pub fn forget(&mut self, disturbed: Disturbs) {
        let cache = &mut self.cache;
        if disturbed.touches(Disturbs::PROGRAM) {
            cache.program = None;
        }
        if disturbed.touches(Disturbs::BUFFERS) {
            cache.buffers = BufferCache::default();
        }
        if disturbed.touches(Disturbs::TEXTURES) {
            cache.textures = TextureCache::default();
        }
        if disturbed.touches(Disturbs::FRAMEBUFFERS) {
            cache.framebuffers = [None; 2];
        }
        if disturbed.touches(Disturbs::RENDER_STATE) {
            (cache.render, cache.restart) = (RenderCache::default(), None);
        }
    }

    /// Sets the state that [`Backend::reset_state`](crate::gl::Backend::reset_state) documents.
    pub fn reset(&mut self) {
        self.reset_render_state();
        self.reset_sources();
        self.reset_compute();
        set!(self, self.cache.program, None, use_program(None));
        set!(
            self,
            self.cache.buffers.vertex_array,
            None,
            bind_vertex_array(None)
        );
        set!(
            self,
            self.cache.buffers.array,
            None,
            bind_buffer(glow::ARRAY_BUFFER, None)
        );
        self.bind_framebuffer(glow::DRAW_FRAMEBUFFER, None);
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, None);
        self.prepare_pixel_transfer(4, None);
        for unit in 0..TEXTURE_UNITS {
            set!(
                self,
                self.cache.textures.samplers[unit],
                None,
                bind_sampler(unit as u32, None)
            );
        }
        self.activate_unit(0);
    }
}

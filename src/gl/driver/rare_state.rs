//! State that few draws have, and that not every driver has, through the cache.

use super::cache::{Switch, changes, set};
use super::{Current, functions::Functions};
use crate::gl::render_state::{AttachmentTables, PackedField, PerAttachment, RenderState};
use crate::gl::{BlendState, ColorMask};
use glow::HasContext;

impl Current<'_> {
    /// Sets all of a render state.
    #[inline(never)]
    pub(super) fn set_rare_state(&mut self, state: &RenderState, tables: &AttachmentTables) {
        self.set_tests(state);
        self.set_modes(state);
        match tables.blends.get(state.rare) {
            Some(own) => self.set_attachment_blends(&own, state.blend),
            None => self.set_blend(state.blend),
        }
        match tables.masks.get(state.rare) {
            Some(own) => self.set_attachment_masks(&own, state.color_mask),
            None => self.set_color_mask(state.color_mask),
        }
    }

    /// Turns all of it off, but for the attachments' own states, which any shared one replaces.
    pub(super) fn reset_rare_state(&mut self) {
        self.set_modes(&RenderState::OPAQUE);
        self.send_clip_distances(0);
        self.set_clip_depth(false);
    }

    fn set_modes(&mut self, state: &RenderState) {
        let RenderState { depth, rare, .. } = *state;
        self.cache.render.rare.in_use = state.has_rare_state();
        let coverage = rare.has(PackedField::ALPHA_TO_COVERAGE);
        self.switch(Switch::AlphaToCoverage, coverage);
        if self.caps.depth_clamp {
            self.switch(Switch::DepthClamp, depth.clamp);
        }
        if self.caps.wireframe {
            let wireframe = rare.has(PackedField::WIREFRAME);
            self.switch(Switch::LineBias, wireframe && depth.bias != [0.0; 2]);
            let mode = if wireframe { glow::LINE } else { glow::FILL };
            set! { self.cache.render.rare.wireframe = wireframe
            => polygon_mode(glow::FRONT_AND_BACK, mode) }
        }
    }

    /// Makes a state call that may come from glow, from an extension or from the browser.
    fn set_state(&mut self, call: impl FnOnce(&glow::Context, &Functions)) {
        self.stats.state_calls += 1;
        call(self.gl, self.functions);
    }

    fn set_attachment_blends(&mut self, own: &PerAttachment<BlendState>, others: BlendState) {
        // What all attachments share is forgotten, since one is about to differ.
        let shared = core::mem::take(&mut self.cache.render.blend);
        for index in 0..self.caps.max_color_attachments {
            let (at, blend) = (index as usize, own[index as usize].unwrap_or(others));
            let known = &mut self.cache.render.rare.blends[at];
            known.on = shared.on.or(known.on);
            known.factors = shared.factors.or(known.factors);
            known.ops = shared.ops.or(known.ops);
            let on = blend != BlendState::OFF;
            if changes!(self.cache.render.rare.blends[at].on = on) {
                // SAFETY: no call takes a pointer, and glow's exist where no extension's were loaded.
                self.set_state(|gl, functions| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    match (on, &functions.browser.attachments) {
                        (true, Some(call)) => return call.enable(glow::BLEND, index),
                        (false, Some(call)) => return call.disable(glow::BLEND, index),
                        (_, None) => {}
                    }
                    match (on, functions.enable_for, functions.disable_for) {
                        (true, Some(call), _) | (false, _, Some(call)) => call(glow::BLEND, index),
                        (true, ..) => gl.enable_draw_buffer(glow::BLEND, index),
                        (false, ..) => gl.disable_draw_buffer(glow::BLEND, index),
                    }
                });
            }
            if on && changes!(self.cache.render.rare.blends[at].factors = blend.factors) {
                let [src, dst, src_alpha, dst_alpha] = blend.factors.map(|factor| factor as u32);
                // SAFETY: as above.
                self.set_state(|gl, functions| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    if let Some(call) = &functions.browser.attachments {
                        return call.factors(index, src, dst, src_alpha, dst_alpha);
                    }
                    match functions.blend_factors_for {
                        Some(call) => call(index, src, dst, src_alpha, dst_alpha),
                        None => gl
                            .blend_func_separate_draw_buffer(index, src, dst, src_alpha, dst_alpha),
                    }
                });
            }
            if on && changes!(self.cache.render.rare.blends[at].ops = blend.ops) {
                let [color, alpha] = blend.ops.map(|op| op as u32);
                // SAFETY: as above.
                self.set_state(|gl, functions| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    if let Some(call) = &functions.browser.attachments {
                        return call.ops(index, color, alpha);
                    }
                    match functions.blend_ops_for {
                        Some(call) => call(index, color, alpha),
                        None => gl.blend_equation_separate_draw_buffer(index, color, alpha),
                    }
                });
            }
        }
    }

    fn set_attachment_masks(&mut self, own: &PerAttachment<ColorMask>, others: ColorMask) {
        if let Some(shared) = self.cache.render.color_mask.take() {
            self.cache.render.rare.masks.fill(Some(shared));
        }
        for index in 0..self.caps.max_color_attachments {
            let mask = own[index as usize].unwrap_or(others);
            if changes!(self.cache.render.rare.masks[index as usize] = mask) {
                let [red, green, blue, alpha] = mask.0;
                // SAFETY: no call takes a pointer, and glow's exists where no extension's was loaded.
                self.set_state(|gl, functions| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    if let Some(call) = &functions.browser.attachments {
                        return call.mask(index, red, green, blue, alpha);
                    }
                    match functions.color_mask_for {
                        Some(call) => {
                            call(index, red.into(), green.into(), blue.into(), alpha.into())
                        }
                        None => gl.color_mask_draw_buffer(index, red, green, blue, alpha),
                    }
                });
            }
        }
    }

    /// Switches on the clip distances whose bits are set, and the others off.
    #[inline]
    pub fn set_clip_distances(&mut self, mask: u8) {
        if self.cache.render.rare.clip_distances != Some(mask) {
            self.send_clip_distances(mask);
        }
    }

    #[cold]
    fn send_clip_distances(&mut self, mask: u8) {
        let known = self.cache.render.rare.clip_distances.replace(mask);
        let changed = known.map_or(!0, |known| known ^ mask);
        for index in (0..self.caps.max_clip_distances).filter(|index| changed >> index & 1 != 0) {
            self.send_switch(glow::CLIP_DISTANCE0 + index, mask >> index & 1 != 0);
        }
    }

    pub(super) fn set_clip_depth(&mut self, zero_to_one: bool) {
        if self.caps.clip_control && changes!(self.cache.render.rare.zero_to_one = zero_to_one) {
            let depth = match zero_to_one {
                true => glow::ZERO_TO_ONE,
                false => glow::NEGATIVE_ONE_TO_ONE,
            };
            self.set_state(|_, functions| {
                #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                if let Some(call) = &functions.browser.clip_control {
                    call.set(glow::LOWER_LEFT, depth);
                }
                if let Some(call) = functions.clip_control {
                    // SAFETY: takes no pointer.
                    unsafe { call(glow::LOWER_LEFT, depth) }
                }
            });
        }
    }
}

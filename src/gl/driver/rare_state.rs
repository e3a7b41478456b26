//! State that few draws have, and that not every driver has, through the cache.

use super::cache::{RARE_SWITCHES, RareSwitch};
use super::{Driver, Feature, cache::call};
use crate::gl::error::Result;
use crate::gl::pipeline::{Extra, Extras, Own, OwnState, RenderState};
use crate::gl::{BlendState, ColorMask};
use glow::HasContext;

/// Notes a value in the cache, and says whether GL must be told.
macro_rules! changes {
    ($driver:ident, $($slot:tt)+) => {
        (|value| {
            let same = $driver.cache.render.rare.$($slot)+.replace(value) == Some(value);
            $driver.stats.state_calls_skipped += u64::from(same);
            !same
        })
    };
}

impl Driver {
    pub fn add_own_state(&mut self, extras: &mut Extras, state: OwnState) -> Result {
        let (tables, limit) = (&mut self.tables, self.caps.max_color_attachments);
        match state {
            OwnState::Blend(attachment, blend) => {
                tables.blends.set(extras, attachment, limit, blend)
            }
            OwnState::Mask(attachment, mask) => tables.masks.set(extras, attachment, limit, mask),
        }
    }

    /// Checks that the driver has all that the state needs.
    pub fn check_render_state(&self, state: &RenderState) -> Result {
        let (extras, tables) = (state.extras, &self.tables);
        [
            (state.depth.clamp, Feature::DepthClamp),
            (extras.has(Extra::WIREFRAME), Feature::Wireframe),
            (
                tables.blends.get(extras).is_some(),
                Feature::AttachmentBlending,
            ),
            (tables.masks.get(extras).is_some(), Feature::AttachmentMasks),
        ]
        .into_iter()
        .filter(|(needed, _)| *needed)
        .try_for_each(|(_, feature)| self.caps.require(feature))
    }

    /// Sets all of a render state.
    #[inline(never)]
    pub(super) fn set_rare_state(&mut self, state: &RenderState) -> Result {
        self.check_render_state(state)?;
        self.set_tests(state);
        self.set_modes(state);
        match self.tables.blends.get(state.extras) {
            Some(own) => self.set_own_blends(&own, state.blend),
            None => self.set_blend(state.blend),
        }
        match self.tables.masks.get(state.extras) {
            Some(own) => self.set_own_masks(&own, state.color_mask),
            None => self.set_color_mask(state.color_mask),
        }
        Ok(())
    }

    /// Turns all of it off, but for the attachments' own states, which any shared one replaces.
    pub(super) fn reset_rare_state(&mut self) {
        self.set_modes(&RenderState::OPAQUE);
        self.send_clip_distances(0);
        self.send_clip_depth(false);
    }

    fn set_modes(&mut self, state: &RenderState) {
        let RenderState { depth, extras, .. } = *state;
        self.cache.render.rare.in_use = extras != Extras::NONE || depth.clamp;
        self.rare_switch(
            RareSwitch::AlphaToCoverage,
            extras.has(Extra::ALPHA_TO_COVERAGE),
        );
        if self.caps.depth_clamp {
            self.rare_switch(RareSwitch::DepthClamp, depth.clamp);
        }
        if self.caps.wireframe {
            let wireframe = extras.has(Extra::WIREFRAME);
            self.rare_switch(RareSwitch::LineBias, wireframe && depth.bias != [0.0; 2]);
            if changes!(self, wireframe)(wireframe) {
                let mode = if wireframe { glow::LINE } else { glow::FILL };
                call!(self, polygon_mode(glow::FRONT_AND_BACK, mode));
            }
        }
    }

    fn rare_switch(&mut self, switch: RareSwitch, on: bool) {
        if changes!(self, switches[switch as usize])(on) {
            self.send_switch(RARE_SWITCHES[switch as usize], on);
        }
    }

    fn send_switch(&mut self, switch: u32, on: bool) {
        if on {
            call!(self, enable(switch));
        } else {
            call!(self, disable(switch));
        }
    }

    fn set_own_blends(&mut self, own: &Own<BlendState>, others: BlendState) {
        let shared = self.cache.render.take_blend();
        for index in 0..self.caps.max_color_attachments {
            let (at, blend) = (index as usize, own[index as usize].unwrap_or(others));
            let known = &mut self.cache.render.rare.blends[at];
            known.on = shared.on.or(known.on);
            known.factors = shared.factors.or(known.factors);
            known.ops = shared.ops.or(known.ops);
            let on = blend != BlendState::OFF;
            if changes!(self, blends[at].on)(on) {
                // SAFETY: no call takes a pointer, and glow's exist where no extension's were loaded.
                self.send(move |gl, more| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    match (on, &more.browser.attachments) {
                        (true, Some(call)) => return call.enable(glow::BLEND, index),
                        (false, Some(call)) => return call.disable(glow::BLEND, index),
                        (_, None) => {}
                    }
                    match (on, more.enable_for, more.disable_for) {
                        (true, Some(call), _) | (false, _, Some(call)) => call(glow::BLEND, index),
                        (true, ..) => gl.enable_draw_buffer(glow::BLEND, index),
                        (false, ..) => gl.disable_draw_buffer(glow::BLEND, index),
                    }
                });
            }
            if on && changes!(self, blends[at].factors)(blend.factors) {
                let [src, dst, src_alpha, dst_alpha] = blend.factors.map(|factor| factor as u32);
                // SAFETY: as above.
                self.send(move |gl, more| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    if let Some(call) = &more.browser.attachments {
                        return call.factors(index, src, dst, src_alpha, dst_alpha);
                    }
                    match more.blend_factors_for {
                        Some(call) => call(index, src, dst, src_alpha, dst_alpha),
                        None => gl
                            .blend_func_separate_draw_buffer(index, src, dst, src_alpha, dst_alpha),
                    }
                });
            }
            if on && changes!(self, blends[at].ops)(blend.ops) {
                let [color, alpha] = blend.ops.map(|op| op as u32);
                // SAFETY: as above.
                self.send(move |gl, more| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    if let Some(call) = &more.browser.attachments {
                        return call.ops(index, color, alpha);
                    }
                    match more.blend_ops_for {
                        Some(call) => call(index, color, alpha),
                        None => gl.blend_equation_separate_draw_buffer(index, color, alpha),
                    }
                });
            }
        }
    }

    fn set_own_masks(&mut self, own: &Own<ColorMask>, others: ColorMask) {
        if let Some(shared) = self.cache.render.take_color_mask() {
            self.cache.render.rare.masks.fill(Some(shared));
        }
        for index in 0..self.caps.max_color_attachments {
            let mask = own[index as usize].unwrap_or(others);
            if changes!(self, masks[index as usize])(mask) {
                let [red, green, blue, alpha] = mask.0;
                // SAFETY: no call takes a pointer, and glow's exists where no extension's was loaded.
                self.send(move |gl, more| unsafe {
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    if let Some(call) = &more.browser.attachments {
                        return call.mask(index, red, green, blue, alpha);
                    }
                    match more.color_mask_for {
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

    pub fn check_clip_depth(&self, zero_to_one: bool) -> Result {
        if zero_to_one {
            self.caps.require(Feature::ClipControl)?;
        }
        Ok(())
    }

    pub fn set_clip_depth(&mut self, zero_to_one: bool) -> Result {
        self.check_clip_depth(zero_to_one)?;
        self.send_clip_depth(zero_to_one);
        Ok(())
    }

    fn send_clip_depth(&mut self, zero_to_one: bool) {
        if self.caps.clip_control && changes!(self, zero_to_one)(zero_to_one) {
            let depth = if zero_to_one {
                glow::ZERO_TO_ONE
            } else {
                glow::NEGATIVE_ONE_TO_ONE
            };
            self.send(move |_, more| {
                #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                if let Some(call) = &more.browser.clip_control {
                    call.set(glow::LOWER_LEFT, depth);
                }
                if let Some(call) = more.clip_control {
                    // SAFETY: takes no pointer.
                    unsafe { call(glow::LOWER_LEFT, depth) }
                }
            });
        }
    }
}

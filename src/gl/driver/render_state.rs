//! Fixed-function state, through the cache.

use super::cache::{SWITCHES, Switch, call, changes, set};
use super::{Current, WEBGL};
use crate::gl::render_state::{AttachmentTables, RenderState};
use crate::gl::state::{BlendState, ColorMask, Compare, Cull, DepthState, Rect, StencilState};
use glow::HasContext;

impl Current<'_> {
    pub(super) fn send_switch(&mut self, switch: u32, on: bool) {
        match on {
            true => call!(self, enable(switch)),
            false => call!(self, disable(switch)),
        }
    }

    /// Returns `on`.
    pub(super) fn switch(&mut self, switch: Switch, on: bool) -> bool {
        if changes!(self.cache.render.switches[switch as usize] = on) {
            self.send_switch(SWITCHES[switch as usize], on);
        }
        on
    }

    /// Sets what no command changes but other code may have, so that GL and GLES draw alike.
    pub(super) fn set_baseline(&mut self) {
        use glow::*;
        if core::mem::replace(&mut self.cache.render.baseline, true) {
            return;
        }
        // These are not the cost of any command.
        let counted = *self.stats;
        for switch in [DITHER, RASTERIZER_DISCARD, SAMPLE_COVERAGE] {
            call!(self, disable(switch));
        }
        call!(self, line_width(1.0));
        if self.caps.api.is_gles() {
            call!(self, depth_range_f32(0.0, 1.0));
        } else {
            call!(self, depth_range_f64(0.0, 1.0));
            let others = [
                COLOR_LOGIC_OP,
                LINE_SMOOTH,
                POLYGON_SMOOTH,
                PRIMITIVE_RESTART,
                SAMPLE_ALPHA_TO_ONE,
                SAMPLE_MASK,
            ];
            for switch in others {
                call!(self, disable(switch));
            }
            for switch in [MULTISAMPLE, PROGRAM_POINT_SIZE, TEXTURE_CUBE_MAP_SEAMLESS] {
                call!(self, enable(switch));
            }
        }
        self.reset_rare_state();
        *self.stats = counted;
    }

    #[inline]
    pub(super) fn set_render_state(&mut self, state: &RenderState, tables: &AttachmentTables) {
        if state.has_rare_state() | self.cache.render.rare.in_use {
            return self.set_rare_state(state, tables);
        }
        self.set_tests(state);
        self.set_blend(state.blend);
        self.set_color_mask(state.color_mask);
    }

    /// Sets all that decides which fragments are drawn.
    #[inline]
    pub(super) fn set_tests(&mut self, state: &RenderState) {
        self.set_depth(state.depth);
        self.set_stencil(state.stencil);
        if self.switch(Switch::Cull, state.cull != Cull::None) {
            set! { self.cache.render.cull = state.cull => cull_face(state.cull as u32) }
        }
        set! { self.cache.render.winding = state.winding => front_face(state.winding as u32) }
    }

    fn set_depth(&mut self, depth: DepthState) {
        let (compare, write, bias) = (depth.compare, depth.write, depth.bias);
        if self.switch(Switch::DepthTest, write || compare != Compare::Always) {
            set! { self.cache.render.depth_compare = compare => depth_func(compare as u32) }
            self.set_depth_write(write);
        }
        if self.switch(Switch::DepthBias, bias != [0.0; 2]) {
            set! { self.cache.render.depth_bias = bias.map(f32::to_bits)
            => polygon_offset(bias[0], bias[1]) }
        }
    }

    fn set_stencil(&mut self, stencil: StencilState) {
        if !self.switch(Switch::Stencil, stencil != StencilState::OFF) {
            return;
        }
        let test @ (compare, reference, mask) =
            (stencil.compare, stencil.reference, stencil.read_mask);
        set! { self.cache.render.stencil_test = test
        => stencil_func(compare as u32, reference.into(), mask.into()) }
        for (side, face, ops) in [
            (0, glow::FRONT, stencil.front),
            (1, glow::BACK, stencil.back),
        ] {
            let [fail, depth_fail, pass] = ops.map(|op| op as u32);
            set! { self.cache.render.stencil_ops[side] = ops
            => stencil_op_separate(face, fail, depth_fail, pass) }
        }
        self.set_stencil_write(stencil.write_mask);
    }

    pub(super) fn set_blend(&mut self, blend: BlendState) {
        let on = blend != BlendState::OFF;
        if WEBGL && self.cache.render.blend.on.is_none() {
            // Chromium drops a switch that would not change attachment 0, though the others may differ.
            self.send_switch(glow::BLEND, !on);
        }
        if changes!(self.cache.render.blend.on = on) {
            self.send_switch(glow::BLEND, on);
        }
        if on {
            let [src, dst, src_alpha, dst_alpha] = blend.factors.map(|factor| factor as u32);
            let [color, alpha] = blend.ops.map(|op| op as u32);
            set! { self.cache.render.blend.factors = blend.factors
            => blend_func_separate(src, dst, src_alpha, dst_alpha) }
            set! { self.cache.render.blend.ops = blend.ops
            => blend_equation_separate(color, alpha) }
        }
    }

    pub(super) fn set_color_mask(&mut self, mask: ColorMask) {
        let [red, green, blue, alpha] = mask.0;
        set! { self.cache.render.color_mask = mask => color_mask(red, green, blue, alpha) }
    }

    pub(super) fn set_depth_write(&mut self, write: bool) {
        set! { self.cache.render.depth_write = write => depth_mask(write) }
    }

    pub(super) fn set_stencil_write(&mut self, mask: u8) {
        set! { self.cache.render.stencil_write = mask => stencil_mask(mask.into()) }
    }

    pub fn set_viewport(&mut self, rect: Rect) {
        set! { self.cache.render.viewport = rect
        => viewport(rect.x, rect.y, rect.width as i32, rect.height as i32) }
    }

    pub fn set_scissor(&mut self, rect: Option<Rect>) {
        self.switch(Switch::Scissor, rect.is_some());
        if let Some(rect) = rect {
            set! { self.cache.render.scissor = rect
            => scissor(rect.x, rect.y, rect.width as i32, rect.height as i32) }
        }
    }

    /// GLES has no switch: it always encodes for an sRGB attachment.
    pub(super) fn set_srgb(&mut self, on: bool) {
        if !self.caps.api.is_gles() {
            self.switch(Switch::Srgb, on);
        }
    }

    pub(super) fn reset_render_state(&mut self) {
        self.set_baseline();
        self.reset_rare_state();
        self.set_tests(&RenderState {
            depth: DepthState::OFF,
            ..RenderState::OPAQUE
        });
        self.set_blend(BlendState::OFF);
        self.set_color_mask(ColorMask::ALL);
        self.set_depth_write(true);
        self.set_stencil_write(!0);
        self.set_scissor(None);
        self.set_srgb(false);
    }
}

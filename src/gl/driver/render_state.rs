//! Fixed-function state, through the cache.

use super::{Driver, cache::set};
use crate::gl::state::{
    BlendFactor, BlendOp, BlendState, ColorMask, Compare, Cull, DepthState, Rect, RenderState,
    StencilOp, StencilState, Winding,
};
use glow::HasContext;

#[derive(Clone, Copy)]
enum Switch {
    Blend,
    Cull,
    DepthBias,
    DepthTest,
    Scissor,
    Srgb,
    Stencil,
}

const SWITCHES: [u32; 7] = [
    glow::BLEND,
    glow::CULL_FACE,
    glow::POLYGON_OFFSET_FILL,
    glow::DEPTH_TEST,
    glow::SCISSOR_TEST,
    glow::FRAMEBUFFER_SRGB,
    glow::STENCIL_TEST,
];

#[derive(Default)]
pub(super) struct RenderCache {
    /// Whether the state that no command changes has been set.
    baseline: bool,
    switches: [Option<bool>; SWITCHES.len()],
    viewport: Option<Rect>,
    scissor: Option<Rect>,
    depth_compare: Option<Compare>,
    depth_write: Option<bool>,
    depth_bias: Option<[u32; 2]>,
    stencil_test: Option<(Compare, u8, u8)>,
    stencil_ops: [Option<[StencilOp; 3]>; 2],
    stencil_write: Option<u8>,
    blend_factors: Option<[BlendFactor; 4]>,
    blend_ops: Option<[BlendOp; 2]>,
    cull: Option<Cull>,
    winding: Option<Winding>,
    color_mask: Option<ColorMask>,
}

impl Driver {
    fn switch(&mut self, switch: Switch, on: bool) -> bool {
        let index = switch as usize;
        if on {
            set!(
                self,
                self.cache.render.switches[index],
                true,
                enable(SWITCHES[index])
            );
        } else {
            set!(
                self,
                self.cache.render.switches[index],
                false,
                disable(SWITCHES[index])
            );
        }
        on
    }

    /// Sets what no command changes but other code may have, so that GL and GLES draw alike.
    pub(super) fn set_baseline(&mut self) {
        use glow::*;
        if core::mem::replace(&mut self.cache.render.baseline, true) {
            return;
        }
        let gl = &self.gl;
        // SAFETY: no call takes a pointer, and each exists in the flavour it is used for.
        unsafe {
            for switch in [
                DITHER,
                RASTERIZER_DISCARD,
                SAMPLE_ALPHA_TO_COVERAGE,
                SAMPLE_COVERAGE,
            ] {
                gl.disable(switch);
            }
            gl.line_width(1.0);
            if self.caps.api.is_gles() {
                gl.depth_range_f32(0.0, 1.0);
                return;
            }
            gl.depth_range_f64(0.0, 1.0);
            gl.polygon_mode(FRONT_AND_BACK, FILL);
            let others = [
                COLOR_LOGIC_OP,
                DEPTH_CLAMP,
                LINE_SMOOTH,
                POLYGON_SMOOTH,
                PRIMITIVE_RESTART,
                SAMPLE_ALPHA_TO_ONE,
                SAMPLE_MASK,
            ];
            for switch in others.into_iter().chain(CLIP_DISTANCE0..=CLIP_DISTANCE7) {
                gl.disable(switch);
            }
            for switch in [MULTISAMPLE, PROGRAM_POINT_SIZE, TEXTURE_CUBE_MAP_SEAMLESS] {
                gl.enable(switch);
            }
        }
    }

    pub fn set_render_state(&mut self, state: &RenderState) {
        self.set_depth(state.depth);
        self.set_stencil(state.stencil);
        self.set_blend(state.blend);
        if self.switch(Switch::Cull, state.cull != Cull::None) {
            set!(
                self,
                self.cache.render.cull,
                state.cull,
                cull_face(state.cull as u32)
            );
        }
        set!(
            self,
            self.cache.render.winding,
            state.winding,
            front_face(state.winding as u32)
        );
        self.set_color_mask(state.color_mask);
    }

    fn set_depth(
        &mut self,
        DepthState {
            compare,
            write,
            bias,
        }: DepthState,
    ) {
        if self.switch(Switch::DepthTest, write || compare != Compare::Always) {
            set!(
                self,
                self.cache.render.depth_compare,
                compare,
                depth_func(compare as u32)
            );
            self.set_depth_write(write);
        }
        if self.switch(Switch::DepthBias, bias != [0.0; 2]) {
            set!(
                self,
                self.cache.render.depth_bias,
                bias.map(f32::to_bits),
                polygon_offset(bias[0], bias[1])
            );
        }
    }

    fn set_stencil(&mut self, stencil: StencilState) {
        if !self.switch(Switch::Stencil, stencil != StencilState::OFF) {
            return;
        }
        let test @ (compare, reference, mask) =
            (stencil.compare, stencil.reference, stencil.read_mask);
        set!(
            self,
            self.cache.render.stencil_test,
            test,
            stencil_func(compare as u32, reference.into(), mask.into())
        );
        for (side, face, ops) in [
            (0, glow::FRONT, stencil.front),
            (1, glow::BACK, stencil.back),
        ] {
            let [fail, depth_fail, pass] = ops.map(|op| op as u32);
            set!(
                self,
                self.cache.render.stencil_ops[side],
                ops,
                stencil_op_separate(face, fail, depth_fail, pass)
            );
        }
        self.set_stencil_write(stencil.write_mask);
    }

    fn set_blend(&mut self, blend: BlendState) {
        if self.switch(Switch::Blend, blend != BlendState::OFF) {
            let [src, dst, src_alpha, dst_alpha] = blend.factors.map(|factor| factor as u32);
            let [color, alpha] = blend.ops.map(|op| op as u32);
            set!(
                self,
                self.cache.render.blend_factors,
                blend.factors,
                blend_func_separate(src, dst, src_alpha, dst_alpha)
            );
            set!(
                self,
                self.cache.render.blend_ops,
                blend.ops,
                blend_equation_separate(color, alpha)
            );
        }
    }

    pub(super) fn set_color_mask(&mut self, mask: ColorMask) {
        let [red, green, blue, alpha] = mask.0;
        set!(
            self,
            self.cache.render.color_mask,
            mask,
            color_mask(red, green, blue, alpha)
        );
    }

    pub(super) fn set_depth_write(&mut self, write: bool) {
        set!(
            self,
            self.cache.render.depth_write,
            write,
            depth_mask(write)
        );
    }

    pub(super) fn set_stencil_write(&mut self, mask: u8) {
        set!(
            self,
            self.cache.render.stencil_write,
            mask,
            stencil_mask(mask.into())
        );
    }

    pub fn set_viewport(&mut self, rect: Rect) {
        set!(
            self,
            self.cache.render.viewport,
            rect,
            viewport(rect.x, rect.y, rect.width as i32, rect.height as i32)
        );
    }

    pub fn set_scissor(&mut self, rect: Option<Rect>) {
        self.switch(Switch::Scissor, rect.is_some());
        if let Some(rect) = rect {
            set!(
                self,
                self.cache.render.scissor,
                rect,
                scissor(rect.x, rect.y, rect.width as i32, rect.height as i32)
            );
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
        self.set_render_state(&RenderState {
            depth: DepthState::OFF,
            ..RenderState::OPAQUE
        });
        self.set_depth_write(true);
        self.set_stencil_write(!0);
        self.set_scissor(None);
        self.set_srgb(false);
    }
}

//! What a browser's extensions add to the capabilities.

use super::{Browser, extension};
use crate::gl::Capabilities;
use glow::HasContext;
use wasm_bindgen::JsValue;

/// From `WEBGL_debug_renderer_info`. Plain `RENDERER` names only the browser.
const UNMASKED_RENDERER: u32 = 0x9246;

impl Browser {
    /// Adds what WebGL's extensions give to the capabilities of plain GLES 3.0.
    ///
    /// # Safety
    ///
    /// `gl` is of this browser context.
    pub(in crate::gl::driver) unsafe fn extend(
        &self,
        gl: &glow::Context,
        plain: Capabilities,
    ) -> Capabilities {
        // glow has switched on those that are asked about this way.
        let has = |name: &str| gl.supported_extensions().contains(name);
        let enable = |name| {
            let context = self.context.as_ref();
            context.is_some_and(|context| extension::<JsValue>(context, name).is_some())
        };
        // SAFETY: each name asked below has one value.
        let limit = |name| unsafe { gl.get_parameter_i32(name) }.max(1) as u32;
        let timers = has("EXT_disjoint_timer_query_webgl2");
        Capabilities {
            renderer: match has("WEBGL_debug_renderer_info") {
                // SAFETY: takes no pointer.
                true => unsafe { gl.get_parameter_string(UNMASKED_RENDERER) },
                false => plain.renderer,
            },
            mapping: false,
            max_stride: 255,
            base_instance: self.draw_bases.is_some(),
            base_vertex: self.draw_bases.is_some(),
            multi_draw: self.multi_draw_bases.is_some(),
            list_draws: self.multi_draw.is_some(),
            timers,
            wide_timers: timers,
            occlusion_queries: true,
            float_targets: has("EXT_color_buffer_float"),
            // Switching on `EXT_color_buffer_float` switches this on too, if the browser has it.
            float_blending: has("EXT_float_blend"),
            float_filtering: has("OES_texture_float_linear"),
            s3tc: has("WEBGL_compressed_texture_s3tc"),
            s3tc_srgb: has("WEBGL_compressed_texture_s3tc_srgb"),
            rgtc: has("EXT_texture_compression_rgtc"),
            bptc: has("EXT_texture_compression_bptc"),
            etc2: has("WEBGL_compressed_texture_etc"),
            astc: has("WEBGL_compressed_texture_astc"),
            clip_control: self.clip_control.is_some(),
            depth_clamp: enable("EXT_depth_clamp"),
            attachment_blending: self.attachments.is_some(),
            attachment_masks: self.attachments.is_some(),
            max_clip_distances: 8 * u32::from(enable("WEBGL_clip_cull_distance")),
            max_anisotropy: match has("EXT_texture_filter_anisotropic") {
                true => limit(glow::MAX_TEXTURE_MAX_ANISOTROPY),
                false => 1,
            },
            ..plain
        }
    }
}

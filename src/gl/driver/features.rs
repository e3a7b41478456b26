//! What to tell a user who asks for a feature that the driver lacks.

use super::{Capabilities, ComputeLimits};
use crate::gl::Format;
use crate::gl::error::{Result, ensure};
use crate::gl::format::Compression;
use crate::gl::render_state::{AttachmentTables, PackedField, RenderState};

#[derive(Clone, Copy)]
pub enum Feature {
    AttachmentBlending,
    AttachmentMasks,
    BorderColor,
    ClipControl,
    ClipDistances,
    Compute,
    DepthClamp,
    Discard,
    FloatBlending,
    OcclusionQueries,
    SampleCounts,
    Wireframe,
}

impl Capabilities {
    pub(in crate::gl) fn require(&self, feature: Feature) -> Result {
        let (present, name, needs) = match feature {
            Feature::AttachmentBlending => (
                self.attachment_blending,
                "blending for each attachment",
                "GL 4.0, GLES 3.2, or `Backend::with_loader` and one of ARB_draw_buffers_blend and OES_draw_buffers_indexed",
            ),
            Feature::AttachmentMasks => (
                self.attachment_masks,
                "a colour mask for each attachment",
                "desktop GL, GLES 3.2, or `Backend::with_loader` and OES_draw_buffers_indexed",
            ),
            Feature::BorderColor => (
                self.border_color,
                "a border colour",
                "desktop GL, GLES 3.2 or EXT_texture_border_clamp",
            ),
            Feature::ClipControl => (
                self.clip_control,
                "clip depth from 0 to 1",
                "`Backend::with_loader`, and GL 4.5, ARB_clip_control or EXT_clip_control",
            ),
            Feature::ClipDistances => (
                self.max_clip_distances > 0,
                "a clip distance",
                "desktop GL or EXT_clip_cull_distance",
            ),
            Feature::Compute => (
                self.compute.is_some(),
                "a compute program, storage, an image or a draw list",
                "GL 4.3 or GLES 3.1, and `Backend::with_loader`",
            ),
            Feature::DepthClamp => (
                self.depth_clamp,
                "depth clamp",
                "desktop GL or EXT_depth_clamp",
            ),
            Feature::Discard => (
                self.discard,
                "discarding attachments",
                "GLES, GL 4.3 or ARB_invalidate_subdata",
            ),
            Feature::FloatBlending => (
                self.float_blending,
                "blending into an attachment of 32-bit floats",
                "desktop GL or EXT_float_blend (16-bit floats need neither)",
            ),
            Feature::OcclusionQueries => (
                self.occlusion_queries,
                "an occlusion query",
                "desktop GL, `Backend::with_loader` or EXT_occlusion_query_boolean",
            ),
            Feature::SampleCounts => (self.sample_counts, "counting samples", "desktop GL"),
            Feature::Wireframe => (self.wireframe, "wireframe", "desktop GL"),
        };
        ensure!(
            present,
            Unsupported,
            "{name} needs {needs}; this is {} on {}",
            self.api,
            self.renderer
        );
        Ok(())
    }

    pub(in crate::gl) fn compute_limits(&self) -> Result<ComputeLimits> {
        self.require(Feature::Compute)?;
        Ok(self.compute.expect("it was required"))
    }

    /// Checks that the driver has all that the state needs.
    pub(in crate::gl) fn check_render_state(
        &self,
        state: &RenderState,
        tables: &AttachmentTables,
    ) -> Result {
        let rare = state.rare;
        [
            (state.depth.clamp, Feature::DepthClamp),
            (rare.has(PackedField::WIREFRAME), Feature::Wireframe),
            (
                tables.blends.get(rare).is_some(),
                Feature::AttachmentBlending,
            ),
            (tables.masks.get(rare).is_some(), Feature::AttachmentMasks),
        ]
        .into_iter()
        .filter(|(needed, _)| *needed)
        .try_for_each(|(_, feature)| self.require(feature))
    }

    pub(in crate::gl) fn check_clip_depth(&self, zero_to_one: bool) -> Result {
        match zero_to_one {
            true => self.require(Feature::ClipControl),
            false => Ok(()),
        }
    }

    pub(in crate::gl) fn check_target_size(&self, [width, height]: [u32; 2]) -> Result {
        let limit = self.max_target_size;
        ensure!(
            width.max(height) <= limit,
            LimitExceeded,
            "{width}x{height} is past the driver's limit of {limit} a side"
        );
        Ok(())
    }

    /// Whether textures can have this format. Only the compressed ones differ between drivers.
    pub fn supports(&self, format: Format) -> bool {
        format
            .info()
            .compression
            .is_none_or(|family| self.compression(family).0)
    }

    pub(super) fn require_format(&self, format: Format) -> Result {
        let family = format.info().compression;
        let (present, needs) = family.map_or((true, ""), |family| self.compression(family));
        ensure!(
            present,
            Unsupported,
            "{format:?} needs {needs}; this is {} on {}",
            self.api,
            self.renderer
        );
        Ok(())
    }

    fn compression(&self, family: Compression) -> (bool, &'static str) {
        match family {
            Compression::S3tc => (self.s3tc, "EXT_texture_compression_s3tc"),
            Compression::S3tcSrgb => (
                self.s3tc_srgb,
                "EXT_texture_compression_s3tc_srgb, or EXT_texture_compression_s3tc and EXT_texture_sRGB",
            ),
            Compression::Rgtc => (self.rgtc, "desktop GL or EXT_texture_compression_rgtc"),
            Compression::Bptc => (
                self.bptc,
                "GL 4.2, ARB_texture_compression_bptc or EXT_texture_compression_bptc",
            ),
            Compression::Etc2 => (self.etc2, "GLES, GL 4.3 or ARB_ES3_compatibility"),
            Compression::Astc => (self.astc, "GLES 3.2 or KHR_texture_compression_astc_ldr"),
        }
    }
}

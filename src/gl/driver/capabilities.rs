//! What the driver can do, asked once.

use super::functions::Functions;
use crate::gl::error::{Result, ensure};
use crate::gl::limits::COLOR_ATTACHMENTS;
use crate::vertex::MAX_STRIDE;
use alloc::string::String;
use core::fmt;
use glow::HasContext;

/// A flavour of OpenGL, with its major and minor version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Api {
    /// Desktop OpenGL, core profile.
    Gl(u8, u8),
    /// OpenGL ES. WebGL2 counts as 3.0.
    Gles(u8, u8),
}

impl Api {
    /// Whether this is OpenGL ES.
    pub fn is_gles(self) -> bool {
        matches!(self, Self::Gles(..))
    }
}

#[cfg(test)]
impl Default for Api {
    fn default() -> Self {
        Self::Gl(3, 3)
    }
}

impl fmt::Display for Api {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gl(major, minor) => write!(f, "OpenGL {major}.{minor}"),
            Self::Gles(major, minor) => write!(f, "OpenGL ES {major}.{minor}"),
        }
    }
}

/// The driver's features and limits.
#[derive(Clone, Debug)]
#[cfg_attr(test, derive(Default))]
#[non_exhaustive]
pub struct Capabilities {
    /// The context's version.
    pub api: Api,
    /// The driver's name for the device.
    pub renderer: String,
    /// Buffers can be mapped. Without it, as in WebGL, every stream is
    /// [`Orphaned`](crate::gl::StreamMode::Orphaned).
    pub mapping: bool,
    /// Buffers can stay mapped. Without it, persistent streams fall back.
    pub buffer_storage: bool,
    /// A draw can start at any instance. Without it, attributes are pointed anew for each draw.
    pub base_instance: bool,
    /// Attributes can share a binding, which one call moves.
    pub(in crate::gl) vertex_bindings: bool,
    /// A draw can start at any vertex. Without it, indices are rewritten when a mesh is made.
    pub base_vertex: bool,
    /// Instanced draws of many meshes can share a call. It needs
    /// [`Backend::with_loader`](crate::gl::Backend::with_loader) or `Backend::webgl`.
    pub multi_draw: bool,
    /// Draws of many meshes can share a call that takes lists, if they are simple enough.
    pub(in crate::gl) list_draws: bool,
    /// The limits of compute programs, storage blocks and images, if the driver has those and
    /// draw lists. They need [`Backend::with_loader`](crate::gl::Backend::with_loader).
    pub compute: Option<ComputeLimits>,
    /// An index can [restart a primitive](crate::gl::MeshDesc::primitive_restart).
    pub primitive_restart: bool,
    /// GL knows which index that is without being told.
    pub(in crate::gl) fixed_restart_index: bool,
    /// Debug groups and driver messages work. Without it, they do nothing.
    pub debug: bool,
    /// GPU timers work. Without it, they never have a result.
    pub timers: bool,
    /// Their results can be read as 64 bits.
    pub(in crate::gl) wide_timers: bool,
    /// [Occlusion queries](crate::gl::OcclusionQuery) work. On GLES they need
    /// [`Backend::with_loader`](crate::gl::Backend::with_loader) or `EXT_occlusion_query_boolean`.
    pub occlusion_queries: bool,
    /// Float formats can be drawn to.
    pub float_targets: bool,
    /// Attachments of 32-bit floats can be blended into.
    pub float_blending: bool,
    /// Textures of 32-bit floats can be filtered.
    pub float_filtering: bool,
    /// Textures can be BC1 to BC3. [`supports`](Self::supports) answers for any format.
    pub s3tc: bool,
    /// Textures can be the sRGB forms of BC1 to BC3.
    pub s3tc_srgb: bool,
    /// Textures can be BC4 and BC5.
    pub rgtc: bool,
    /// Textures can be BC6H and BC7.
    pub bptc: bool,
    /// Textures can be ETC2 and EAC.
    pub etc2: bool,
    /// Textures can be ASTC, of low dynamic range.
    pub astc: bool,
    /// Samplers can have a [border colour](crate::gl::SamplerDesc::border).
    pub border_color: bool,
    /// Passes can take [clip depths](crate::gl::BeginPass::clip_depth) from 0 to 1.
    pub clip_control: bool,
    /// Depth can be [clamped](crate::gl::DepthState::clamped).
    pub depth_clamp: bool,
    /// Each colour attachment can have its own blending.
    pub attachment_blending: bool,
    /// Each colour attachment can have its own mask.
    pub attachment_masks: bool,
    /// Triangles can be drawn as their edges.
    pub wireframe: bool,
    /// Attachments can be [discarded](crate::gl::Discard).
    pub discard: bool,
    /// Occlusion queries can [count](crate::gl::Occlusion::Count) samples.
    pub sample_counts: bool,
    /// Blits surely convert between sRGB and linear. Without it, that is up to the driver.
    pub srgb_blits: bool,
    /// How many of `gl_ClipDistance` a program can write: 8, or 0.
    pub max_clip_distances: u32,
    /// The most bytes from one vertex or instance to the next.
    pub max_stride: u32,
    /// The longest side of a 3D texture.
    pub max_3d_size: u32,
    /// What the offset of a uniform block is a multiple of, in bytes.
    pub uniform_alignment: u32,
    /// The largest uniform block, in bytes.
    pub max_uniform_block_size: u32,
    /// The longest side of a 2D or array texture.
    pub max_texture_size: u32,
    /// The longest side of a cube texture.
    pub max_cube_size: u32,
    /// The most layers in an array texture.
    pub max_array_layers: u32,
    /// The longest side of a target or a viewport.
    pub max_target_size: u32,
    /// The most colour attachments in a target.
    pub max_color_attachments: u32,
    /// The most samples in a target.
    pub max_samples: u32,
    /// The strongest anisotropic filter; 1 if there is none.
    pub max_anisotropy: u32,
}

impl Capabilities {
    /// # Safety
    ///
    /// The context is current.
    pub(super) unsafe fn query(gl: &glow::Context, functions: &Functions) -> Result<Self> {
        let version = gl.version();
        let (major, minor) = (version.major as u8, version.minor as u8);
        let api = if version.is_embedded {
            Api::Gles(major, minor)
        } else {
            Api::Gl(major, minor)
        };
        let desktop = |since: (u8, u8)| !api.is_gles() && (major, minor) >= since;
        let has = |name: &str| gl.supported_extensions().contains(name);
        ensure!(
            desktop((3, 3)) || api.is_gles() && major >= 3,
            Unsupported,
            "the context is {api}; OpenGL 3.3 or OpenGL ES 3.0 is needed"
        );
        // SAFETY: the context is current, and each name asked below has one value.
        let limit = |name: u32| unsafe { gl.get_parameter_i32(name) }.max(1) as u32;
        let mut viewport = [0; 2];
        // SAFETY: the context is current, and the viewport's limit has two values.
        let renderer = unsafe {
            gl.get_parameter_i32_slice(glow::MAX_VIEWPORT_DIMS, &mut viewport);
            gl.get_parameter_string(glow::RENDERER)
        };
        let (gles, gles_3_2) = (api.is_gles(), api.is_gles() && (major, minor) >= (3, 2));
        // In Mesa a core function and an extension's twin are one, so glow may pick either.
        let twins = version.vendor_info.contains("Mesa");
        let s3tc = has("GL_EXT_texture_compression_s3tc");
        let clip_distances =
            !gles || has("GL_EXT_clip_cull_distance") || has("GL_ANGLE_clip_cull_distance");
        let anisotropy = desktop((4, 6)) || has("GL_EXT_texture_filter_anisotropic");
        let base_instance =
            desktop((4, 2)) || has("GL_ARB_base_instance") || functions.has_base_instance();
        let fixed_restart_index =
            api.is_gles() || desktop((4, 3)) || has("GL_ARB_ES3_compatibility");
        Ok(Self {
            api,
            renderer,
            mapping: true,
            max_stride: MAX_STRIDE,
            buffer_storage: desktop((4, 4))
                || has("GL_ARB_buffer_storage")
                || has("GL_EXT_buffer_storage") && (twins || functions.buffer_storage.is_some()),
            base_instance,
            vertex_bindings: desktop((4, 3))
                || gles && (major, minor) >= (3, 1)
                || has("GL_ARB_vertex_attrib_binding"),
            base_vertex: !api.is_gles() || (major, minor) >= (3, 2),
            multi_draw: base_instance && functions.has_indirect(),
            list_draws: functions.has_lists(),
            primitive_restart: fixed_restart_index || functions.primitive_restart_index.is_some(),
            fixed_restart_index,
            // SAFETY: the context is current.
            compute: unsafe { ComputeLimits::query(gl, functions) },
            debug: gl.supports_debug() && (!gles || gles_3_2 || twins || functions.has_debug()),
            timers: !gles || has("GL_EXT_disjoint_timer_query"),
            wide_timers: !gles,
            // Either extension grants the function that glow may pick on GLES.
            occlusion_queries: !gles
                || functions.get_query.is_some()
                || has("GL_EXT_occlusion_query_boolean")
                || has("GL_EXT_disjoint_timer_query"),
            s3tc,
            s3tc_srgb: s3tc && has("GL_EXT_texture_sRGB")
                || has("GL_EXT_texture_compression_s3tc_srgb"),
            rgtc: !gles || has("GL_EXT_texture_compression_rgtc"),
            bptc: desktop((4, 2))
                || has("GL_ARB_texture_compression_bptc")
                || has("GL_EXT_texture_compression_bptc"),
            etc2: gles || desktop((4, 3)) || has("GL_ARB_ES3_compatibility"),
            astc: gles_3_2 || has("GL_KHR_texture_compression_astc_ldr"),
            border_color: !gles
                || gles_3_2
                || has("GL_EXT_texture_border_clamp")
                || has("GL_OES_texture_border_clamp"),
            clip_control: functions.clip_control.is_some(),
            depth_clamp: !gles || has("GL_EXT_depth_clamp"),
            attachment_blending: desktop((4, 0))
                || gles_3_2
                || functions.has_attachment_blending()
                    && (!gles || functions.has_attachment_switches()),
            attachment_masks: !gles || gles_3_2 || functions.color_mask_for.is_some(),
            wireframe: !gles,
            discard: gles || desktop((4, 3)) || has("GL_ARB_invalidate_subdata"),
            sample_counts: !gles,
            srgb_blits: gles || desktop((4, 4)),
            // Every driver that has any has this many.
            max_clip_distances: if clip_distances { 8 } else { 0 },
            max_3d_size: limit(glow::MAX_3D_TEXTURE_SIZE),
            float_targets: !api.is_gles()
                || (major, minor) >= (3, 2)
                || has("GL_EXT_color_buffer_float"),
            float_blending: !gles || has("GL_EXT_float_blend"),
            float_filtering: !api.is_gles() || has("GL_OES_texture_float_linear"),
            uniform_alignment: limit(glow::UNIFORM_BUFFER_OFFSET_ALIGNMENT),
            max_uniform_block_size: limit(glow::MAX_UNIFORM_BLOCK_SIZE),
            max_texture_size: limit(glow::MAX_TEXTURE_SIZE),
            max_cube_size: limit(glow::MAX_CUBE_MAP_TEXTURE_SIZE),
            max_array_layers: limit(glow::MAX_ARRAY_TEXTURE_LAYERS),
            max_target_size: limit(glow::MAX_RENDERBUFFER_SIZE)
                .min(viewport[0].min(viewport[1]) as u32),
            max_color_attachments: limit(glow::MAX_COLOR_ATTACHMENTS)
                .min(limit(glow::MAX_DRAW_BUFFERS))
                .min(COLOR_ATTACHMENTS as u32),
            max_samples: limit(glow::MAX_SAMPLES),
            max_anisotropy: if anisotropy {
                limit(glow::MAX_TEXTURE_MAX_ANISOTROPY)
            } else {
                1
            },
        })
    }
}

/// The driver's limits on compute programs and on storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComputeLimits {
    /// The most work groups of a dispatch, along each axis; at least 65,535.
    pub max_groups: [u32; 3],
    /// The most invocations in a work group; at least 128.
    pub max_invocations: u32,
    /// What the offset of a storage block is a multiple of, in bytes.
    pub storage_alignment: u32,
    /// The largest storage block, in bytes.
    pub max_storage_block_size: u32,
    /// The most storage blocks in a vertex shader, which may be 0.
    pub max_vertex_storage_blocks: u32,
    /// The most storage blocks in a fragment shader, which may be 0 on GLES.
    pub max_fragment_storage_blocks: u32,
}

impl ComputeLimits {
    /// # Safety
    ///
    /// The context is current.
    pub(super) unsafe fn query(gl: &glow::Context, functions: &Functions) -> Option<Self> {
        // They are loaded only for the versions that have compute programs.
        functions.get_program_interface?;
        functions.get_program_resource_name?;
        functions.get_program_resource?;
        // SAFETY: the context is current, and each name asked below has one value.
        let limit = |name| unsafe { gl.get_parameter_i32(name) } as u32;
        // SAFETY: the same.
        let groups = |axis| unsafe {
            gl.get_parameter_indexed_i32(glow::MAX_COMPUTE_WORK_GROUP_COUNT, axis)
        } as u32;
        Some(Self {
            max_groups: [0, 1, 2].map(groups),
            max_invocations: limit(glow::MAX_COMPUTE_WORK_GROUP_INVOCATIONS),
            storage_alignment: limit(glow::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT).max(1),
            max_storage_block_size: limit(glow::MAX_SHADER_STORAGE_BLOCK_SIZE),
            max_vertex_storage_blocks: limit(glow::MAX_VERTEX_SHADER_STORAGE_BLOCKS),
            max_fragment_storage_blocks: limit(glow::MAX_FRAGMENT_SHADER_STORAGE_BLOCKS),
        })
    }
}

//! Five drivers, from public listings.
//!
//! Where a listing gives no offset alignment, the profile has 256, the most that GL allows.

use command_buffer::gl::Api;
use command_buffer::gl::glow::*;

use super::Profile;

pub const ALL: [Profile; 5] = [APPLE, NVIDIA, INTEL, RASPBERRY_PI, MALI];

/// An M1 Mac under macOS 11.
///
/// The strings, all extensions, the sizes and the sample count are from the `vglinfo` output in
/// Kirill Gavrilov's article "OpenGL on Apple M1", of 9 December 2020.
pub const APPLE: Profile = Profile {
    name: "apple",
    api: Api::Gl(4, 1),
    vendor: c"Apple",
    renderer: c"Apple M1",
    version: c"4.1 Metal - 70.12.7",
    shading_language: c"4.10",
    extensions: "
        ARB_blend_func_extended ARB_draw_buffers_blend ARB_draw_indirect ARB_ES2_compatibility
        ARB_explicit_attrib_location ARB_gpu_shader_fp64 ARB_gpu_shader5 ARB_instanced_arrays
        ARB_internalformat_query ARB_occlusion_query2 ARB_sample_shading ARB_sampler_objects
        ARB_separate_shader_objects ARB_shader_bit_encoding ARB_shader_subroutine
        ARB_shading_language_include ARB_tessellation_shader ARB_texture_buffer_object_rgb32
        ARB_texture_cube_map_array ARB_texture_gather ARB_texture_query_lod ARB_texture_rgb10_a2ui
        ARB_texture_storage ARB_texture_swizzle ARB_timer_query ARB_transform_feedback2
        ARB_transform_feedback3 ARB_vertex_attrib_64bit ARB_vertex_type_2_10_10_10_rev
        ARB_viewport_array EXT_debug_label EXT_debug_marker EXT_framebuffer_multisample_blit_scaled
        EXT_texture_compression_s3tc EXT_texture_filter_anisotropic EXT_texture_sRGB_decode
        APPLE_client_storage APPLE_container_object_shareable APPLE_flush_render APPLE_rgb_422
        APPLE_row_bytes APPLE_texture_range NV_texture_barrier",
    limits: &[
        (MAX_TEXTURE_SIZE, 16384),
        (MAX_VIEWPORT_DIMS, 16384),
        (MAX_COMBINED_TEXTURE_IMAGE_UNITS, 80),
        (MAX_SAMPLES, 4),
        (UNIFORM_BUFFER_OFFSET_ALIGNMENT, 256),
    ],
};

/// A GeForce that was asked for GL 3.3. NVIDIA then reports exactly that version, but keeps the
/// extensions of its highest, as the log of a request for 3.2 shows in
/// <https://github.com/pioneerspacesim/pioneer/issues/3251>.
///
/// The renderer, the driver's number, the sample count and the extensions are from a `chrome://gpu`
/// report in a forum thread of December 2016. Extensions of single vendors, of the fixed pipeline
/// and of GL 3.3 itself are left out. The form of the version strings is from
/// <https://github.com/widelands/widelands/issues/1056>, the other limits are from
/// <https://github.com/bnpr/Malt/pull/175>, and the alignment is from
/// <https://github.com/gpuweb/gpuweb/issues/487>.
pub const NVIDIA: Profile = Profile {
    name: "nvidia",
    api: Api::Gl(3, 3),
    vendor: c"NVIDIA Corporation",
    renderer: c"GeForce GTX 1050 Ti/PCIe/SSE2",
    version: c"3.3.0 NVIDIA 375.20",
    shading_language: c"3.30 NVIDIA via Cg compiler",
    extensions: "
        ARB_arrays_of_arrays ARB_base_instance ARB_bindless_texture ARB_buffer_storage
        ARB_clear_buffer_object ARB_clear_texture ARB_clip_control
        ARB_compressed_texture_pixel_storage ARB_compute_shader ARB_compute_variable_group_size
        ARB_conditional_render_inverted ARB_conservative_depth ARB_copy_image ARB_cull_distance
        ARB_debug_output ARB_derivative_control ARB_direct_state_access ARB_draw_buffers_blend
        ARB_draw_indirect ARB_enhanced_layouts ARB_ES2_compatibility ARB_ES3_compatibility
        ARB_ES3_1_compatibility ARB_ES3_2_compatibility ARB_explicit_uniform_location
        ARB_fragment_layer_viewport ARB_fragment_shader_interlock ARB_framebuffer_no_attachments
        ARB_get_program_binary ARB_get_texture_sub_image ARB_gl_spirv ARB_gpu_shader5
        ARB_gpu_shader_fp64 ARB_gpu_shader_int64 ARB_indirect_parameters ARB_internalformat_query
        ARB_internalformat_query2 ARB_invalidate_subdata ARB_map_buffer_alignment ARB_multi_bind
        ARB_multi_draw_indirect ARB_parallel_shader_compile ARB_pipeline_statistics_query
        ARB_post_depth_coverage ARB_program_interface_query ARB_query_buffer_object
        ARB_robust_buffer_access_behavior ARB_robustness ARB_sample_locations ARB_sample_shading
        ARB_seamless_cubemap_per_texture ARB_separate_shader_objects ARB_shader_atomic_counter_ops
        ARB_shader_atomic_counters ARB_shader_ballot ARB_shader_clock ARB_shader_draw_parameters
        ARB_shader_group_vote ARB_shader_image_load_store ARB_shader_image_size ARB_shader_precision
        ARB_shader_storage_buffer_object ARB_shader_subroutine ARB_shader_texture_image_samples
        ARB_shader_viewport_layer_array ARB_shading_language_420pack ARB_shading_language_include
        ARB_shading_language_packing ARB_sparse_buffer ARB_sparse_texture ARB_sparse_texture2
        ARB_sparse_texture_clamp ARB_stencil_texturing ARB_tessellation_shader ARB_texture_barrier
        ARB_texture_buffer_object_rgb32 ARB_texture_buffer_range ARB_texture_compression_bptc
        ARB_texture_cube_map_array ARB_texture_filter_minmax ARB_texture_gather
        ARB_texture_mirror_clamp_to_edge ARB_texture_query_levels ARB_texture_query_lod
        ARB_texture_stencil8 ARB_texture_storage ARB_texture_storage_multisample ARB_texture_view
        ARB_timer_query ARB_transform_feedback2 ARB_transform_feedback3
        ARB_transform_feedback_instanced ARB_transform_feedback_overflow_query
        ARB_vertex_attrib_64bit ARB_vertex_attrib_binding ARB_vertex_type_10f_11f_11f_rev
        ARB_viewport_array EXT_depth_bounds_test EXT_direct_state_access
        EXT_framebuffer_multisample_blit_scaled EXT_polygon_offset_clamp EXT_post_depth_coverage
        EXT_raster_multisample EXT_shader_image_load_formatted EXT_shader_image_load_store
        EXT_shader_integer_mix EXT_sparse_texture2 EXT_texture_compression_dxt1
        EXT_texture_compression_latc EXT_texture_compression_rgtc EXT_texture_compression_s3tc
        EXT_texture_filter_anisotropic EXT_texture_filter_minmax EXT_texture_mirror_clamp
        EXT_texture_sRGB EXT_texture_sRGB_decode EXT_texture_storage EXT_timer_query
        KHR_blend_equation_advanced KHR_blend_equation_advanced_coherent KHR_context_flush_control
        KHR_debug KHR_no_error KHR_robust_buffer_access_behavior KHR_robustness",
    limits: &[
        (MAX_CUBE_MAP_TEXTURE_SIZE, 32768),
        (MAX_DRAW_BUFFERS, 8),
        (MAX_SAMPLES, 32),
        (UNIFORM_BUFFER_OFFSET_ALIGNMENT, 256),
    ],
};

/// An Ivy Bridge laptop under Windows, whose last driver stops at GL 4.0.
///
/// The strings, the extensions and the count of draw buffers are from the Ogre log in the README of
/// <https://github.com/aphcoder/ogre-ios-helloworld>. Extensions are left out as for [`NVIDIA`].
/// The texture sizes are what the same GPU reports to Vulkan, in
/// <https://github.com/doitsujin/dxvk/issues/1059>. That the loader gives null for later functions
/// shows in <https://github.com/PCSX2/pcsx2/issues/345>.
pub const INTEL: Profile = Profile {
    name: "intel",
    api: Api::Gl(4, 0),
    vendor: c"Intel",
    renderer: c"Intel(R) HD Graphics 4000",
    version: c"4.0.0 - Build 10.18.10.4425",
    shading_language: c"4.00 - Build 10.18.10.4425",
    extensions: "
        ARB_arrays_of_arrays ARB_base_instance ARB_buffer_storage
        ARB_compressed_texture_pixel_storage ARB_conservative_depth ARB_debug_output
        ARB_draw_buffers_blend ARB_draw_indirect ARB_ES2_compatibility ARB_ES3_compatibility
        ARB_framebuffer_no_attachments ARB_get_program_binary ARB_gpu_shader5 ARB_gpu_shader_fp64
        ARB_internalformat_query ARB_internalformat_query2 ARB_map_buffer_alignment
        ARB_multi_draw_indirect ARB_program_interface_query ARB_robustness ARB_sample_shading
        ARB_separate_shader_objects ARB_shader_atomic_counters ARB_shader_precision
        ARB_shader_subroutine ARB_shading_language_420pack ARB_shading_language_packing
        ARB_stencil_texturing ARB_tessellation_shader ARB_texture_buffer_object_rgb32
        ARB_texture_buffer_range ARB_texture_compression_bptc ARB_texture_cube_map_array
        ARB_texture_gather ARB_texture_query_lod ARB_texture_storage ARB_texture_storage_multisample
        ARB_timer_query ARB_transform_feedback2 ARB_transform_feedback3
        ARB_transform_feedback_instanced ARB_vertex_attrib_64bit ARB_vertex_attrib_binding
        ARB_viewport_array EXT_shader_integer_mix EXT_texture_compression_s3tc
        EXT_texture_filter_anisotropic EXT_texture_sRGB EXT_texture_sRGB_decode EXT_texture_storage
        KHR_blend_equation_advanced KHR_debug",
    limits: &[
        (MAX_TEXTURE_SIZE, 16384),
        (MAX_CUBE_MAP_TEXTURE_SIZE, 16384),
        (MAX_3D_TEXTURE_SIZE, 2048),
        (MAX_ARRAY_TEXTURE_LAYERS, 2048),
        (MAX_DRAW_BUFFERS, 8),
        (MAX_VERTEX_ATTRIBS, 16),
        (UNIFORM_BUFFER_OFFSET_ALIGNMENT, 256),
    ],
};

/// A Raspberry Pi 4, with Mesa's V3D driver. Its desktop GL is too old for the backend.
///
/// The strings and all extensions are from a log in `src/egl_gbm_render_surface.c` of
/// <https://github.com/ardera/flutter-pi>. The limits are from Mesa's `v3d_screen.c` and
/// `v3d_limits.h`.
pub const RASPBERRY_PI: Profile = Profile {
    name: "raspberry-pi",
    api: Api::Gles(3, 1),
    vendor: c"Broadcom",
    renderer: c"V3D 4.2",
    version: c"OpenGL ES 3.1 Mesa 23.2.0-devel (git-8bfd18b8c5)",
    shading_language: c"OpenGL ES GLSL ES 3.10",
    extensions: "
        AMD_performance_monitor ANGLE_pack_reverse_row_order ANGLE_texture_compression_dxt3
        ANGLE_texture_compression_dxt5 APPLE_texture_max_level EXT_base_instance EXT_blend_minmax
        EXT_buffer_storage EXT_color_buffer_float EXT_compressed_ETC1_RGB8_sub_texture
        EXT_copy_image EXT_debug_label EXT_discard_framebuffer EXT_draw_buffers
        EXT_draw_buffers_indexed EXT_draw_elements_base_vertex EXT_draw_instanced
        EXT_EGL_image_storage EXT_float_blend EXT_frag_depth EXT_geometry_point_size
        EXT_geometry_shader EXT_instanced_arrays EXT_map_buffer_range EXT_multi_draw_arrays
        EXT_occlusion_query_boolean EXT_polygon_offset_clamp EXT_primitive_bounding_box
        EXT_read_format_bgra EXT_separate_shader_objects EXT_shader_implicit_conversions
        EXT_shader_integer_mix EXT_shader_io_blocks EXT_sRGB_write_control EXT_texture_border_clamp
        EXT_texture_compression_dxt1 EXT_texture_compression_rgtc EXT_texture_compression_s3tc
        EXT_texture_compression_s3tc_srgb EXT_texture_cube_map_array EXT_texture_filter_anisotropic
        EXT_texture_format_BGRA8888 EXT_texture_mirror_clamp_to_edge EXT_texture_query_lod
        EXT_texture_rg EXT_texture_sRGB_decode EXT_texture_type_2_10_10_10_REV EXT_texture_view
        EXT_unpack_subimage KHR_context_flush_control KHR_debug KHR_no_error
        KHR_parallel_shader_compile KHR_texture_compression_astc_ldr
        KHR_texture_compression_astc_sliced_3d MESA_bgra MESA_framebuffer_flip_y
        MESA_shader_integer_functions NV_conditional_render NV_draw_buffers NV_fbo_color_attachments
        NV_generate_mipmap_sRGB NV_image_formats NV_pack_subimage NV_pixel_buffer_object
        NV_read_buffer NV_read_depth NV_read_depth_stencil NV_read_stencil
        NV_shader_noperspective_interpolation OES_compressed_ETC1_RGB8_texture OES_copy_image
        OES_depth24 OES_depth_texture OES_depth_texture_cube_map OES_draw_buffers_indexed
        OES_draw_elements_base_vertex OES_EGL_image OES_EGL_image_external
        OES_EGL_image_external_essl3 OES_EGL_sync OES_element_index_uint OES_fbo_render_mipmap
        OES_geometry_point_size OES_geometry_shader OES_get_program_binary OES_mapbuffer
        OES_packed_depth_stencil OES_primitive_bounding_box OES_required_internalformat
        OES_rgb8_rgba8 OES_shader_image_atomic OES_shader_io_blocks OES_standard_derivatives
        OES_stencil8 OES_surfaceless_context OES_texture_3D OES_texture_border_clamp
        OES_texture_cube_map_array OES_texture_float OES_texture_half_float
        OES_texture_half_float_linear OES_texture_npot OES_texture_stencil8
        OES_texture_storage_multisample_2d_array OES_texture_view OES_vertex_array_object
        OES_vertex_half_float",
    limits: &[
        (MAX_TEXTURE_SIZE, 4096),
        (MAX_CUBE_MAP_TEXTURE_SIZE, 4096),
        (MAX_3D_TEXTURE_SIZE, 4096),
        (MAX_RENDERBUFFER_SIZE, 4096),
        (MAX_VIEWPORT_DIMS, 4096),
        (MAX_ARRAY_TEXTURE_LAYERS, 2048),
        (MAX_COLOR_ATTACHMENTS, 4),
        (MAX_DRAW_BUFFERS, 4),
        (MAX_SAMPLES, 4),
        (MAX_TEXTURE_MAX_ANISOTROPY, 16),
        (MAX_VERTEX_ATTRIBS, 16),
        (MAX_UNIFORM_BLOCK_SIZE, 65536),
        (MAX_COMPUTE_WORK_GROUP_INVOCATIONS, 256),
        (MAX_VERTEX_SHADER_STORAGE_BLOCKS, 0),
        (UNIFORM_BUFFER_OFFSET_ALIGNMENT, 256),
        (SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, 4),
    ],
};

/// A Samsung phone, the SM-A135M, under Android 14.
///
/// The strings, all extensions and the limits are from report 7399 of opengles.gpuinfo.org, as kept
/// in <https://github.com/greggman/opengles-gpuinfo>.
pub const MALI: Profile = Profile {
    name: "mali",
    api: Api::Gles(3, 2),
    vendor: c"ARM",
    renderer: c"Mali-G52",
    version: c"OpenGL ES 3.2 v1.r38p1-01bet0-mbs2v41_0.6d20ec041e51b2f2d25dfc265586ebe8",
    shading_language: c"OpenGL ES GLSL ES 3.20",
    extensions: "
        ANDROID_extension_pack_es31a ARM_mali_program_binary ARM_mali_shader_binary ARM_rgba8
        ARM_shader_framebuffer_fetch ARM_shader_framebuffer_fetch_depth_stencil
        ARM_texture_unnormalized_coordinates EXT_blend_minmax EXT_buffer_storage
        EXT_color_buffer_float EXT_color_buffer_half_float EXT_copy_image EXT_debug_marker
        EXT_discard_framebuffer EXT_disjoint_timer_query EXT_draw_buffers_indexed
        EXT_draw_elements_base_vertex EXT_EGL_image_array EXT_external_buffer EXT_geometry_shader
        EXT_gpu_shader5 EXT_multisampled_render_to_texture EXT_multisampled_render_to_texture2
        EXT_occlusion_query_boolean EXT_primitive_bounding_box EXT_protected_textures
        EXT_read_format_bgra EXT_robustness EXT_shader_framebuffer_fetch EXT_shader_io_blocks
        EXT_shader_non_constant_global_initializers EXT_shader_pixel_local_storage
        EXT_shadow_samplers EXT_sRGB EXT_sRGB_write_control EXT_tessellation_shader
        EXT_texture_border_clamp EXT_texture_buffer EXT_texture_compression_astc_decode_mode
        EXT_texture_compression_astc_decode_mode_rgb9e5 EXT_texture_cube_map_array
        EXT_texture_filter_anisotropic EXT_texture_format_BGRA8888 EXT_texture_rg
        EXT_texture_sRGB_decode EXT_texture_sRGB_R8 EXT_texture_sRGB_RG8 EXT_texture_storage
        EXT_texture_type_2_10_10_10_REV EXT_unpack_subimage EXT_YUV_target
        KHR_blend_equation_advanced KHR_blend_equation_advanced_coherent KHR_debug
        KHR_robust_buffer_access_behavior KHR_robustness KHR_texture_compression_astc_hdr
        KHR_texture_compression_astc_ldr KHR_texture_compression_astc_sliced_3d
        OES_compressed_ETC1_RGB8_texture OES_compressed_paletted_texture OES_copy_image OES_depth24
        OES_depth_texture OES_depth_texture_cube_map OES_draw_buffers_indexed
        OES_draw_elements_base_vertex OES_EGL_image OES_EGL_image_external
        OES_EGL_image_external_essl3 OES_EGL_sync OES_element_index_uint OES_fbo_render_mipmap
        OES_geometry_shader OES_get_program_binary OES_gpu_shader5 OES_mapbuffer
        OES_packed_depth_stencil OES_primitive_bounding_box OES_required_internalformat
        OES_rgb8_rgba8 OES_sample_shading OES_sample_variables OES_shader_image_atomic
        OES_shader_io_blocks OES_shader_multisample_interpolation OES_standard_derivatives
        OES_surfaceless_context OES_tessellation_shader OES_texture_3D OES_texture_border_clamp
        OES_texture_buffer OES_texture_compression_astc OES_texture_cube_map_array OES_texture_npot
        OES_texture_stencil8 OES_texture_storage_multisample_2d_array OES_vertex_array_object
        OES_vertex_half_float OVR_multiview OVR_multiview2
        OVR_multiview_multisampled_render_to_texture",
    limits: &[
        (MAX_TEXTURE_SIZE, 16383),
        (MAX_CUBE_MAP_TEXTURE_SIZE, 16383),
        (MAX_3D_TEXTURE_SIZE, 16383),
        (MAX_RENDERBUFFER_SIZE, 16383),
        (MAX_VIEWPORT_DIMS, 16383),
        (MAX_ARRAY_TEXTURE_LAYERS, 4096),
        (MAX_COLOR_ATTACHMENTS, 4),
        (MAX_DRAW_BUFFERS, 4),
        (MAX_SAMPLES, 4),
        (MAX_INTEGER_SAMPLES, 1),
        (MAX_VERTEX_ATTRIBS, 32),
        (MAX_UNIFORM_BLOCK_SIZE, 65536),
        (MAX_COMPUTE_WORK_GROUP_INVOCATIONS, 384),
        (MAX_SHADER_STORAGE_BLOCK_SIZE, 1 << 28),
        (MAX_FRAGMENT_SHADER_STORAGE_BLOCKS, 35),
        (MAX_VERTEX_SHADER_STORAGE_BLOCKS, 0),
        (UNIFORM_BUFFER_OFFSET_ALIGNMENT, 256),
        (SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, 256),
    ],
};

//! Known driver bugs, and which drivers are taken to have them.
//!
//! [`Capabilities`](super::Capabilities) says what a driver claims; this says where it is not
//! believed. The sources are:
//!
//! - Filament: `OpenGLContext::initBugs` in `filament/backend/src/opengl/OpenGLContext.cpp`, and
//!   `Bugs` in its header, at <https://github.com/google/filament>.
//! - ANGLE: `InitializeFeatures` in `src/libANGLE/renderer/gl/renderergl_utils.cpp`, and the files
//!   named below, at <https://github.com/google/angle>.
//! - wgpu: `wgpu-hal/src/gles`, at <https://github.com/gfx-rs/wgpu>.
//!
//! One workaround has no switch, since it costs nothing and a browser may hide its driver. A draw
//! with instance attributes takes an instanced call even for one instance: ANGLE has ignored their
//! divisors in `glDrawArrays` (see wgpu's `queue.rs`).

use super::WEBGL;
use glow::HasContext;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Workarounds {
    /// On Intel Macs, `glDrawArraysInstanced` reads the wrong instances unless it starts at vertex
    /// 0, so such a draw gets indices that count up. ANGLE: `shiftInstancedArrayDataWithOffset`, in
    /// `VertexArrayGL.cpp`.
    pub index_offset_arrays: bool,
    /// On Mali and Intel, a vertex array may not bring its index buffer back when it is bound.
    /// Filament: `vao_doesnt_store_element_array_buffer_binding`.
    pub rebind_indices: bool,
    /// Timer queries corrupt memory or crash on Arm's Mali driver before r46, and measure the CPU
    /// on Qualcomm's. Filament: `dont_use_timer_query`.
    pub disable_timers: bool,
    /// Qualcomm's drivers from 490 to 570.0 discard an attachment for the whole pass, even when
    /// asked at its end, and Filament avoids the call on Mesa's Intel driver too. Filament:
    /// `invalidate_end_only_if_invalidate_start` and `disable_invalidate_framebuffer`.
    pub skip_discard: bool,
    /// On Mali-T, a `glFlush` between draws breaks the uniform blocks of fragment shaders.
    /// Filament: `disable_glFlush`.
    pub skip_flush: bool,
    /// Qualcomm's driver cannot resolve into a layer of an array texture, so the resolve goes to
    /// a renderbuffer and is copied from there. Filament: `disable_blit_into_texture_array`.
    pub copy_resolves_to_layers: bool,
    /// Intel's and AMD's desktop drivers encode the clear colour of a linear attachment while
    /// `GL_FRAMEBUFFER_SRGB` is on. ANGLE: `doesSRGBClearsOnLinearFramebufferAttachments`.
    pub clear_linear_without_srgb: bool,
    /// ANGLE on Direct3D 11 draws straight from a buffer only if it is `STATIC_DRAW`, and copies
    /// from any other. Meshes do not get that hint elsewhere, because Mesa logs a warning for
    /// repeated writes to such a buffer, and each new mesh is one. ANGLE:
    /// `Buffer11::supportsDirectBinding` and `BufferD3D::updateD3DBufferUsage`.
    pub static_meshes: bool,
    /// Mobile and Apple drivers may wait for the draws that read a buffer before they overwrite it,
    /// unless it first gets new storage. Mesa gives it that by itself. Filament: `updateBufferObject`
    /// in `OpenGLDriver.cpp`.
    pub orphan_before_rewrite: bool,
}

impl Workarounds {
    /// # Safety
    ///
    /// The context is current.
    pub(super) unsafe fn query(gl: &glow::Context) -> Self {
        let names = [glow::VENDOR, glow::RENDERER, glow::VERSION];
        // SAFETY: the caller's promise, and every context has these strings.
        let [vendor, renderer, version] =
            names.map(|name| unsafe { gl.get_parameter_string(name) });
        Self::of(&vendor, &renderer, &version)
    }

    fn of(vendor: &str, renderer: &str, version: &str) -> Self {
        // These name the GPU too, but stand between us and its driver, and handle its bugs.
        if WEBGL || renderer.contains("ANGLE") {
            return Self {
                static_meshes: true,
                ..Self::default()
            };
        }
        // Mesa's drivers for Mali and Adreno share no code with the vendors'.
        let mesa = version.contains("Mesa");
        let [mali, adreno] = ["Mali", "Adreno"].map(|name| !mesa && renderer.contains(name));
        let intel = renderer.contains("Intel");
        let amd = ["AMD", "ATI "].iter().any(|name| vendor.contains(name));
        // They read like `OpenGL ES 3.2 v1.r26p0-01eac0` and `OpenGL ES 3.2 V@0490.0 (GIT@…)`.
        let mali_release = number_pair(version, " v", ".r").filter(|_| renderer.contains("Mali-G"));
        let adreno_release = number_pair(version, "V@", ".");
        // Only Apple's driver spells the vendor so.
        let intel_mac = vendor == "Intel Inc.";
        let apple = cfg!(target_vendor = "apple") || vendor == "Apple" || intel_mac;
        let gles = version.starts_with("OpenGL ES");
        Self {
            index_offset_arrays: intel_mac,
            rebind_indices: mali || intel,
            disable_timers: adreno || mali && mali_release.is_none_or(|release| release < (1, 46)),
            skip_discard: intel && mesa
                || adreno && adreno_release.is_none_or(|it| ((490, 0)..(570, 1)).contains(&it)),
            skip_flush: mali && renderer.contains("Mali-T"),
            copy_resolves_to_layers: adreno,
            clear_linear_without_srgb: (intel || amd) && !gles,
            static_meshes: false,
            orphan_before_rewrite: !mesa && (apple || gles),
        }
    }
}

/// The two numbers that follow `prefix`, with `separator` between them.
fn number_pair(text: &str, prefix: &str, separator: &str) -> Option<(u32, u32)> {
    let (first, rest) = text.split_once(prefix)?.1.split_once(separator)?;
    let second = rest.split(|letter: char| !letter.is_ascii_digit()).next()?;
    Some((first.parse().ok()?, second.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_release_that_fixed_a_bug_gets_no_workaround_for_it() {
        for (release, broken) in [("v1.r45p1", true), ("v1.r46p0", false), ("unknown", true)] {
            let version = alloc::format!("OpenGL ES 3.2 {release}");
            let found = Workarounds::of("ARM", "Mali-G78", &version);
            assert_eq!(found.disable_timers, broken, "{version}");
        }
        for (release, broken) in [
            ("V@415.0", false),
            ("V@0490.0", true),
            ("V@0570.0", true),
            ("V@0570.1", false),
            ("unknown", true),
        ] {
            let version = alloc::format!("OpenGL ES 3.2 {release} (GIT@85da404)");
            let found = Workarounds::of("Qualcomm", "Adreno (TM) 640", &version);
            assert_eq!(found.skip_discard, broken, "{version}");
        }
    }

    #[test]
    fn another_driver_for_the_same_gpu_has_none_of_its_vendors_bugs() {
        let none = Workarounds::default();
        let panfrost = Workarounds::of("Mesa", "Mali-T860 (Panfrost)", "OpenGL ES 3.1 Mesa 24.0.5");
        assert_eq!(panfrost, none);
        let angle = Workarounds::of("Google Inc.", "ANGLE (Adreno 640)", "OpenGL ES 3.1.0");
        let static_meshes = true;
        assert_eq!(
            angle,
            Workarounds {
                static_meshes,
                ..none
            }
        );
    }
}

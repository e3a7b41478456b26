//! The GL functions that glow lacks.
//!
//! A loader may give an address for any name, so each is asked for only if the context's version or
//! extensions grant it.

use core::ffi::{CStr, c_void};
use glow::HasContext;

/// Gives the address of a GL function, or null.
pub type Loader<'a> = &'a mut dyn FnMut(&CStr) -> *const c_void;

/// A byte offset into a bound buffer, which GL takes as a pointer.
pub(super) type Offset = usize;

/// What makes a context have a function.
enum Grant {
    Gl(u32, u32),
    Gles(u32, u32),
    /// An extension of both APIs, whose functions have other names in each.
    OnGl(&'static str),
    OnGles(&'static str),
    Extension(&'static str),
}

impl Grant {
    fn holds(&self, gl: &glow::Context) -> bool {
        let version = gl.version();
        match *self {
            Self::Gl(major, minor) => {
                !version.is_embedded && (version.major, version.minor) >= (major, minor)
            }
            Self::Gles(major, minor) => {
                version.is_embedded && (version.major, version.minor) >= (major, minor)
            }
            Self::OnGl(name) => !version.is_embedded && Self::Extension(name).holds(gl),
            Self::OnGles(name) => version.is_embedded && Self::Extension(name).holds(gl),
            Self::Extension(name) => gl.supported_extensions().contains(name),
        }
    }
}

/// `wglGetProcAddress` may fail with -1 or a small number instead of null. glow skips the same.
fn is_function(address: *const c_void) -> bool {
    (8..usize::MAX).contains(&address.addr())
}

macro_rules! functions {
    ($($field:ident($($argument:ty),*) $(-> $result:ty)? { $($name:literal if $($grant:expr),+;)+ })*) => {
        #[derive(Default)]
        pub(super) struct Functions {
            $(pub $field: Option<unsafe extern "system" fn($($argument),*) $(-> $result)?>,)*
            /// A browser has none of the others.
            #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
            pub browser: super::browser::Browser,
        }

        impl Functions {
            /// # Safety
            ///
            /// `loader` gives null, or the function of that name for the context of `gl`.
            pub unsafe fn load(gl: &glow::Context, loader: Loader<'_>) -> Self {
                use Grant::*;
                Self {$($field: {
                    let names = [$(($name, [$($grant),+].iter().any(|grant| grant.holds(gl)))),+];
                    let granted = names.into_iter().filter(|(_, granted)| *granted);
                    let address = granted.map(|(name, _)| loader(name)).find(|&address| is_function(address));
                    // SAFETY: the caller's promise, and the signature is the specification's.
                    address.map(|address| unsafe {
                        core::mem::transmute::<*const c_void, unsafe extern "system" fn($($argument),*) $(-> $result)?>(address)
                    })
                },)*
                    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                    browser: Default::default(),
                }
            }
        }
    };
}

functions! {
    multi_draw_arrays(u32, *const i32, *const i32, i32) {
        c"glMultiDrawArrays" if Gl(3, 3);
    }
    multi_draw_elements_base_vertex(u32, *const i32, u32, *const Offset, i32, *const i32) {
        c"glMultiDrawElementsBaseVertex" if Gl(3, 3);
    }
    multi_draw_arrays_indirect(u32, Offset, i32, i32) {
        c"glMultiDrawArraysIndirect" if Gl(4, 3), Extension("GL_ARB_multi_draw_indirect");
        c"glMultiDrawArraysIndirectEXT" if Extension("GL_EXT_multi_draw_indirect");
    }
    multi_draw_elements_indirect(u32, u32, Offset, i32, i32) {
        c"glMultiDrawElementsIndirect" if Gl(4, 3), Extension("GL_ARB_multi_draw_indirect");
        c"glMultiDrawElementsIndirectEXT" if Extension("GL_EXT_multi_draw_indirect");
    }
    get_program_interface(u32, u32, u32, *mut i32) {
        c"glGetProgramInterfaceiv" if Gl(4, 3), Gles(3, 1);
    }
    get_program_resource_name(u32, u32, u32, i32, *mut i32, *mut u8) {
        c"glGetProgramResourceName" if Gl(4, 3), Gles(3, 1);
    }
    // glow's makes room for no answers.
    get_program_resource(u32, u32, u32, i32, *const u32, i32, *mut i32, *mut i32) {
        c"glGetProgramResourceiv" if Gl(4, 3), Gles(3, 1);
    }
    // glow has these two for desktop GL alone.
    draw_arrays_base_instance(u32, i32, i32, i32, u32) {
        c"glDrawArraysInstancedBaseInstanceEXT" if Extension("GL_EXT_base_instance");
    }
    draw_elements_base_instance(u32, i32, u32, Offset, i32, i32, u32) {
        c"glDrawElementsInstancedBaseVertexBaseInstanceEXT" if Extension("GL_EXT_base_instance");
    }
    primitive_restart_index(u32) {
        c"glPrimitiveRestartIndex" if Gl(3, 3);
    }
    clip_control(u32, u32) {
        c"glClipControl" if Gl(4, 5), Extension("GL_ARB_clip_control");
        c"glClipControlEXT" if Extension("GL_EXT_clip_control");
    }
    // glow has only the core names of these five.
    enable_for(u32, u32) {
        c"glEnableiOES" if Extension("GL_OES_draw_buffers_indexed");
        c"glEnableiEXT" if Extension("GL_EXT_draw_buffers_indexed");
    }
    disable_for(u32, u32) {
        c"glDisableiOES" if Extension("GL_OES_draw_buffers_indexed");
        c"glDisableiEXT" if Extension("GL_EXT_draw_buffers_indexed");
    }
    color_mask_for(u32, u8, u8, u8, u8) {
        c"glColorMaskiOES" if Extension("GL_OES_draw_buffers_indexed");
        c"glColorMaskiEXT" if Extension("GL_EXT_draw_buffers_indexed");
    }
    blend_factors_for(u32, u32, u32, u32, u32) {
        c"glBlendFuncSeparateiARB" if Extension("GL_ARB_draw_buffers_blend");
        c"glBlendFuncSeparateiOES" if Extension("GL_OES_draw_buffers_indexed");
        c"glBlendFuncSeparateiEXT" if Extension("GL_EXT_draw_buffers_indexed");
    }
    blend_ops_for(u32, u32, u32) {
        c"glBlendEquationSeparateiARB" if Extension("GL_ARB_draw_buffers_blend");
        c"glBlendEquationSeparateiOES" if Extension("GL_OES_draw_buffers_indexed");
        c"glBlendEquationSeparateiEXT" if Extension("GL_EXT_draw_buffers_indexed");
    }
    // For these, glow takes the core name if it has an address, though GLES may not grant it.
    buffer_storage(u32, isize, *const c_void, u32) {
        c"glBufferStorageEXT" if Extension("GL_EXT_buffer_storage");
    }
    // glow takes the `EXT` twin unless it has an address for GL 4.5's `glGetQueryBufferObjectiv`.
    get_query(u32, u32, *mut u32) {
        c"glGetQueryObjectuiv" if Gl(3, 3), Gles(3, 0);
    }
    debug_message_control(u32, u32, u32, i32, *const u32, u8) {
        c"glDebugMessageControl" if Gl(4, 3), Gles(3, 2), OnGl("GL_KHR_debug");
        c"glDebugMessageControlKHR" if OnGles("GL_KHR_debug");
    }
    get_debug_message_log(u32, i32, *mut u32, *mut u32, *mut u32, *mut u32, *mut i32, *mut u8) -> u32 {
        c"glGetDebugMessageLog" if Gl(4, 3), Gles(3, 2), OnGl("GL_KHR_debug");
        c"glGetDebugMessageLogKHR" if OnGles("GL_KHR_debug");
    }
    push_debug_group(u32, u32, i32, *const u8) {
        c"glPushDebugGroup" if Gl(4, 3), Gles(3, 2), OnGl("GL_KHR_debug");
        c"glPushDebugGroupKHR" if OnGles("GL_KHR_debug");
    }
    object_label(u32, u32, i32, *const u8) {
        c"glObjectLabel" if Gl(4, 3), Gles(3, 2), OnGl("GL_KHR_debug");
        c"glObjectLabelKHR" if OnGles("GL_KHR_debug");
    }
    pop_debug_group() {
        c"glPopDebugGroup" if Gl(4, 3), Gles(3, 2), OnGl("GL_KHR_debug");
        c"glPopDebugGroupKHR" if OnGles("GL_KHR_debug");
    }
}

impl Functions {
    pub fn has_debug(&self) -> bool {
        self.debug_message_control.is_some()
            && self.get_debug_message_log.is_some()
            && self.push_debug_group.is_some()
            && self.pop_debug_group.is_some()
    }

    pub fn has_attachment_switches(&self) -> bool {
        self.enable_for.is_some() && self.disable_for.is_some()
    }

    pub fn has_attachment_blending(&self) -> bool {
        self.blend_factors_for.is_some() && self.blend_ops_for.is_some()
    }

    pub fn has_lists(&self) -> bool {
        self.multi_draw_arrays.is_some() && self.multi_draw_elements_base_vertex.is_some()
    }

    pub fn has_indirect(&self) -> bool {
        self.multi_draw_arrays_indirect.is_some() && self.multi_draw_elements_indirect.is_some()
    }

    pub fn has_base_instance(&self) -> bool {
        self.draw_arrays_base_instance.is_some() && self.draw_elements_base_instance.is_some()
    }
}

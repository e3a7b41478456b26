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
    Extension(&'static str),
}

impl Grant {
    fn holds(&self, gl: &glow::Context) -> bool {
        let version = gl.version();
        match *self {
            Self::Gl(major, minor) => {
                !version.is_embedded && (version.major, version.minor) >= (major, minor)
            }
            Self::Extension(name) => gl.supported_extensions().contains(name),
        }
    }
}

macro_rules! functions {
    ($($field:ident($($argument:ty),*) { $($name:literal if $($grant:expr),+;)+ })*) => {
        #[derive(Default)]
        pub(super) struct Functions {
            $(pub $field: Option<unsafe extern "system" fn($($argument),*)>,)*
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
                    let address = granted.map(|(name, _)| loader(name)).find(|address| !address.is_null());
                    // SAFETY: the caller's promise, and the signature is the specification's.
                    address.map(|address| unsafe {
                        core::mem::transmute::<*const c_void, unsafe extern "system" fn($($argument),*)>(address)
                    })
                },)*}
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
}

impl Functions {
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

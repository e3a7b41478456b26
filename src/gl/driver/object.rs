//! GL objects that delete themselves.

use alloc::{rc::Rc, sync::Arc};
use core::cell::Cell;
use glow::HasContext;

/// What an object needs in order to be deleted.
pub(super) struct Link {
    pub gl: Arc<glow::Context>,
    /// Once set, no GL call is made again: the names may belong to a newer context.
    pub lost: Cell<bool>,
}

/// A kind of GL object.
pub trait Name: Copy + PartialEq {
    /// # Safety
    ///
    /// The context is current, and the object is the caller's.
    unsafe fn delete(self, gl: &glow::Context);
}

macro_rules! names {
    ($($native:ident, $web:ident: $delete:ident;)*) => {$(
        #[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
        names!(@one $native, $delete);
        #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
        names!(@one $web, $delete);
    )*};
    (@one $name:ident, $delete:ident) => {
        impl Name for glow::$name {
            unsafe fn delete(self, gl: &glow::Context) {
                // SAFETY: the caller's promise.
                unsafe { gl.$delete(self) }
            }
        }
    };
}

names! {
    NativeBuffer, WebBufferKey: delete_buffer;
    NativeFence, WebFenceKey: delete_sync;
    NativeFramebuffer, WebFramebufferKey: delete_framebuffer;
    NativeProgram, WebProgramKey: delete_program;
    NativeQuery, WebQueryKey: delete_query;
    NativeRenderbuffer, WebRenderbufferKey: delete_renderbuffer;
    NativeSampler, WebSamplerKey: delete_sampler;
    NativeShader, WebShaderKey: delete_shader;
    NativeTexture, WebTextureKey: delete_texture;
    NativeVertexArray, WebVertexArrayKey: delete_vertex_array;
}

/// Never given twice, unlike a GL name. The cache holds these, so it cannot take a new object for
/// the deleted one whose name it got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Serial(pub(super) u64);

/// A live GL object.
pub struct Object<N: Name> {
    pub(super) name: N,
    pub(super) serial: Serial,
    /// None if other code owns it.
    pub(super) owner: Option<Rc<Link>>,
}

impl<N: Name> Object<N> {
    pub fn name(&self) -> N {
        self.name
    }

    pub fn serial(&self) -> Serial {
        self.serial
    }

    pub fn is_adopted(&self) -> bool {
        self.owner.is_none()
    }
}

impl<N: Name> Drop for Object<N> {
    fn drop(&mut self) {
        if let Some(link) = self.owner.as_ref().filter(|link| !link.lost.get()) {
            // SAFETY: objects stay inside their backend, whose context is current until it is lost.
            unsafe { self.name.delete(&link.gl) }
        }
    }
}

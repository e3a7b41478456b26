//! GL objects. Dropping one makes no GL call: its name waits in a queue until the token is held.

use alloc::{rc::Rc, vec::Vec};
use core::cell::RefCell;
use core::fmt;
use core::sync::atomic::{AtomicU64, Ordering};
use glow::HasContext;

/// The names of dropped objects.
pub(super) type DeletionQueue = Rc<RefCell<Vec<AnyName>>>;

/// A kind of GL object.
pub trait Name: Copy + PartialEq + fmt::Debug + Into<AnyName> {}

macro_rules! names {
    ($($kind:ident: $native:ident, $web:ident, $delete:ident;)*) => {
        pub enum AnyName {
            $($kind(glow::$kind),)*
        }

        impl AnyName {
            /// # Safety
            ///
            /// The context is current, and the object is the caller's.
            pub(super) unsafe fn delete(self, gl: &glow::Context) {
                match self {
                    // SAFETY: the caller's promise.
                    $(Self::$kind(name) => unsafe { gl.$delete(name) },)*
                }
            }
        }
        $(
            #[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
            names!(@one $kind, $native);
            #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
            names!(@one $kind, $web);
        )*
    };
    (@one $kind:ident, $name:ident) => {
        impl Name for glow::$name {}

        impl From<glow::$name> for AnyName {
            fn from(name: glow::$name) -> Self {
                Self::$kind(name)
            }
        }
    };
}

names! {
    Buffer: NativeBuffer, WebBufferKey, delete_buffer;
    Fence: NativeFence, WebFenceKey, delete_sync;
    Framebuffer: NativeFramebuffer, WebFramebufferKey, delete_framebuffer;
    Program: NativeProgram, WebProgramKey, delete_program;
    Query: NativeQuery, WebQueryKey, delete_query;
    Renderbuffer: NativeRenderbuffer, WebRenderbufferKey, delete_renderbuffer;
    Sampler: NativeSampler, WebSamplerKey, delete_sampler;
    Shader: NativeShader, WebShaderKey, delete_shader;
    Texture: NativeTexture, WebTextureKey, delete_texture;
    VertexArray: NativeVertexArray, WebVertexArrayKey, delete_vertex_array;
}

impl AnyName {
    /// Its kind and its number as `KHR_debug` takes them, if the backend labels such objects.
    #[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
    pub(super) fn labelled_as(self) -> Option<(u32, u32)> {
        match self {
            Self::Buffer(name) => Some((glow::BUFFER, name.0.get())),
            Self::Framebuffer(name) => Some((glow::FRAMEBUFFER, name.0.get())),
            Self::Program(name) => Some((glow::PROGRAM, name.0.get())),
            Self::Renderbuffer(name) => Some((glow::RENDERBUFFER, name.0.get())),
            Self::Sampler(name) => Some((glow::SAMPLER, name.0.get())),
            Self::Texture(name) => Some((glow::TEXTURE, name.0.get())),
            _ => None,
        }
    }

    /// WebGL has no labels.
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    pub(super) fn labelled_as(self) -> Option<(u32, u32)> {
        None
    }
}

/// Never given twice, unlike a GL name. The cache holds these, so it cannot take a new object for
/// the deleted one whose name it got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Serial(u64);

/// Names an object without owning it, as an operation does.
#[derive(Clone, Copy)]
pub struct ObjectRef<N> {
    pub(super) name: N,
    pub(super) serial: Serial,
}

impl<N> PartialEq for ObjectRef<N> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<N: fmt::Debug> fmt::Debug for ObjectRef<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

/// A live GL object.
pub struct Object<N: Name> {
    pub(super) name: N,
    pub(super) serial: Serial,
    /// None if other code owns it.
    deletions: Option<DeletionQueue>,
}

impl<N: Name> Object<N> {
    pub(super) fn new(name: N, deletions: Option<DeletionQueue>) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self {
            name,
            serial: Serial(COUNT.fetch_add(1, Ordering::Relaxed)),
            deletions,
        }
    }

    /// An object that other code owns, and that is never deleted here.
    ///
    /// # Safety
    ///
    /// `name` is an object of the context that the result is used with, and outlives the result.
    pub unsafe fn adopt(name: N) -> Self {
        Self::new(name, None)
    }

    pub fn name(&self) -> N {
        self.name
    }

    #[inline(always)]
    pub fn reference(&self) -> ObjectRef<N> {
        let (name, serial) = (self.name, self.serial);
        ObjectRef { name, serial }
    }

    pub fn is_adopted(&self) -> bool {
        self.deletions.is_none()
    }
}

impl<N: Name> Drop for Object<N> {
    fn drop(&mut self) {
        if let Some(queue) = &self.deletions {
            queue.borrow_mut().push(self.name.into());
        }
    }
}

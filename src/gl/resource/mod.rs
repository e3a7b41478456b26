//! The objects that a backend owns, and the handles that name them.

pub(super) mod attributes;
pub(super) mod bindings;
pub(super) mod buffer;
pub(super) mod clamp;
pub(super) mod constants;
pub(super) mod draw_list;
pub(super) mod fence;
pub(super) mod inputs;
pub(super) mod material;
pub(super) mod mesh;
pub(super) mod occlusion;
pub(super) mod pools;
pub(super) mod program;
mod queries;
pub(super) mod read;
pub(super) mod sampler;
pub(super) mod storage;
pub(super) mod target;
pub(super) mod texture;
pub(super) mod timer;

use super::Backend;
use super::error::Result;

/// A handle that [`Backend::delete`] takes: that of a buffer, mesh, texture, sampler, program,
/// material, target, stream, fence, timer, occlusion query, pending read or draw list.
pub trait Resource: sealed::Delete {}

impl<T: sealed::Delete> Resource for T {}

pub(super) mod sealed {
    use super::{Backend, Result};

    pub trait Delete: Copy {
        fn delete(self, backend: &mut Backend) -> Result;
    }
}

/// Declares a handle whose deletion only takes its object out of a pool.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident $(in $($pool:ident).+)?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(in crate::gl) $crate::gl::handle::Handle);

        $(impl $crate::gl::resource::sealed::Delete for $name {
            fn delete(self, backend: &mut $crate::gl::Backend) -> $crate::gl::error::Result {
                backend.$($pool).+.remove(self.0).map(drop)
            }
        })?
    };
}

pub(super) use handle;

impl Backend {
    /// Deletes an object. An adopted one is only forgotten.
    ///
    /// This is safe while recorded commands still name it: they then fail with
    /// [`StaleHandle`](super::ErrorKind::StaleHandle). A slice of a buffer or a part of a mesh
    /// deletes the whole.
    pub fn delete(&mut self, resource: impl Resource) -> Result {
        self.interrupt()?;
        resource.delete(self)
    }
}

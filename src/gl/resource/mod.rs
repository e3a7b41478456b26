//! The objects that a backend owns, and the handles that name them.

pub(super) mod attributes;
pub(super) mod buffer;
pub(super) mod clamp;
pub(super) mod constants;
pub(super) mod draw_list;
pub(super) mod fence;
pub(super) mod inputs;
pub(super) mod material;
pub(super) mod mesh;
pub(super) mod occlusion;
pub(super) mod program;
pub(super) mod read;
pub(super) mod sampler;
pub(super) mod storage;
pub(super) mod target;
pub(super) mod texture;
pub(super) mod timer;

use super::Backend;
use super::driver::{Epoch, GlTexture, Timeline};
use super::error::Result;
use super::geometry::Geometry;
use super::handle::{BackendId, Pool};

pub(super) struct Resources {
    pub buffers: Pool<buffer::BufferRecord>,
    pub geometry: Geometry,
    pub textures: Pool<GlTexture>,
    pub samplers: Pool<sampler::SamplerRecord>,
    pub programs: Pool<program::ProgramRecord>,
    pub targets: Pool<target::TargetRecord>,
    pub fences: Pool<Epoch>,
    pub reads: Pool<read::ReadRecord>,
    pub lists: draw_list::DrawLists,
    /// Made when it is first needed.
    pub clamp: Option<clamp::Clamp>,
    pub occlusions: occlusion::Occlusions,
    /// Whether a texture may be showing only some of its levels.
    pub levels_hidden: bool,
    pub materials: material::Materials,
    /// Orders the user's fences and the uses of stream regions.
    pub timeline: Timeline,
}

impl Resources {
    pub fn new(backend: BackendId) -> Self {
        Self {
            buffers: Pool::new("buffer", backend),
            geometry: Geometry::new(backend),
            textures: Pool::new("texture", backend),
            samplers: Pool::new("sampler", backend),
            programs: Pool::new("program", backend),
            targets: Pool::new("target", backend),
            fences: Pool::new("fence", backend),
            reads: Pool::new("read", backend),
            occlusions: occlusion::Occlusions::new(backend),
            lists: draw_list::DrawLists::new(backend),
            clamp: None,
            levels_hidden: false,
            materials: material::Materials::default(),
            timeline: Timeline::default(),
        }
    }
}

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

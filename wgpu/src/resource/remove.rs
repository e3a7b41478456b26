//! Unregistering: a handle of any kind comes in, and its object leaves the table of that kind.

use command_buffer::{MaterialHandle, MaterialId};

use super::Resources;
use super::handle::{BindGroupHandle, BufferHandle, BundleHandle, MeshHandle, PipelineHandle};
use crate::error::{Result, ensure};

/// What [`Backend::unregister`](crate::Backend::unregister) takes: any handle, or a [`MaterialId`].
pub trait Resource: Remove {}

impl<T: Remove> Resource for T {}

/// Seals [`Resource`]. Other crates see this method through that bound, but cannot call it, since
/// they can neither make nor borrow a [`Resources`].
///
/// ```
/// use command_buffer_wgpu::{Backend, Resource};
///
/// fn free(resource: impl Resource, backend: &mut Backend) {
///     let _ = backend.unregister(resource);
/// }
/// ```
/// ```compile_fail,E0308
/// use command_buffer_wgpu::{Backend, Resource};
///
/// fn free(resource: impl Resource, backend: &mut Backend) {
///     let _ = resource.remove(backend);
/// }
/// ```
/// ```compile_fail,E0277
/// fn free(resource: impl command_buffer_wgpu::Resource) {
///     let _ = resource.remove(&mut Default::default());
/// }
/// ```
pub trait Remove: Copy {
    fn remove(self, resources: &mut Resources) -> Result;
}

impl Remove for MaterialId {
    fn remove(self, resources: &mut Resources) -> Result {
        Ok(resources.materials.remove(self)?)
    }
}

impl Remove for MaterialHandle {
    fn remove(self, resources: &mut Resources) -> Result {
        ensure!(
            resources.materials.generation(self.id()) == self.generation(),
            StaleHandle,
            "material {} no longer exists",
            self.id().0
        );
        self.id().remove(resources)
    }
}

macro_rules! remove_from {
    ($($table:ident: $handle:ident),*) => {$(
        impl Remove for $handle {
            fn remove(self, resources: &mut Resources) -> Result {
                resources.$table.remove(self.0).map(drop)
            }
        }
    )*};
}

remove_from! {
    bind_groups: BindGroupHandle,
    buffers: BufferHandle,
    bundles: BundleHandle,
    meshes: MeshHandle,
    pipelines: PipelineHandle
}

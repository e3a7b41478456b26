//! What can be done with a handle of any kind: unregistering its object, and labelling it.

use command_buffer::{MaterialHandle, MaterialId};

use super::Resources;
use super::handle::{BindGroupHandle, BufferHandle, BundleHandle, MeshHandle, PipelineHandle};
use crate::error::{Result, ensure};

/// What [`Backend::unregister`](crate::Backend::unregister) and
/// [`set_label`](crate::Backend::set_label) take: any handle, or a [`MaterialId`].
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

    fn set_label(self, resources: &mut Resources, label: &str) -> Result;
}

impl Remove for MaterialId {
    fn remove(self, resources: &mut Resources) -> Result {
        Ok(resources.materials.remove(self)?)
    }

    fn set_label(self, resources: &mut Resources, label: &str) -> Result {
        Ok(resources.materials.set_label(self, label)?)
    }
}

/// The number of a material, unless its handle is stale.
fn live_id(material: MaterialHandle, resources: &Resources) -> Result<MaterialId> {
    ensure!(
        resources.materials.generation(material.id()) == material.generation(),
        StaleHandle,
        "material {} no longer exists",
        material.id().0
    );
    Ok(material.id())
}

impl Remove for MaterialHandle {
    fn remove(self, resources: &mut Resources) -> Result {
        live_id(self, resources)?.remove(resources)
    }

    fn set_label(self, resources: &mut Resources, label: &str) -> Result {
        live_id(self, resources)?.set_label(resources, label)
    }
}

macro_rules! remove_from {
    ($($table:ident: $handle:ident),*) => {$(
        impl Remove for $handle {
            fn remove(self, resources: &mut Resources) -> Result {
                resources.$table.remove(self.0).map(drop)
            }

            fn set_label(self, resources: &mut Resources, label: &str) -> Result {
                resources.$table.set_label(self.0, label)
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

//! The user's wgpu objects, and the handles that name them.

pub(crate) mod bind_group;
pub(crate) mod material;
pub(crate) mod mesh;
pub(crate) mod pipeline;

use command_buffer::MaterialId;
use command_buffer::backend::{BackendId, HandleTable, MaterialTable};

use crate::error::{Error, Result};

type Pool<T> = HandleTable<T, Error>;

/// All that is registered. A submit only reads it, so many can at once.
#[derive(Debug)]
pub struct Resources {
    pub(crate) limits: wgpu::Limits,
    pub(crate) pipelines: Pool<pipeline::PipelineRecord>,
    pub(crate) bind_groups: Pool<bind_group::BindGroupRecord>,
    pub(crate) meshes: mesh::Meshes,
    pub(crate) buffers: Pool<mesh::Slice>,
    pub(crate) bundles: Pool<wgpu::RenderBundle>,
    pub(crate) materials: MaterialTable<material::PassRecord>,
}

impl Resources {
    pub(crate) fn new(limits: wgpu::Limits) -> Self {
        let id = BackendId::next();
        Self {
            limits,
            pipelines: Pool::new("pipeline", id),
            bind_groups: Pool::new("bind group", id),
            meshes: mesh::Meshes::new(id),
            buffers: Pool::new("buffer", id),
            bundles: Pool::new("bundle", id),
            materials: MaterialTable::default(),
        }
    }
}

/// What [`Backend::unregister`](crate::Backend::unregister) takes: any handle, or a [`MaterialId`].
pub trait Resource: Remove {}

impl<T: Remove> Resource for T {}

pub trait Remove: Copy {
    fn remove(self, resources: &mut Resources) -> Result;
}

impl Remove for MaterialId {
    fn remove(self, resources: &mut Resources) -> Result {
        Ok(resources.materials.remove(self)?)
    }
}

/// Declares the handle of the objects in one table.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident in $table:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(crate) command_buffer::backend::Handle);

        impl $crate::resource::Remove for $name {
            fn remove(self, resources: &mut $crate::resource::Resources) -> $crate::error::Result {
                resources.$table.remove(self.0).map(drop)
            }
        }
    };
}

use handle;

handle! {
    /// A registered render bundle, for [`ExecuteBundle`](crate::ExecuteBundle).
    BundleHandle in bundles
}

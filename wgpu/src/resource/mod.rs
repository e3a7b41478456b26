//! The user's wgpu objects, and the handles that name them.
//!
//! Descriptions come in and are checked, and handles go out. A submit turns the handles back into
//! records. Nothing here makes a call on a pass.

pub(crate) mod bind_group;
pub(crate) mod handle;
pub(crate) mod material;
pub(crate) mod mesh;
pub(crate) mod pipeline;
pub(crate) mod remove;

use command_buffer::MaterialId;
use command_buffer::backend::{BackendId, MaterialTable};

use crate::error::Result;
use bind_group::Binding;
use handle::Pool;
use material::Material;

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

    /// The group of a binding whose offsets wgpu will take.
    #[inline]
    pub(crate) fn bind_group(&self, binding: &Binding) -> Result<&wgpu::BindGroup> {
        let record = self.bind_groups.get(binding.group.0)?;
        record.checked(binding, &self.limits)
    }

    pub(crate) fn set_material(&mut self, id: MaterialId, material: Material) -> Result {
        let check = |binding: &Binding| self.bind_group(binding).map(drop);
        let passes = material.into_passes(&self.pipelines, check)?;
        Ok(self.materials.set(id, passes)?)
    }
}

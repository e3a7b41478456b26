//! The user's wgpu objects, and the handles that name them.
//!
//! Descriptions come in and are checked, and handles go out. A submit turns the handles back into
//! records. Nothing here makes a call on a pass.

pub(crate) mod bind_group;
pub(crate) mod buffer;
pub(crate) mod handle;
pub(crate) mod material;
pub(crate) mod mesh;
pub(crate) mod pipeline;
pub(crate) mod remove;
pub(crate) mod slice;
pub(crate) mod table;

use command_buffer::backend::{BackendId, MaterialTable};
use command_buffer::key::{DrawOrder, PassTraits};
use command_buffer::{MaterialHandle, MaterialId, MaterialPass, PassId};

use crate::error::{Result, ensure};
use crate::gpu::Gpu;
use bind_group::Binding;
use handle::Pool;
use material::{Material, PassRecord};

/// All that is registered. A submit only reads it, so many can at once.
#[derive(Debug)]
pub struct Resources {
    pub(crate) limits: wgpu::Limits,
    pub(crate) features: wgpu::Features,
    /// Whether an empty draw may be used to have wgpu check something. A browser warns of each.
    pub(crate) takes_empty_draws: bool,
    pub(crate) pipelines: Pool<pipeline::PipelineRecord>,
    pub(crate) bind_groups: Pool<bind_group::BindGroupRecord>,
    pub(crate) meshes: mesh::Meshes,
    pub(crate) buffers: Pool<buffer::BufferRecord>,
    pub(crate) bundles: Pool<wgpu::RenderBundle>,
    pub(crate) materials: MaterialTable<PassRecord>,
}

impl Resources {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let id = BackendId::next();
        Self {
            limits: gpu.device.limits(),
            features: gpu.device.features(),
            takes_empty_draws: !gpu.is_webgpu(),
            pipelines: Pool::new("pipeline", id),
            bind_groups: Pool::new("bind group", id),
            meshes: mesh::Meshes::new(id, gpu.has_base_vertex()),
            buffers: Pool::new("buffer", id),
            bundles: Pool::new("bundle", id),
            materials: MaterialTable::default(),
        }
    }

    /// The group of a binding whose offsets wgpu will take.
    #[inline]
    pub(crate) fn bind_group(&self, binding: &Binding) -> Result<&wgpu::BindGroup> {
        let record = self.bind_groups.get(binding.group.0)?;
        (record.checked(binding, &self.limits))
            .map_err(|error| error.naming([self.bind_groups.named(binding.group.0)]))
    }

    pub(crate) fn check_material(&self, material: Material) -> Result<Vec<PassRecord>> {
        material.into_passes(&self.pipelines, |binding| {
            self.bind_group(binding).map(drop)
        })
    }

    pub(crate) fn set_material(&mut self, id: MaterialId, material: Material) -> Result {
        let mut passes = self.check_material(material)?;
        for (number, (old, new)) in self
            .materials
            .passes_mut(id)
            .iter()
            .zip(&mut passes)
            .enumerate()
        {
            let is_translucent = self.pipelines.get(new.pipeline.0)?.is_translucent();
            ensure!(
                old.sorts_as_translucent != Some(!is_translucent),
                InvalidUse,
                "handles sort pass {number} of material {} as {}; add another material",
                id.0,
                if is_translucent {
                    "opaque"
                } else {
                    "translucent"
                }
            );
            new.sorts_as_translucent = old.sorts_as_translucent;
        }
        Ok(self.materials.set(id, passes)?)
    }

    pub(crate) fn material_handle(&mut self, name: MaterialPass) -> Result<MaterialHandle> {
        let pass = self
            .materials
            .get(name)
            .ok_or_else(|| self.materials.missing(name))?;
        self.pipelines.get(pass.pipeline.0)?;
        let generation = self.materials.generation(name.material);
        let passes = self.materials.passes_mut(name.material);
        let handle = MaterialHandle::of_passes((name, generation), |number| {
            let pass = passes.get_mut(number)?;
            let pipeline = self.pipelines.get(pass.pipeline.0).ok()?;
            pass.sorts_as_translucent = Some(pipeline.is_translucent());
            let order = match pipeline.order {
                DrawOrder::Opaque if pass.continues => DrawOrder::OpaqueInKeyOrder,
                order => order,
            };
            Some(PassTraits {
                program: pass.pipeline.0.index() as u8,
                order,
            })
        });
        Ok(handle.expect("the pass and its pipeline exist"))
    }

    /// Whether any pass of a material reads immediates.
    pub(crate) fn reads_immediates(&self, material: MaterialId) -> bool {
        let names = (0..).map(|pass| MaterialPass {
            material,
            pass: PassId(pass),
        });
        (names.map_while(|name| self.materials.get(name))).any(|pass| {
            self.pipelines
                .get(pass.pipeline.0)
                .is_ok_and(|pipeline| pipeline.immediate_size > 0)
        })
    }
}

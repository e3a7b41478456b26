//! Registering objects, and making materials and worlds.

use bytemuck::Pod;
use command_buffer::world::World;
use command_buffer::{MaterialHandle, MaterialId, MaterialPass, PassId};
use wgpu::{BindGroup, BufferSlice, RenderBundle};

use super::Backend;
use crate::error::Result;
use crate::resource::bind_group::{BindGroupRecord, DynamicBinding};
use crate::resource::buffer::BufferRecord;
use crate::resource::handle::{
    BindGroupHandle, BufferHandle, BundleHandle, MeshHandle, PipelineHandle,
};
use crate::resource::material::Material;
use crate::resource::mesh::MeshDesc;
use crate::resource::pipeline::{PipelineDesc, PipelineRecord};
use crate::resource::remove::Resource;

impl Backend {
    /// Registers a pipeline.
    pub fn register_pipeline(&mut self, desc: PipelineDesc<'_>) -> Result<PipelineHandle> {
        let record = PipelineRecord::new(desc, &self.resources.limits)?;
        self.resources.pipelines.insert(record).map(PipelineHandle)
    }

    /// Registers a bind group. `dynamic` lists its entries that have dynamic offsets, if any, by
    /// ascending binding.
    pub fn register_bind_group(
        &mut self,
        group: &BindGroup,
        dynamic: &[DynamicBinding],
    ) -> Result<BindGroupHandle> {
        let record = BindGroupRecord::new(group, dynamic)?;
        (self.resources.bind_groups.insert(record)).map(BindGroupHandle)
    }

    /// Registers a mesh.
    pub fn register_mesh(&mut self, desc: MeshDesc<'_>) -> Result<MeshHandle> {
        self.resources.meshes.insert(desc)
    }

    /// Registers a buffer of yours: instances that you fill yourself, the arguments of
    /// [indirect draws](crate::DrawIndirect), or the table of a [world](Self::create_world).
    pub fn register_buffer(&mut self, slice: BufferSlice<'_>) -> Result<BufferHandle> {
        self.resources
            .buffers
            .insert(BufferRecord::new(slice)?)
            .map(BufferHandle)
    }

    /// Registers a render bundle: one that a submit went into, or any other.
    pub fn register_bundle(&mut self, bundle: &RenderBundle) -> Result<BundleHandle> {
        (self.resources.bundles.insert(bundle.clone())).map(BundleHandle)
    }

    /// Adds a material, and returns the handle that [`Recorder::draw`](command_buffer::Recorder::draw)
    /// and worlds take. Its draws group by pipeline, and sort back to front if that is
    /// [translucent](PipelineDesc::translucent).
    ///
    /// A key has no room for a generation, so an unregistered material's number is reused as late as
    /// can be: after 32,768 more have been unregistered, or once 65,536 numbers have been used.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialHandle> {
        let passes = self.resources.check_material(material)?;
        let id = self.resources.materials.add(passes)?;
        self.material_handle(id, PassId(0))
    }

    /// The handle of one pass of a material that exists.
    pub fn material_handle(
        &mut self,
        material: impl Into<MaterialId>,
        pass: PassId,
    ) -> Result<MaterialHandle> {
        let material = material.into();
        self.resources
            .material_handle(MaterialPass { material, pass })
    }

    /// Adds a material under the number after the highest so far, starting at 0. The number is for
    /// keys that you fill in; [`add_material`](Self::add_material) gives a handle instead.
    ///
    /// A key has no room for a generation, so these numbers are not reused unless you reuse them, with
    /// [`set_material`](Self::set_material).
    pub fn create_material(&mut self, material: Material) -> Result<MaterialId> {
        let id = self.resources.materials.next_id();
        self.set_material(id, material).map(|()| id)
    }

    /// Adds or replaces the material with this number. Opaque draws sort by that number.
    ///
    /// Its handles draw with the new material, and sort as before. So it is an error to change
    /// whether a pass is translucent once it has a handle.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result {
        self.resources.set_material(id, material)
    }

    /// Makes a [`World`] that keeps its objects' data in `table`, a buffer with the usages `STORAGE`,
    /// `COPY_SRC` and `COPY_DST`. Name that buffer in a bind group of yours, as an array whose stride
    /// is the size of `T`.
    ///
    /// A shader gets each object's [index](command_buffer::world::ObjectIndex) as an instance of one
    /// `u32`. If its pipeline reads no instances, the index is its `instance_index`; objects then
    /// share an instanced draw only where their indices are consecutive.
    ///
    /// The world holds as many objects as fit the buffer. For more, [replace](Self::replace_buffer) it.
    /// Changed rows are uploaded ahead of the command buffers, so one queue submit shows one state
    /// of a world.
    ///
    /// ```
    /// use command_buffer::frame::Sphere;
    /// use command_buffer::world::{Object, World};
    /// use command_buffer_wgpu::*;
    /// use wgpu::BufferUsages;
    ///
    /// /// Its size must be the stride of the shader's array.
    /// type Placement = [f32; 16];
    ///
    /// fn fill(
    ///     device: &wgpu::Device,
    ///     backend: &mut Backend,
    ///     (pipeline, layout): (PipelineHandle, &wgpu::BindGroupLayout),
    ///     trees: &[(MeshHandle, Sphere, Placement)],
    /// ) -> Result<World<Placement>, Box<dyn std::error::Error>> {
    ///     let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
    ///     let size = 100_000 * size_of::<Placement>() as u64;
    ///     let buffer = device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    ///     let entries = &[wgpu::BindGroupEntry { binding: 0, resource: buffer.as_entire_binding() }];
    ///     let group = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });
    ///
    ///     let group = backend.register_bind_group(&group, &[])?;
    ///     let bark = backend.add_material(Material::new(pipeline).bind_group(1, group))?;
    ///     let table = backend.register_buffer(buffer.slice(..))?;
    ///     let mut world = backend.create_world(table)?;
    ///     for &(mesh, bounds, placement) in trees {
    ///         world.insert(Object::new(mesh, bark, bounds, placement))?;
    ///     }
    ///     Ok(world) // In each frame: `world.record(&views, &mut buffer.recorder())`.
    /// }
    /// ```
    pub fn create_world<T: Pod + Send + Sync>(&mut self, table: BufferHandle) -> Result<World<T>> {
        let record = self.resources.buffers.get_mut(table.0)?;
        let queue = record.make_table(size_of::<T>(), &self.resources.limits)?;
        Ok(World::__new(table.0, queue))
    }

    /// Forgets an object. Commands and materials that still name it fail with
    /// [`StaleHandle`](crate::ErrorKind::StaleHandle). What has been submitted is not affected.
    pub fn unregister(&mut self, resource: impl Resource) -> Result {
        resource.remove(&mut self.resources)
    }
}

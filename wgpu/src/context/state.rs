//! The state that a draw needs, and the cache that keeps it from being set twice.
//!
//! A view, a material, a draw's overrides and a mesh come in. They are checked, and the calls for
//! what has changed go out through the queue, which issues the earlier draws first. The resources are
//! only read.

use std::{mem, ptr};

use command_buffer::MaterialPass;
use command_buffer::backend::{BatchEnd, MeshGroup};
use wgpu::{Color, IndexFormat};

use super::queue::DrawQueue;
use crate::destination::send;
use crate::error::{Result, ensure, error};
use crate::rect::Rect;
use crate::resource::Resources;
use crate::resource::bind_group::{Binding, Bindings};
use crate::resource::material::PassRecord;
use crate::resource::mesh::{MeshRecord, Slice, end_of};
use crate::resource::pipeline::{MAX_VERTEX_BUFFERS, PipelineRecord};
use crate::uploads::Uploads;

/// What holds for all draws of a view.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ViewState {
    pub bindings: Bindings,
    pub viewport: Option<Rect>,
    pub scissor: Option<Rect>,
}

/// The state that one draw sets over its material's and its view's.
// It has no `Default`, with which other crates could make one and call `Override::add_to`.
#[derive(Debug)]
pub struct DrawOverrides<'s> {
    pub(crate) material: Option<MaterialPass>,
    pub(crate) bindings: Bindings,
    pub(crate) immediates: &'s [u8],
    pub(crate) scissor: Option<Rect>,
}

impl DrawOverrides<'_> {
    #[inline]
    pub(crate) fn none() -> Self {
        Self {
            material: None,
            bindings: Bindings::default(),
            immediates: &[],
            scissor: None,
        }
    }
}

/// What a vertex buffer's slot holds.
#[derive(Clone, Copy, PartialEq)]
enum Source<'a> {
    Slice(&'a Slice),
    /// The chunk of the uploads that has this number.
    Chunk(usize),
}

/// What has been set. `None` is unknown, except for the scissor, where it is the view's.
pub(super) struct StateCache<'a> {
    resources: &'a Resources,
    view: &'a ViewState,
    /// The pipeline, if all is set for a draw of the key's material that overrides nothing.
    key_pipeline: Option<&'a PipelineRecord>,
    material: Option<MaterialPass>,
    pipeline: Option<&'a PipelineRecord>,
    bindings: Bindings,
    immediates: Vec<u8>,
    scissor: Option<Rect>,
    stencil_reference: u32,
    blend_constant: Option<Color>,
    /// The buffers that are set for `pipeline`, and where a mesh in them must end.
    geometry: Option<(MeshGroup, u64)>,
    indices: Option<&'a (Slice, IndexFormat)>,
    vertices: [Option<Source<'a>>; MAX_VERTEX_BUFFERS],
}

impl<'a> StateCache<'a> {
    pub fn new(resources: &'a Resources, view: &'a ViewState) -> Self {
        Self {
            resources,
            view,
            key_pipeline: None,
            material: None,
            pipeline: None,
            bindings: Bindings::default(),
            immediates: Vec::new(),
            scissor: None,
            stencil_reference: 0,
            blend_constant: None,
            geometry: None,
            indices: None,
            vertices: [None; MAX_VERTEX_BUFFERS],
        }
    }

    /// Forgets what is set, because other code is about to use the pass. The view's state must have
    /// been [restored](Self::restore_view).
    pub fn invalidate(&mut self) {
        *self = Self::new(self.resources, self.view);
    }

    /// Makes the next draw check its whole state, because the key's material has changed.
    #[inline]
    pub fn forget_key_material(&mut self) {
        self.key_pipeline = None;
    }

    /// The pipeline of the key's material, if a draw that overrides nothing needs only its buffers.
    #[inline]
    pub fn key_pipeline(&self) -> Option<&'a PipelineRecord> {
        self.key_pipeline
    }

    /// The group of meshes whose buffers are set, and where a mesh in them must end.
    #[inline]
    pub fn geometry(&self) -> Option<(MeshGroup, u64)> {
        self.geometry
    }

    /// Sets the view's scissor and viewport.
    pub fn apply_view(&mut self, queue: &mut DrawQueue<'_>) -> Result {
        if let Some(rect) = self.view.scissor {
            require_pass(queue, "a scissor")?;
            queue.begin_state_call(BatchEnd::State);
            send_scissor(queue, rect);
        }
        if let Some(rect) = self.view.viewport {
            require_pass(queue, "a viewport")?;
            let most = self.resources.limits.max_texture_dimension_2d;
            ensure!(
                rect.width.max(rect.height) <= most && rect.x.max(rect.y) < most,
                LimitExceeded,
                "the viewport {rect:?} is past the device's {most} pixels"
            );
            queue.begin_state_call(BatchEnd::State);
            let [x, y, width, height] = [rect.x, rect.y, rect.width, rect.height].map(|n| n as f32);
            queue
                .sink()
                .in_pass(|pass| pass.set_viewport(x, y, width, height, 0.0, 1.0));
        }
        Ok(())
    }

    /// Resets the scissor and the stencil reference. Other code's draws do not expect to have to set
    /// these two, so ours would affect them.
    pub fn restore_view(&mut self, queue: &mut DrawQueue<'_>) {
        self.set_scissor(queue, None, BatchEnd::State);
        self.set_stencil_reference(queue, 0, BatchEnd::State);
    }

    #[inline(always)]
    fn set_scissor(&mut self, queue: &mut DrawQueue<'_>, own: Option<Rect>, reason: BatchEnd) {
        if own != self.scissor
            && let Some(rect) = own.or(self.view.scissor)
        {
            queue.begin_state_call(reason);
            self.scissor = own;
            send_scissor(queue, rect);
        }
    }

    #[inline(always)]
    fn set_stencil_reference(
        &mut self,
        queue: &mut DrawQueue<'_>,
        reference: u32,
        reason: BatchEnd,
    ) {
        if reference != self.stencil_reference {
            queue.begin_state_call(reason);
            self.stencil_reference = reference;
            queue
                .sink()
                .in_pass(|pass| pass.set_stencil_reference(reference));
        }
    }

    /// [`apply`](Self::apply), for a draw that has its key's `material` and overrides nothing. Only
    /// the first such draw in a row has any work to do.
    #[inline]
    pub fn apply_key_material(
        &mut self,
        queue: &mut DrawQueue<'_>,
        material: Option<MaterialPass>,
    ) -> Result<&'a PipelineRecord> {
        if let Some(pipeline) = self.key_pipeline {
            return Ok(pipeline);
        }
        let pipeline = self.apply(queue, material, &DrawOverrides::none())?;
        Ok(*self.key_pipeline.insert(pipeline))
    }

    /// Sets all state of a draw but its buffers, and returns its pipeline. Each call is checked
    /// before it is made, so after an error the cache still matches the pass.
    pub fn apply(
        &mut self,
        queue: &mut DrawQueue<'_>,
        material: Option<MaterialPass>,
        own: &DrawOverrides<'_>,
    ) -> Result<&'a PipelineRecord> {
        self.key_pipeline = None;
        let resources = self.resources;
        let Some(name) = material else {
            return Err(error!(
                MissingMaterial,
                "the draw has no material; put one in its key, or add `UseMaterial`"
            ));
        };
        let pass =
            (resources.materials.get(name)).ok_or_else(|| resources.materials.missing(name))?;
        let pipeline = resources.pipelines.get(pass.pipeline.0)?;
        let is_new = mem::replace(&mut self.material, material) != material;
        // A batch that ends while a new material is applied counts against the material.
        let reason_for = |reason| if is_new { BatchEnd::Material } else { reason };

        let is_set = self.pipeline.is_some_and(|set| ptr::eq(set, pipeline));
        if queue.begin_state_call_if(!is_set, BatchEnd::Material) {
            (self.pipeline, self.geometry) = (Some(pipeline), None);
            send!(queue.sink(), set_pipeline(&pipeline.raw));
        }
        let view = self.view;
        for &slot in &pipeline.bind_groups {
            let layers = [&own.bindings, &pass.bindings, &view.bindings];
            let Some(binding) = layers.into_iter().find_map(|layer| layer.get(slot)) else {
                return Err(error!(
                    MissingBinding,
                    "the pipeline reads bind group {slot}, but no draw, material or view fills it"
                ));
            };
            self.set_bind_group(queue, slot, binding, reason_for)?;
        }
        self.set_immediates(queue, pipeline, own.immediates, reason_for(BatchEnd::State))?;
        self.set_pass_state(queue, pass, own.scissor, reason_for(BatchEnd::State))?;
        Ok(pipeline)
    }

    #[inline]
    fn set_bind_group(
        &mut self,
        queue: &mut DrawQueue<'_>,
        slot: u32,
        binding: &Binding,
        reason_for: impl Fn(BatchEnd) -> BatchEnd,
    ) -> Result {
        let set = self.bindings.get(slot);
        if set == Some(binding) {
            queue.skip_state_call();
            return Ok(());
        }
        let reason = match set {
            Some(set) if set.group == binding.group => BatchEnd::State,
            _ => BatchEnd::Texture,
        };
        let group = self.resources.bind_group(binding)?;
        queue.begin_state_call(reason_for(reason));
        self.bindings.set(slot, *binding);
        let offsets = binding.offsets();
        send!(queue.sink(), set_bind_group(slot, group, offsets));
        Ok(())
    }

    #[inline]
    fn set_immediates(
        &mut self,
        queue: &mut DrawQueue<'_>,
        pipeline: &PipelineRecord,
        bytes: &[u8],
        reason: BatchEnd,
    ) -> Result {
        let (given, wanted) = (bytes.len(), pipeline.immediate_size);
        ensure!(
            given > 0 || wanted == 0,
            MissingBinding,
            "the pipeline reads {wanted} bytes of immediates; add `SetImmediates` to the draw"
        );
        ensure!(
            given == wanted,
            LayoutMismatch,
            "the draw has {given} bytes of immediates, but its pipeline was registered with {wanted}"
        );
        if given > 0 && queue.begin_state_call_if(self.immediates != bytes, reason) {
            bytes.clone_into(&mut self.immediates);
            send!(queue.sink(), set_immediates(0, bytes));
        }
        Ok(())
    }

    /// Sets the scissor, the stencil reference and the blend constant, which a bundle does not have.
    #[inline]
    fn set_pass_state(
        &mut self,
        queue: &mut DrawQueue<'_>,
        pass: &PassRecord,
        scissor: Option<Rect>,
        reason: BatchEnd,
    ) -> Result {
        if pass.stencil_reference != 0 || pass.blend_constant.is_some() || scissor.is_some() {
            require_pass(queue, "a scissor, a stencil reference or a blend constant")?;
        }
        let within_view = |rect: Rect| match self.view.scissor {
            Some(outer) => Ok(rect.within(outer)),
            None => Err(error!(
                InvalidUse,
                "a draw's scissor narrows its view's; give the view one, as large as the target"
            )),
        };
        let scissor = scissor.map(within_view).transpose()?;
        self.set_scissor(queue, scissor, reason);
        self.set_stencil_reference(queue, pass.stencil_reference, reason);
        if let Some(color) = pass.blend_constant
            && queue.begin_state_call_if(self.blend_constant != Some(color), reason)
        {
            self.blend_constant = Some(color);
            queue.sink().in_pass(|pass| pass.set_blend_constant(color));
        }
        Ok(())
    }

    /// Sets the buffers of a mesh, and checks it against them.
    #[inline]
    pub fn set_mesh(
        &mut self,
        queue: &mut DrawQueue<'_>,
        pipeline: &PipelineRecord,
        mesh: &'a MeshRecord,
    ) -> Result {
        let limit = match self.geometry {
            Some((set, limit)) if set == mesh.group => limit,
            _ => self.set_geometry(queue, pipeline, mesh)?,
        };
        ensure!(
            end_of(mesh.place) <= limit,
            OutOfRange,
            "the mesh ends at vertex {}, but the pipeline finds {limit} in its buffers",
            end_of(mesh.place)
        );
        Ok(())
    }

    fn set_geometry(
        &mut self,
        queue: &mut DrawQueue<'_>,
        pipeline: &PipelineRecord,
        mesh: &'a MeshRecord,
    ) -> Result<u64> {
        let geometry = &*mesh.geometry;
        let (given, wanted) = (geometry.vertices.len(), pipeline.vertices.len());
        ensure!(
            given >= wanted,
            LayoutMismatch,
            "the pipeline reads {wanted} vertex buffers, but the mesh has {given}"
        );
        queue.set_indexed(geometry.indices.is_some());
        let mut limit = u64::MAX;
        for (input, slice) in pipeline.vertices.iter().zip(&geometry.vertices) {
            self.set_vertex_slice(queue, input.slot, slice);
            limit = limit.min(input.items_in(slice.size));
        }
        if let Some(indices @ (slice, format)) = &geometry.indices {
            // Its range was checked when it was registered, and wgpu guards what indices reach.
            limit = u64::MAX;
            if queue.begin_state_call_if(self.indices != Some(indices), BatchEnd::Mesh) {
                self.indices = Some(indices);
                send!(queue.sink(), set_index_buffer(slice.raw(), *format));
            }
        }
        self.geometry = Some((mesh.group, limit));
        Ok(limit)
    }

    /// Puts a registered buffer in a vertex buffer's slot.
    pub fn set_vertex_slice(&mut self, queue: &mut DrawQueue<'_>, slot: u32, slice: &'a Slice) {
        let (set, source) = (
            &mut self.vertices[slot as usize],
            Some(Source::Slice(slice)),
        );
        if queue.begin_state_call_if(*set != source, BatchEnd::Mesh) {
            *set = source;
            send!(queue.sink(), set_vertex_buffer(slot, slice.raw()));
        }
    }

    /// Puts the open chunk of automatic instances in a vertex buffer's slot.
    #[inline]
    pub fn set_instance_chunk(&mut self, queue: &mut DrawQueue<'_>, slot: u32, uploads: &Uploads) {
        let source = Some(Source::Chunk(uploads.chunk_count()));
        if mem::replace(&mut self.vertices[slot as usize], source) != source {
            queue.begin_state_call(BatchEnd::Mesh);
            send!(
                queue.sink(),
                set_vertex_buffer(slot, uploads.buffer().slice(..))
            );
        }
    }
}

fn require_pass(queue: &DrawQueue<'_>, what: &str) -> Result {
    ensure!(
        !queue.is_bundle(),
        InvalidUse,
        "a render bundle cannot set {what}; set it on the pass that executes the bundle"
    );
    Ok(())
}

fn send_scissor(queue: &mut DrawQueue<'_>, rect: Rect) {
    queue
        .sink()
        .in_pass(|pass| pass.set_scissor_rect(rect.x, rect.y, rect.width, rect.height));
}

//! The state that a draw needs, and the cache that keeps it from being set twice.

use std::{mem, ptr};

use command_buffer::MaterialPass;
use command_buffer::backend::{BatchEnd, MeshGroup};
use wgpu::{Color, IndexFormat};

use super::Context;
use crate::destination::send;
use crate::error::{Result, ensure, error};
use crate::rect::Rect;
use crate::resource::bind_group::{Binding, Bindings};
use crate::resource::material::PassRecord;
use crate::resource::mesh::{MeshRecord, Slice, end_of};
use crate::resource::pipeline::{MAX_VERTEX_BUFFERS, PipelineRecord};

/// What holds for all draws of a view.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ViewState {
    pub bindings: Bindings,
    pub viewport: Option<Rect>,
    pub scissor: Option<Rect>,
}

/// What one draw brings of its own.
#[derive(Debug, Default)]
pub struct DrawOverrides<'s> {
    pub(crate) material: Option<MaterialPass>,
    pub(crate) bindings: Bindings,
    pub(crate) immediates: &'s [u8],
    pub(crate) scissor: Option<Rect>,
}

/// What a vertex buffer's slot holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source<'a> {
    Slice(&'a Slice),
    /// The chunk of the uploads that has this number.
    Chunk(usize),
}

/// What has been set. `None` is unknown, but for the scissor, where it is the view's.
#[derive(Default)]
pub(super) struct StateCache<'a> {
    /// The pipeline, if all is set for a draw of the key's material that overrides nothing.
    pub settled: Option<&'a PipelineRecord>,
    material: Option<MaterialPass>,
    pipeline: Option<&'a PipelineRecord>,
    bindings: Bindings,
    immediates: Vec<u8>,
    scissor: Option<Rect>,
    stencil_reference: u32,
    blend_constant: Option<Color>,
    /// The buffers that are set for `pipeline`, and where a mesh in them must end.
    pub geometry: Option<(MeshGroup, u64)>,
    pub is_indexed: bool,
    indices: Option<&'a (Slice, IndexFormat)>,
    pub vertices: [Option<Source<'a>>; MAX_VERTEX_BUFFERS],
}

impl<'a> Context<'a> {
    /// Counts a state call as made or as skipped, and says which. The run goes before one is made.
    #[inline]
    fn changes(&mut self, differs: bool, reason: BatchEnd) -> bool {
        if differs {
            self.flush(reason);
            self.tools.report.stats.state_calls += 1;
        } else {
            self.tools.report.stats.state_calls_skipped += 1;
        }
        differs
    }

    fn needs_pass(&self, what: &str) -> Result {
        ensure!(
            !self.tools.is_bundle,
            InvalidUse,
            "a render bundle cannot set {what}; set it on the pass that executes the bundle"
        );
        Ok(())
    }

    pub(super) fn apply_view(&mut self) -> Result {
        if let Some(rect) = self.tools.view.scissor {
            self.needs_pass("a scissor")?;
            self.tools.report.stats.state_calls += 1;
            self.send_scissor(rect);
        }
        if let Some(rect) = self.tools.view.viewport {
            self.needs_pass("a viewport")?;
            let most = self.tools.resources.limits.max_texture_dimension_2d;
            ensure!(
                rect.width.max(rect.height) <= most && rect.x.max(rect.y) < most,
                LimitExceeded,
                "the viewport {rect:?} is past the device's {most} pixels"
            );
            self.tools.report.stats.state_calls += 1;
            let [x, y, width, height] = [rect.x, rect.y, rect.width, rect.height].map(|n| n as f32);
            (self.tools.sink).in_pass(|pass| pass.set_viewport(x, y, width, height, 0.0, 1.0));
        }
        Ok(())
    }

    /// Undoes the state that would reach other code's draws though they set all they use.
    pub(super) fn restore_view(&mut self) {
        self.set_scissor(None, BatchEnd::State);
        self.set_stencil_reference(0, BatchEnd::State);
    }

    fn send_scissor(&mut self, rect: Rect) {
        let sink = &mut *self.tools.sink;
        sink.in_pass(|pass| pass.set_scissor_rect(rect.x, rect.y, rect.width, rect.height));
    }

    #[inline]
    fn set_scissor(&mut self, own: Option<Rect>, reason: BatchEnd) {
        if own != self.cache.scissor
            && let Some(rect) = own.or(self.tools.view.scissor)
        {
            self.changes(true, reason);
            self.cache.scissor = own;
            self.send_scissor(rect);
        }
    }

    #[inline]
    fn set_stencil_reference(&mut self, reference: u32, reason: BatchEnd) {
        if reference != self.cache.stencil_reference {
            self.changes(true, reason);
            self.cache.stencil_reference = reference;
            (self.tools.sink).in_pass(|pass| pass.set_stencil_reference(reference));
        }
    }

    /// Sets all but the buffers for a draw. Each call is checked first, so after an error the
    /// cache is still true.
    pub(super) fn apply(
        &mut self,
        material: Option<MaterialPass>,
        own: &DrawOverrides<'_>,
    ) -> Result<&'a PipelineRecord> {
        self.cache.settled = None;
        let resources = self.tools.resources;
        let Some(name) = material else {
            return Err(error!(
                MissingMaterial,
                "the draw has no material; put one in its key, or add `UseMaterial`"
            ));
        };
        let pass =
            (resources.materials.get(name)).ok_or_else(|| resources.materials.missing(name))?;
        let pipeline = resources.pipelines.get(pass.pipeline.0)?;
        let is_new = mem::replace(&mut self.cache.material, material) != material;
        let blame = |reason| if is_new { BatchEnd::Material } else { reason };

        let is_set = (self.cache.pipeline).is_some_and(|set| ptr::eq(set, pipeline));
        if self.changes(!is_set, BatchEnd::Material) {
            (self.cache.pipeline, self.cache.geometry) = (Some(pipeline), None);
            send!(self.tools.sink, set_pipeline(&pipeline.raw));
        }
        let view = self.tools.view;
        for &slot in &pipeline.bind_groups {
            let layers = [&own.bindings, &pass.bindings, &view.bindings];
            let Some(binding) = layers.into_iter().find_map(|layer| layer.get(slot)) else {
                return Err(error!(
                    MissingBinding,
                    "the pipeline reads bind group {slot}, but no draw, material or view fills it"
                ));
            };
            self.set_bind_group(slot, binding, blame)?;
        }
        self.set_immediates(pipeline, own.immediates, blame(BatchEnd::State))?;
        self.set_pass_state(pass, own.scissor, blame(BatchEnd::State))?;
        Ok(pipeline)
    }

    #[inline]
    fn set_bind_group(
        &mut self,
        slot: u32,
        binding: &Binding,
        blame: impl Fn(BatchEnd) -> BatchEnd,
    ) -> Result {
        let set = self.cache.bindings.get(slot);
        if set == Some(binding) {
            self.changes(false, BatchEnd::State);
            return Ok(());
        }
        let reason = match set {
            Some(set) if set.group == binding.group => BatchEnd::State,
            _ => BatchEnd::Texture,
        };
        let group = self.tools.resources.bind_group(binding)?;
        self.changes(true, blame(reason));
        self.cache.bindings.set(slot, *binding);
        let offsets = binding.offsets();
        send!(self.tools.sink, set_bind_group(slot, group, offsets));
        Ok(())
    }

    #[inline]
    fn set_immediates(
        &mut self,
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
        if given > 0 && self.changes(self.cache.immediates != bytes, reason) {
            bytes.clone_into(&mut self.cache.immediates);
            send!(self.tools.sink, set_immediates(0, bytes));
        }
        Ok(())
    }

    /// The state that a bundle does not have.
    #[inline]
    fn set_pass_state(
        &mut self,
        pass: &PassRecord,
        scissor: Option<Rect>,
        reason: BatchEnd,
    ) -> Result {
        if pass.stencil_reference != 0 || pass.blend_constant.is_some() || scissor.is_some() {
            self.needs_pass("a scissor, a stencil reference or a blend constant")?;
        }
        let within_view = |rect: Rect| match self.tools.view.scissor {
            Some(outer) => Ok(rect.within(outer)),
            None => Err(error!(
                InvalidUse,
                "a draw's scissor narrows its view's; give the view one, as large as the target"
            )),
        };
        let scissor = scissor.map(within_view).transpose()?;
        self.set_scissor(scissor, reason);
        self.set_stencil_reference(pass.stencil_reference, reason);
        if let Some(color) = pass.blend_constant
            && self.changes(self.cache.blend_constant != Some(color), reason)
        {
            self.cache.blend_constant = Some(color);
            (self.tools.sink).in_pass(|pass| pass.set_blend_constant(color));
        }
        Ok(())
    }

    /// Sets the buffers of a mesh, and checks it against them.
    #[inline]
    pub(super) fn set_mesh(&mut self, pipeline: &PipelineRecord, mesh: &'a MeshRecord) -> Result {
        let limit = match self.cache.geometry {
            Some((set, limit)) if set == mesh.group => limit,
            _ => self.set_geometry(pipeline, mesh)?,
        };
        ensure!(
            end_of(mesh.place) <= limit,
            OutOfRange,
            "the mesh ends at vertex {}, but the pipeline finds {limit} in its buffers",
            end_of(mesh.place)
        );
        Ok(())
    }

    fn set_geometry(&mut self, pipeline: &PipelineRecord, mesh: &'a MeshRecord) -> Result<u64> {
        let geometry = &*mesh.geometry;
        let (given, wanted) = (geometry.vertices.len(), pipeline.vertices.len());
        ensure!(
            given >= wanted,
            LayoutMismatch,
            "the pipeline reads {wanted} vertex buffers, but the mesh has {given}"
        );
        if geometry.indices.is_some() != self.cache.is_indexed {
            self.flush(BatchEnd::Mesh);
            self.cache.is_indexed = geometry.indices.is_some();
        }
        let mut limit = u64::MAX;
        for (input, slice) in pipeline.vertices.iter().zip(&geometry.vertices) {
            self.set_vertex_buffer(input.slot, Source::Slice(slice));
            limit = limit.min(input.items_in(slice.size));
        }
        if let Some(indices @ (slice, format)) = &geometry.indices {
            // Its range was checked when it was registered, and wgpu guards what indices reach.
            limit = u64::MAX;
            if self.changes(self.cache.indices != Some(indices), BatchEnd::Mesh) {
                self.cache.indices = Some(indices);
                send!(self.tools.sink, set_index_buffer(slice.raw(), *format));
            }
        }
        self.cache.geometry = Some((mesh.group, limit));
        Ok(limit)
    }

    pub(super) fn set_vertex_buffer(&mut self, slot: u32, source: Source<'a>) {
        let differs = self.cache.vertices[slot as usize] != Some(source);
        if self.changes(differs, BatchEnd::Mesh) {
            self.cache.vertices[slot as usize] = Some(source);
            let slice = match source {
                Source::Slice(slice) => slice.raw(),
                Source::Chunk(_) => self.tools.instances.buffer().slice(..),
            };
            send!(self.tools.sink, set_vertex_buffer(slot, slice));
        }
    }
}

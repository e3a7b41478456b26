//! The state that a draw needs, and the cache that keeps it from being set twice.
//!
//! A view, a material, a draw's overrides and a mesh come in. They are checked, and the calls for
//! what has changed go out through the queue, which issues the earlier draws first. The resources are
//! only read.

use std::{mem, ptr};

use command_buffer::MaterialPass;
use command_buffer::backend::{BatchEnd, CallCause};
use wgpu::Color;

use super::buffers::BufferCache;
use super::queue::DrawQueue;
use super::view::{ViewState, WgpuBinding};
use crate::destination::send;
use crate::error::{Result, ensure, error};
use crate::rect::Rect;
use crate::resource::Resources;
use crate::resource::bind_group::{Binding, Bindings};
use crate::resource::material::PassRecord;
use crate::resource::pipeline::PipelineRecord;

/// The state that one draw sets over its material's and its view's.
// It has no `Default`, with which other crates could make one and call `Override::add_to`.
#[derive(Debug)]
pub struct DrawOverrides<'s> {
    pub(crate) material: Option<MaterialPass>,
    pub(crate) bindings: Bindings,
    /// `None` leaves them to a command of the user's own.
    pub(crate) immediates: Option<&'s [u8]>,
    pub(crate) scissor: Option<Rect>,
}

impl DrawOverrides<'_> {
    #[inline]
    pub(crate) fn none() -> Self {
        Self {
            material: None,
            bindings: Bindings::default(),
            immediates: Some(&[]),
            scissor: None,
        }
    }
}

/// What has been set. `None` is unknown, except for the scissor, where it is the view's.
pub(super) struct StateCache<'a> {
    resources: &'a Resources,
    view: &'a ViewState<'a>,
    /// The pipeline, if all is set for a draw of the key's material that overrides nothing.
    key_pipeline: Option<&'a PipelineRecord>,
    material: Option<MaterialPass>,
    pipeline: Option<&'a PipelineRecord>,
    bindings: Bindings,
    immediates: Vec<u8>,
    scissor: Option<Rect>,
    stencil_reference: u32,
    blend_constant: Option<Color>,
    /// A bit for each slot that holds the view's unregistered group.
    wgpu_bindings: u32,
    pub buffers: BufferCache<'a>,
}

impl<'a> StateCache<'a> {
    pub fn new(resources: &'a Resources, view: &'a ViewState<'a>) -> Self {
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
            wgpu_bindings: 0,
            buffers: BufferCache::new(resources.takes_empty_draws),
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

    /// Sets the view's scissor and viewport.
    pub fn apply_view(&mut self, queue: &mut DrawQueue<'_>) -> Result {
        if let Some(rect) = self.view.scissor {
            require_pass(queue, "a scissor")?;
            queue.begin_state_call(BatchEnd::State);
            send_scissor(queue, rect);
        }
        if let Some(viewport) = self.view.viewport {
            require_pass(queue, "a viewport")?;
            viewport.check(&self.resources.limits)?;
            queue.begin_state_call(BatchEnd::State);
            let ([x, y, width, height], [near, far]) = (viewport.rect, viewport.depth);
            (queue.sink()).in_pass(|pass| pass.set_viewport(x, y, width, height, near, far));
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
            queue.blame(CallCause::Scissor);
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
        let last = mem::replace(&mut self.material, material);
        let is_new = last != material;
        // A batch that ends while a new material is applied counts against the material.
        let reason_for = |reason| if is_new { BatchEnd::Material } else { reason };

        let is_set = self.pipeline.is_some_and(|set| ptr::eq(set, pipeline));
        if queue.begin_state_call_if(!is_set, BatchEnd::Material) {
            queue.blame(CallCause::Program);
            self.pipeline = Some(pipeline);
            self.buffers.note_pipeline(pass.pipeline);
            send!(queue.sink(), set_pipeline(&pipeline.raw));
        }
        let view = self.view;
        for &slot in &pipeline.bind_groups {
            let binding = own.bindings.get(slot).or_else(|| pass.bindings.get(slot));
            if let (None, Some(binding)) = (binding, view.wgpu_binding(slot)) {
                self.set_wgpu_bind_group(queue, slot, binding, reason_for(BatchEnd::Texture));
                continue;
            }
            let Some(binding) = binding.or_else(|| view.bindings.get(slot)) else {
                return Err(error!(
                    MissingBinding,
                    "the pipeline reads bind group {slot}, but no draw, material or view fills it"
                ));
            };
            self.set_bind_group(queue, slot, binding, reason_for)?;
        }
        let is_for_another_pass = |bytes: &&[u8]| {
            pipeline.immediate_size == 0
                && !bytes.is_empty()
                && resources.reads_immediates(name.material)
        };
        if let Some(bytes) = own.immediates.filter(|bytes| !is_for_another_pass(bytes)) {
            self.set_immediates(queue, pipeline, bytes, reason_for(BatchEnd::State))?;
        }
        self.set_pass_state(queue, pass, own.scissor, reason_for(BatchEnd::State))?;
        if is_new {
            let is_later_pass =
                name.pass.0 > 0 && last.is_some_and(|last| last.material == name.material);
            queue.name_material(resources, name, pass.continues || is_later_pass);
        }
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
        // Another group has been blamed as a texture, which counts first.
        queue.blame(CallCause::Uniforms);
        self.bindings.set(slot, *binding);
        self.wgpu_bindings &= !(1 << slot);
        let offsets = binding.offsets();
        send!(queue.sink(), set_bind_group(slot, group, offsets));
        Ok(())
    }

    fn set_wgpu_bind_group(
        &mut self,
        queue: &mut DrawQueue<'_>,
        slot: u32,
        binding: WgpuBinding<'_>,
        reason: BatchEnd,
    ) {
        if queue.begin_state_call_if(self.wgpu_bindings & 1 << slot == 0, reason) {
            self.wgpu_bindings |= 1 << slot;
            self.bindings.clear(slot);
            send!(
                queue.sink(),
                set_bind_group(slot, binding.group, binding.offsets)
            );
        }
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
            queue.blame(CallCause::Constants);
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

//! What a command of the user's own can reach: the pass, and the objects behind handles.

use command_buffer::backend::BatchEnd;
use wgpu::{BindGroup, BufferSlice, RenderBundle, RenderPass, RenderPipeline};

use super::{Context, DrawOverrides};
use crate::error::{Result, error};
use crate::resource::handle::{
    BindGroupHandle, BufferHandle, BundleHandle, MeshHandle, PipelineHandle,
};
use crate::resource::mesh::MeshView;

impl<'a> Context<'a> {
    /// Lends the render pass, with every earlier draw issued. Afterwards the backend sets its
    /// pipeline, bind groups, buffers and immediates anew. Put back anything else that you change.
    ///
    /// In a render bundle this is an error of the frame, and gives `None`.
    pub fn with_pass<R>(&mut self, call: impl FnOnce(&mut RenderPass<'_>) -> R) -> Option<R> {
        self.queue.flush(BatchEnd::Command);
        self.state.restore_view(&mut self.queue);
        self.lend_pass(call)
    }

    /// As [`with_pass`](Self::with_pass), with all state of the key's material set: its pipeline, the
    /// bind groups of the material and the view, its stencil reference and its blend constant. Vertex
    /// buffers and immediates are yours to set. The command runs once for each pass that
    /// [follows](crate::Material::followed_by).
    ///
    /// If the key has no material, or that is faulty, this is an error of the frame, and gives `None`.
    ///
    /// ```
    /// use command_buffer::Command;
    /// use command_buffer_wgpu::{BufferHandle, Context};
    ///
    /// /// Draws particles that a compute shader has counted.
    /// #[derive(Clone, Copy)]
    /// struct DrawParticles { particles: BufferHandle, arguments: BufferHandle }
    ///
    /// impl Command<Context<'_>> for DrawParticles {
    ///     fn execute(&self, context: &mut Context<'_>) {
    ///         let Some(particles) = context.buffer(self.particles) else { return };
    ///         let Some(arguments) = context.buffer(self.arguments) else { return };
    ///         context.with_material(|pass| {
    ///             pass.set_vertex_buffer(0, particles);
    ///             pass.draw_indirect(arguments.buffer(), arguments.offset());
    ///         });
    ///     }
    /// }
    /// ```
    pub fn with_material<R>(&mut self, call: impl FnOnce(&mut RenderPass<'_>) -> R) -> Option<R> {
        self.queue.flush(BatchEnd::Command);
        let own = DrawOverrides {
            immediates: None,
            ..DrawOverrides::none()
        };
        let applied = self
            .state
            .apply(&mut self.queue, self.progress.material, &own);
        self.report(applied)?;
        self.lend_pass(call)
    }

    fn lend_pass<R>(&mut self, call: impl FnOnce(&mut RenderPass<'_>) -> R) -> Option<R> {
        let result = self.queue.sink().in_pass(call);
        self.state.restore_view(&mut self.queue);
        self.state.invalidate();
        let help = "the command needs a render pass, and this is a render bundle";
        self.report(result.ok_or_else(|| error!(InvalidUse, "{help}")))
    }

    /// A registered buffer. Here and below, a stale or foreign handle is an error of the frame, and
    /// gives `None`.
    pub fn buffer(&mut self, handle: BufferHandle) -> Option<BufferSlice<'a>> {
        self.report(self.resources.buffers.get(handle.0))
            .map(|record| record.slice.raw())
    }

    /// A registered bind group.
    pub fn bind_group(&mut self, handle: BindGroupHandle) -> Option<&'a BindGroup> {
        self.report(self.resources.bind_groups.get(handle.0))
            .map(|record| &record.raw)
    }

    /// A registered pipeline.
    pub fn pipeline(&mut self, handle: PipelineHandle) -> Option<&'a RenderPipeline> {
        self.report(self.resources.pipelines.get(handle.0))
            .map(|record| &record.raw)
    }

    /// A registered mesh.
    pub fn mesh(&mut self, handle: MeshHandle) -> Option<MeshView<'a>> {
        self.report(self.resources.meshes.get(handle)).map(MeshView)
    }

    /// A registered render bundle.
    pub fn bundle(&mut self, handle: BundleHandle) -> Option<&'a RenderBundle> {
        self.report(self.resources.bundles.get(handle.0))
    }

    /// Makes a failure an error of the frame.
    pub(super) fn report<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.fail(error)).ok()
    }
}

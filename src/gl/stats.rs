//! What a frame cost.

/// The figures of one frame, from [`Backend::end_frame`](super::Backend::end_frame).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Draw commands that ran, once for each pass.
    pub draws_recorded: u64,
    /// Draws sent to the driver: one for each [`Draw`](super::Draw), and for each batch of
    /// [`DrawInstance`](super::DrawInstance) commands.
    pub draws_issued: u64,
    /// The GL calls that carried those draws. One multi-draw call carries many.
    pub draw_calls: u64,
    /// [`Dispatch`](super::Dispatch) commands sent to the driver.
    pub dispatches: u64,
    /// Calls sent to the driver to set state.
    pub state_calls: u64,
    /// Calls that the cache held back because the state was already set.
    pub state_calls_skipped: u64,
    /// Bytes sent through streams and as automatic instances.
    pub bytes_streamed: u64,
    /// Times the CPU had to wait for a fence.
    pub fence_waits: u64,
    /// Commands that failed, and GL errors.
    pub errors: u64,
    /// Mistakes that validation found and that still drew, such as a stencil test with no stencil.
    /// They count in every frame, though each goes to `log` only once.
    pub warnings: u64,
    /// Why each batch of [`DrawInstance`](super::DrawInstance) commands ended.
    pub batch_ends: BatchEnds,
}

/// How many batches ended for each reason. The largest figure is the one to work on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchEnds {
    /// The next draw had another material, pass or program.
    pub material: u64,
    /// The next draw had another mesh, part of a mesh or instance type.
    pub mesh: u64,
    /// The next draw bound another texture or sampler.
    pub texture: u64,
    /// The next draw had other render state, uniforms, constants, viewport or scissor.
    pub state: u64,
    /// A command of another kind came next.
    pub command: u64,
    /// The submit ended.
    pub submit: u64,
}

#[derive(Clone, Copy)]
pub(super) enum BatchEnd {
    Material,
    Mesh,
    Texture,
    State,
    Command,
    Submit,
}

impl BatchEnds {
    #[inline]
    pub(super) fn count(&mut self, reason: BatchEnd) {
        *match reason {
            BatchEnd::Material => &mut self.material,
            BatchEnd::Mesh => &mut self.mesh,
            BatchEnd::Texture => &mut self.texture,
            BatchEnd::State => &mut self.state,
            BatchEnd::Command => &mut self.command,
            BatchEnd::Submit => &mut self.submit,
        } += 1;
    }
}

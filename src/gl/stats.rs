//! What a frame cost.

use crate::backend::{BatchEnds, CallCauses};

/// The figures of one frame, from [`Backend::end_frame`](super::Backend::end_frame).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Draw commands that ran, once for each pass.
    pub draws_recorded: u64,
    /// Draws sent to the driver: one for each [`Draw`](super::Draw), and for each batch of
    /// [`DrawInstance`](super::DrawInstance) or [`DrawGeometry`](super::DrawGeometry) commands.
    pub draws_issued: u64,
    /// The GL calls that carried those draws. One multi-draw call carries many.
    pub draw_calls: u64,
    /// Why those calls were needed. Print it for advice on the causes that cost the most.
    pub call_causes: CallCauses,
    /// [`Dispatch`](super::Dispatch) commands sent to the driver.
    pub dispatches: u64,
    /// Calls sent to the driver to set state.
    pub state_calls: u64,
    /// Calls that the cache held back because the state was already set.
    pub state_calls_skipped: u64,
    /// Bytes sent through streams, as automatic instances, as the geometry of commands, and by
    /// [`Prepared`](super::Prepared) lists.
    pub bytes_streamed: u64,
    /// Rows sent to [tables](super::Table): those that changed, the few between close ones, the
    /// frame's own, and all rows of a table that grew.
    pub rows_uploaded: u64,
    /// Times the CPU had to wait for a fence.
    pub fence_waits: u64,
    /// Commands that failed, and GL errors.
    pub errors: u64,
    /// Mistakes that validation found and that still drew, such as a stencil test with no stencil.
    /// They count in every frame, though each goes to `log` only once.
    ///
    /// A backend logs at most 1,024 different mistakes, each for up to 4 keys.
    pub warnings: u64,
    /// Why each batch of [`DrawInstance`](super::DrawInstance) or
    /// [`DrawGeometry`](super::DrawGeometry) commands ended.
    pub batch_ends: BatchEnds,
}

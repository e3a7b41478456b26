//! What a frame cost.

use std::ops::AddAssign;

use command_buffer::backend::{BatchEnds, CallCauses};

/// The figures of one frame, from [`Backend::end_frame`](crate::Backend::end_frame). A field that
/// the GL backend has too means the same there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Draw commands that ran, once for each pass.
    pub draws_recorded: u64,
    /// Draws sent to wgpu: one for each batch of commands that have merged, and as many as a
    /// [`DrawIndirect`](crate::DrawIndirect) may read.
    pub draws_issued: u64,
    /// The wgpu calls that carried those draws. One multi-draw call carries many.
    pub draw_calls: u64,
    /// Why those calls were needed. Print it for advice on the causes that cost the most.
    pub call_causes: CallCauses,
    /// Calls sent to wgpu to set state.
    pub state_calls: u64,
    /// Calls that the cache held back because the state was already set.
    pub state_calls_skipped: u64,
    /// Bytes sent as automatic instances, and as geometry.
    pub bytes_streamed: u64,
    /// The copies that carried them to passes. Once frames stop growing, there is one for each
    /// [`Encoder`](crate::Encoder) that had any, and another if it had geometry.
    pub uploads: u64,
    /// Rows sent to the tables of worlds.
    pub rows_uploaded: u64,
    /// Commands that failed.
    pub errors: u64,
    /// The different mistakes that [validation](crate::Backend::set_validation) found, and that still drew.
    pub warnings: u64,
    /// Why each batch of [`DrawInstance`](crate::DrawInstance) commands ended.
    pub batch_ends: BatchEnds,
}

impl AddAssign for FrameStats {
    fn add_assign(&mut self, other: Self) {
        self.draws_recorded += other.draws_recorded;
        self.draws_issued += other.draws_issued;
        self.draw_calls += other.draw_calls;
        self.state_calls += other.state_calls;
        self.state_calls_skipped += other.state_calls_skipped;
        self.bytes_streamed += other.bytes_streamed;
        self.uploads += other.uploads;
        self.rows_uploaded += other.rows_uploaded;
        self.call_causes += other.call_causes;
        self.warnings += other.warnings;
        self.errors += other.errors;
        self.batch_ends += other.batch_ends;
    }
}

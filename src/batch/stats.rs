//! What batching has counted.

use crate::backend::BatchEnds;

/// The figures that [`Batches`](crate::backend::Batches) adds to a backend's statistics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchStats {
    /// Draw commands that ran, whether or not they drew.
    pub draws_recorded: u64,
    /// Draws that were added to the list.
    pub draws_issued: u64,
    /// Bytes of instance data that those draws were given.
    pub bytes_streamed: u64,
    /// Why each batch ended.
    pub batch_ends: BatchEnds,
}

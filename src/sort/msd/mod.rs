//! The counting pass that splits pairs into buckets by their most significant digit.
//!
//! Lists come in, and the pairs go out ordered by bucket, with the position at which each bucket
//! ends. Sorting within the buckets is left to the caller.

mod curve;
mod leaf_groups;
#[cfg(feature = "rayon")]
mod par_scatter;
mod quantiles;
mod scatter;
mod split;

pub(super) use curve::MAX_BUCKETS;
pub(super) use leaf_groups::LeafGroups;
pub(crate) use split::scratch_len;
pub(super) use split::{MAX_SAMPLED_DEPTH, PART_BUCKETS, STACK_BUCKETS, split};
#[cfg(feature = "rayon")]
pub(super) use {par_scatter::MAX_PARTS, split::par_split};

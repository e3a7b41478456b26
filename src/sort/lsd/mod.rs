//! Counting passes that take the least significant digit first.
//!
//! Each pass moves every pair, so this is the fastest sort only where two or three passes suffice.

mod digit;
mod passes;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod pext;
mod plan;
mod top_bits;

pub(super) use passes::MAX_PASSES;
pub(super) use plan::LsdPlan;
pub(super) use top_bits::plan_for_top_bits;

//! The culling test in NEON. A view's planes stay in registers, whose lanes multiply directly, and
//! only a sphere's least distance is compared.

use core::arch::aarch64::*;

use super::block::{BLOCK, Block};
use crate::frame::view::{Mask, View};

/// [`test`](super::test), with the same masks.
pub(super) fn test(block: &Block, views: &[View]) -> [Mask; BLOCK] {
    let ([x, y, z], limit) = (block.centers(), block.limits());
    let mut seen = [0; BLOCK];
    // Each view shifts its bit in from below, so the first comes last.
    for view in views.iter().rev() {
        // SAFETY: the target has NEON. Every load and store is of four items within its array.
        unsafe {
            let planes = view.frustum().planes.map(|plane| vld1q_f32(plane.as_ptr()));
            for lane in (0..BLOCK).step_by(4) {
                let load = |array: &[f32; BLOCK]| vld1q_f32(array.as_ptr().add(lane));
                let (x, y, z) = (load(x), load(y), load(z));
                let distance = |plane| {
                    let xy = vaddq_f32(
                        vmulq_laneq_f32::<0>(x, plane),
                        vmulq_laneq_f32::<1>(y, plane),
                    );
                    let z = vaddq_f32(vmulq_laneq_f32::<2>(z, plane), vdupq_laneq_f32::<3>(plane));
                    vaddq_f32(xy, z)
                };
                // This minimum passes over a NaN, as a comparison with each plane would.
                let least = planes[1..]
                    .iter()
                    .fold(distance(planes[0]), |least, &plane| {
                        vminnmq_f32(least, distance(plane))
                    });
                let inside = vmvnq_u32(vcltq_f32(least, load(&limit)));
                let seen = seen.as_mut_ptr().add(lane);
                vst1q_u32(seen, vsliq_n_u32::<1>(inside, vld1q_u32(seen)));
            }
        }
    }
    seen
}

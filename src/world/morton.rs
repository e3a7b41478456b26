//! A key that is close for spheres of like size that are close in space.

use crate::frame::Sphere;

const AXIS_BITS: u32 = 30;
const TIE_BITS: u32 = 32;
/// A size class spans a factor of 2 to the power of this.
const CLASS_EXPONENTS: i32 = 4;
/// The smallest class holds the radii below 2 to the power of this, plus the span of a class.
const LOWEST_EXPONENT: i32 = -14;
const CLASSES: i32 = 16;
/// Scenes often lie around a plane through the origin. This keeps that plane from being where the
/// curve makes its longest jump.
const ORIGIN: i64 = 0x1555_5555;

/// From the top: the size class, a place on the Z-order curve, and a number that breaks ties.
///
/// With the class, a few large objects do not widen the groups of many small ones. It also sets
/// the size of the curve's steps, so no scale has to be given. Only speed depends on a key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SpatialKey(u128);

impl SpatialKey {
    pub fn new(sphere: Sphere, tie: u32) -> Self {
        let exponent = (sphere.radius.abs().to_bits() >> 23) as i32 - 127;
        let class = ((exponent - LOWEST_EXPONENT) / CLASS_EXPONENTS).clamp(0, CLASSES - 1);
        let step_exponent = LOWEST_EXPONENT + class * CLASS_EXPONENTS;
        let steps_per_unit = f32::from_bits(((127 - step_exponent) as u32) << 23);
        // Coordinates past the curve's end wrap around.
        let steps =
            (sphere.center).map(|value| ((value * steps_per_unit) as i64).wrapping_add(ORIGIN));
        let [low, high] = [0, AXIS_BITS / 2].map(|shift| {
            let [x, y, z] = steps.map(|steps| spread((steps >> shift) as u64));
            u128::from(x << 2 | y << 1 | z)
        });
        let curve = high << (3 * AXIS_BITS / 2) | low;
        Self(((class as u128) << (3 * AXIS_BITS) | curve) << TIE_BITS | u128::from(tie))
    }
}

/// Puts two zeros between each two of the lowest 15 bits.
fn spread(value: u64) -> u64 {
    let mut bits = value & 0x7fff;
    bits = (bits | bits << 16) & 0x0000_ff00_00ff;
    bits = (bits | bits << 8) & 0x00f0_0f00_f00f;
    bits = (bits | bits << 4) & 0x0c30_c30c_30c3;
    (bits | bits << 2) & 0x2492_4924_9249
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bit_goes_to_three_times_its_place() {
        (0..15).for_each(|bit| assert_eq!(spread(1 << bit), 1 << (3 * bit)));
        assert_eq!(spread(1 << 15), 0);
    }
}

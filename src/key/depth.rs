//! Depth, turned from a float into bits that sort.

use super::FieldValue;

/// Where zero lies: negative depths are below it, positive ones above.
const ZERO: u32 = 1 << 31;

/// A depth for a key field of up to 32 bits. The field keeps the leading bits, so a depth never
/// overflows, and two depths may tie but never swap.
///
/// Near sorts first. NaN of either sign is the farthest depth of all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Depth(u32);

impl Depth {
    /// Any `f32`, with precision relative to its size; `-0.0` equals `0.0`.
    ///
    /// Sign and exponent take 9 bits, so 24 bits tell apart depths that differ by one part in
    /// 32,768. For a field of fewer than 16 bits, prefer [`linear`](Self::linear).
    #[inline]
    pub fn new(depth: f32) -> Self {
        const INFINITY: u32 = f32::INFINITY.to_bits();
        // The usual case first, and with no floating-point instruction.
        Self(match depth.to_bits() {
            positive @ ..=INFINITY => ZERO + positive,
            _ if depth.is_nan() => u32::MAX,
            _ => ZERO - depth.abs().to_bits(),
        })
    }

    /// Equal steps from `0.0` (near) to `1.0` (far). Depths outside tie with the nearer end.
    #[inline]
    pub fn linear(fraction: f32) -> Self {
        if fraction.is_nan() {
            return Self(u32::MAX);
        }
        // The cast saturates, which is the clamp.
        Self((fraction * u32::MAX as f32) as u32)
    }

    /// The same depth in the opposite order: far sorts first, as blending needs.
    #[inline]
    #[must_use]
    pub fn reversed(self) -> Self {
        Self(!self.0)
    }

    /// Undoes [`new`](Self::new) for a depth read from a field of `width` bits, rounding down.
    pub(super) fn to_f32(self, width: u32) -> f32 {
        let kept = Self::from_field(self.to_field(width), width).0;
        let magnitude = f32::from_bits(kept.abs_diff(ZERO));
        if kept < ZERO { -magnitude } else { magnitude }
    }
}

impl FieldValue for Depth {
    const BITS: u32 = 32;

    #[inline]
    fn to_field(self, width: u32) -> u64 {
        u64::from(self.0) >> (Self::BITS - width)
    }

    #[inline]
    fn from_field(bits: u64, width: u32) -> Self {
        Self((bits << (Self::BITS - width)) as u32)
    }
}

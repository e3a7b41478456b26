//! One cell of a curve in 16-bit arithmetic.

/// Steps and slopes are below `1 << FRACTION_BITS`, which suits a signed multiplication.
const FRACTION_BITS: u32 = 15;
/// Steps are as fine as they can be while a slope keeps this many bits.
const SLOPE_BITS: u32 = 7;

/// One cell of the curve, as one vector.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(super) struct CurvePiece {
    pub(super) low: u64,
    /// Turns a key's offset from `low` into a step. It is negated, as NEON wants a right shift.
    shift: i16,
    /// The number of whole steps in the cell's span.
    pub(super) steps: u16,
    /// Buckets for each step, as a fraction of `1 << FRACTION_BITS`.
    slope: u16,
    first_bucket: u16,
}

impl CurvePiece {
    /// From the curve's numbers for one cell.
    pub(super) fn new(low: u64, span: u64, slope: u64, first_bucket: usize) -> Self {
        let keys = span.saturating_add(1);
        let to_fit = (keys.ilog2() + 1).saturating_sub(FRACTION_BITS);
        let for_slope = (slope.leading_zeros() + SLOPE_BITS).saturating_sub(FRACTION_BITS);
        let shift = if slope == 0 {
            to_fit
        } else {
            to_fit.max(for_slope)
        };
        Self {
            low,
            shift: -(shift as i16),
            steps: (keys >> shift) as u16,
            // Rounded down, so that no key gets a later bucket than the curve gives it.
            slope: (slope << shift >> (u64::BITS - FRACTION_BITS)) as u16,
            first_bucket: first_bucket as u16,
        }
    }

    #[inline(always)]
    pub(super) fn step(&self, offset: u64) -> u64 {
        offset >> -self.shift
    }

    #[inline(always)]
    pub(super) fn bucket(&self, step: u64) -> usize {
        let within = (step as u32 * u32::from(self.slope)) >> FRACTION_BITS;
        usize::from(self.first_bucket) + within as usize
    }
}

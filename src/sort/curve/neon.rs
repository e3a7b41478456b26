//! The coarse curve in NEON, eight keys at a time.

use core::arch::aarch64::*;
use core::mem::{MaybeUninit, transmute};

use super::CELLS;
use super::piece::CurvePiece;
use crate::sort::RadixKey;
use crate::sort::fields::Fields;
use crate::sort::kernel::neon::load_keys;
use crate::sort::room::assume_init_mut;
use crate::sort::scatter::PairBatch;

/// Stands for the bucket of a key outside its piece.
const OUTLIER: u16 = u16::MAX;

/// Writes every slot of `buckets`.
#[inline(always)]
pub(super) fn classify<K: RadixKey, V>(
    pieces: &[CurvePiece; CELLS],
    selector: &Fields<3>,
    batch: &PairBatch<(K, V)>,
    buckets: &mut PairBatch<MaybeUninit<u16>>,
    outlier: impl Fn(u64) -> usize,
) {
    let greatest = match selector.as_byte() {
        Some(shift) => look_up(pieces, [(shift, u32::MAX)], batch, buckets),
        None => look_up(pieces, selector.runs(), batch, buckets),
    };
    if greatest == OUTLIER {
        // SAFETY: the look-up wrote every slot.
        for (bucket, pair) in unsafe { assume_init_mut(buckets) }.iter_mut().zip(batch) {
            if *bucket == OUTLIER {
                *bucket = outlier(pair.0.into()) as u16;
            }
        }
    }
}

/// Writes every slot of `buckets`, and returns the greatest. The `runs` of a key choose its piece.
#[inline(always)]
fn look_up<K: RadixKey, V, const N: usize>(
    pieces: &[CurvePiece; CELLS],
    runs: [(u32, u32); N],
    batch: &PairBatch<(K, V)>,
    buckets: &mut PairBatch<MaybeUninit<u16>>,
) -> u16 {
    // SAFETY: the target has NEON. A piece has no padding, and all bits are valid in a vector.
    unsafe {
        // For two keys, their steps and the 16-bit numbers of their pieces.
        let two = |keys: uint64x2_t| {
            let mut cells = vdupq_n_u64(0);
            for (shift, mask) in runs {
                let run = vshlq_u64(keys, vdupq_n_s64(-i64::from(shift)));
                cells = if N == 1 {
                    run
                } else {
                    vbslq_u64(vdupq_n_u64(mask.into()), run, cells)
                };
            }
            let cells = vreinterpretq_u8_u64(cells);
            let piece = |cell: u8| transmute::<CurvePiece, uint64x2_t>(pieces[usize::from(cell)]);
            let (a, b) = (
                piece(vgetq_lane_u8::<0>(cells)),
                piece(vgetq_lane_u8::<8>(cells)),
            );
            let (lows, numbers) = (vzip1q_u64(a, b), vzip2q_u64(a, b));
            // A shift reads only the lowest byte of its count.
            let steps = vshlq_u64(vsubq_u64(keys, lows), vreinterpretq_s64_u64(numbers));
            (steps, vreinterpretq_u8_u64(numbers))
        };
        let mut greatest = vdupq_n_u16(0);
        let eights = batch.as_chunks::<8>().0.iter();
        for (pairs, buckets) in eights.zip(buckets.as_chunks_mut::<8>().0) {
            let [a, b, c, d] = load_keys(pairs);
            let [a, b, c, d] = [two(a), two(b), two(c), two(d)];
            let narrow = |a, b| vqmovn_high_u64(vqmovn_u64(a), b);
            let step = vqmovn_high_u32(vqmovn_u32(narrow(a.0, b.0)), narrow(c.0, d.0));
            let [a, b, c, d] = transmute::<[uint8x16_t; 4], [uint32x4_t; 4]>([a.1, b.1, c.1, d.1]);
            let [a, b, c, d] = transmute::<[uint32x4_t; 4], [uint16x8_t; 4]>([
                vuzp1q_u32(a, b),
                vuzp1q_u32(c, d),
                vuzp2q_u32(a, b),
                vuzp2q_u32(c, d),
            ]);
            let (steps, slope, first) = (vuzp2q_u16(a, b), vuzp1q_u16(c, d), vuzp2q_u16(c, d));
            let within = vqdmulhq_s16(vreinterpretq_s16_u16(step), vreinterpretq_s16_u16(slope));
            let bucket = vaddq_u16(first, vreinterpretq_u16_s16(within));
            let bucket = vorrq_u16(bucket, vcgeq_u16(step, steps));
            greatest = vmaxq_u16(greatest, bucket);
            *buckets = transmute::<uint16x8_t, [MaybeUninit<u16>; 8]>(bucket);
        }
        vmaxvq_u16(greatest)
    }
}

//! Looks up the buckets of eight keys at a time, with the whole table in registers.

use core::arch::x86_64::*;
use core::mem::{MaybeUninit, transmute};

use super::table::{FRACTION_BITS, LEVELS, MAX_RANGES, RangeTable};
use crate::sort::RadixKey;
use crate::sort::kernel::x86::load_keys;
use crate::sort::msd::scatter::{BATCH, BucketBatch};

/// Writes [`RangeTable::look_up`] of each pair.
#[target_feature(enable = "avx2,avx512f,avx512vl")]
pub(super) fn classify<K: RadixKey, V>(
    table: &RangeTable,
    batch: &[(K, V); BATCH],
    buckets: &mut BucketBatch,
) {
    // SAFETY: all bits are valid in vectors and arrays.
    let [tree, lows] =
        unsafe { transmute::<[[u64; MAX_RANGES]; 2], [[__m512i; 4]; 2]>([table.tree, table.lows]) };
    // A permutation of two vectors uses the lowest four bits of a 64-bit index, or five of a 32-bit
    // one.
    let look_up = |numbers: [u32; MAX_RANGES], index: __m512i| {
        // SAFETY: as above.
        let [first, second] = unsafe { transmute::<[u32; MAX_RANGES], [__m512i; 2]>(numbers) };
        _mm512_maskz_permutex2var_epi32(0x5555, first, index, second)
    };
    // Each step of a search waits for the one before, so all the searches advance together.
    let eights = batch.as_chunks::<8>().0;
    let mut searches = [(_mm512_setzero_si512(), _mm512_set1_epi64(1)); BATCH / 8];
    for ((keys, _), pairs) in searches.iter_mut().zip(eights) {
        *keys = load_keys(pairs);
    }
    for level in 1..=LEVELS {
        let half = if level == LEVELS { 2 } else { 0 };
        for (keys, node) in &mut searches {
            let splitter = _mm512_permutex2var_epi64(tree[half], *node, tree[half + 1]);
            let goes_right = _mm512_maskz_set1_epi64(_mm512_cmplt_epu64_mask(splitter, *keys), -1);
            *node = _mm512_sub_epi64(_mm512_add_epi64(*node, *node), goes_right);
        }
    }
    for (&(keys, node), buckets) in searches.iter().zip(buckets.as_chunks_mut::<8>().0) {
        let low = _mm512_mask_blend_epi64(
            _mm512_test_epi64_mask(node, _mm512_set1_epi64(MAX_RANGES as i64 / 2)),
            _mm512_permutex2var_epi64(lows[0], node, lows[1]),
            _mm512_permutex2var_epi64(lows[2], node, lows[3]),
        );
        let offset = _mm512_sub_epi64(_mm512_max_epu64(keys, low), low);
        let step = _mm512_srlv_epi64(offset, look_up(table.shifts, node));
        let step = _mm512_min_epu64(step, look_up(table.last_steps, node));
        let product = _mm512_mul_epu32(step, look_up(table.slopes, node));
        let within = _mm512_srli_epi64::<FRACTION_BITS>(product);
        let found = _mm512_add_epi64(look_up(table.first_buckets, node), within);
        // SAFETY: as above.
        *buckets =
            unsafe { transmute::<__m128i, [MaybeUninit<u16>; 8]>(_mm512_cvtepi64_epi16(found)) };
    }
}

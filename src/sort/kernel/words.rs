//! Ranks a leaf's keys by sorting 32-bit words, each a key's top varying bits and its position.
//!
//! The position makes the order stable, and says afterwards which pair goes where.

use core::mem::MaybeUninit;

use super::network::{self, MIN_ROWS, Row};
use crate::sort::fields::Fields;

/// The most keys that one call ranks.
pub(in crate::sort) const MAX_LEAF: usize = 1024;
/// Keys come in whole blocks of this many, so that no loop over them has a scalar tail.
pub(in crate::sort) const KEY_BLOCK: usize = 16;

/// Room for the words of one leaf, aligned for any row.
#[repr(C, align(64))]
pub(in crate::sort) struct Words([MaybeUninit<i32>; MAX_LEAF]);

impl Words {
    #[inline(always)]
    pub(in crate::sort) fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; MAX_LEAF])
    }
}

/// The order of a leaf's keys, by all their bits above `left_out`.
pub(in crate::sort) struct Ranking<'w> {
    /// Sorted down the columns. Empty if all keys are equal.
    words: &'w [i32],
    lanes: usize,
    /// The varying bits that the words had no room for.
    pub(in crate::sort) left_out: u64,
}

impl Ranking<'_> {
    pub(in crate::sort) fn all_equal(&self) -> bool {
        self.words.is_empty()
    }

    /// Calls `place` with each slot of `sorted`, in order, and the position of the key that
    /// belongs there.
    #[inline(always)]
    pub(in crate::sort) fn assign<T>(
        &self,
        sorted: &mut [T],
        mut place: impl FnMut(&mut T, usize),
    ) {
        let rows = self.words.len() >> self.lanes.trailing_zeros();
        let position_mask = self.words.len() - 1;
        assert!(sorted.len() <= self.words.len());
        let mut place = |slot: &mut T, word: usize| {
            // SAFETY: there are no more slots than words, so lane and row are within the matrix.
            let word = *unsafe { self.words.get_unchecked(word) };
            place(slot, word as usize & position_mask);
        };
        let mut word = 0;
        let (blocks, rest) = sorted.as_chunks_mut::<MIN_ROWS>();
        let mut row = 0;
        for block in blocks {
            for slot in block {
                place(slot, word);
                word += self.lanes;
            }
            row += MIN_ROWS;
            let column_ends = row & (rows - 1) == 0;
            word -= core::hint::select_unpredictable(column_ends, self.words.len() - 1, 0);
        }
        for slot in rest {
            place(slot, word);
            word += self.lanes;
        }
    }
}

/// Ranks the first `len` of `keys`. The others repeat one of those, to fill the last block.
///
/// # Safety
///
/// `R` is `R::LANES` of `i32` and nothing else, and the CPU runs its instructions.
#[inline(always)]
pub(super) unsafe fn rank<'w, R: Row>(
    keys: &[u64],
    len: usize,
    words: &'w mut Words,
) -> Ranking<'w> {
    let blocks = keys.as_chunks::<KEY_BLOCK>().0;
    let varying = varying_bits(blocks);
    if varying == 0 {
        return Ranking {
            words: &[],
            lanes: R::LANES,
            left_out: 0,
        };
    }
    let words = &mut words.0[..len.next_power_of_two().max(MIN_ROWS * R::LANES)];
    let position_bits = words.len().trailing_zeros();
    let fields = Fields::<4>::new(varying, i32::BITS - position_bits);
    let (used, padding) = words.as_chunks_mut().0.split_at_mut(blocks.len());
    if let Some(fields) = fields.narrowed::<1>() {
        pack(blocks, len, fields, position_bits, used);
    } else if let Some(fields) = fields.narrowed::<2>() {
        pack(blocks, len, fields, position_bits, used);
    } else {
        pack(blocks, len, fields, position_bits, used);
    }
    padding.fill([MaybeUninit::new(i32::MAX); KEY_BLOCK]);

    // SAFETY: every word was just written.
    let words = unsafe { words.assume_init_mut() };
    // SAFETY: `Words` is aligned for any row, and the caller vouches for `R`.
    let rows = unsafe {
        core::slice::from_raw_parts_mut(words.as_mut_ptr().cast::<R>(), words.len() / R::LANES)
    };
    // Constant heights let the compiler unroll the network and drop its bounds checks.
    match rows.len() {
        8 => network::sort(&mut rows[..8]),
        16 => network::sort(&mut rows[..16]),
        32 => network::sort(&mut rows[..32]),
        _ => network::sort(rows),
    }
    Ranking {
        words,
        lanes: R::LANES,
        left_out: fields.left_out(),
    }
}

#[inline(always)]
fn varying_bits(blocks: &[[u64; KEY_BLOCK]]) -> u64 {
    let reference = blocks[0][0];
    blocks
        .as_flattened()
        .iter()
        .fold(0, |all, key| all | (key ^ reference))
}

#[inline(always)]
fn pack<const N: usize>(
    keys: &[[u64; KEY_BLOCK]],
    len: usize,
    fields: Fields<N>,
    position_bits: u32,
    words: &mut [[MaybeUninit<i32>; KEY_BLOCK]],
) {
    let slots = words.as_flattened_mut().iter_mut();
    for (position, (word, &key)) in (0..).zip(slots.zip(keys.as_flattened())) {
        // Flipping the top bit makes signed order, the only one SSE2 has, agree with unsigned.
        let packed = ((fields.extract(key) << position_bits) as i32 | position) ^ i32::MIN;
        word.write(if position < len as i32 {
            packed
        } else {
            i32::MAX
        });
    }
}

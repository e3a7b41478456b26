//! Ranks a leaf's keys by sorting 32-bit words, each a key's top varying bits and its position.
//!
//! The position makes the order stable, and says afterwards which pair goes where.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ptr;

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

/// The order of a leaf's keys, by all their bits above `unsettled`.
pub(in crate::sort) struct Ranking<'w> {
    /// The positions of the keys in sorted order, down the columns. Each is below `len`.
    /// Empty if all keys are equal.
    positions: &'w [i32],
    lanes: usize,
    len: usize,
    /// The varying bits that the words had no room for, or 0 if the others tell all keys apart.
    pub(in crate::sort) unsettled: u64,
}

impl Ranking<'_> {
    /// Copies the items that were ranked, `source`, to `sorted` in their order.
    #[inline(always)]
    pub(in crate::sort) fn apply<T: Copy>(&self, source: &[T], sorted: &mut [T]) {
        assert!(source.len() == self.len && sorted.len() == self.len);
        if self.positions.is_empty() {
            return sorted.copy_from_slice(source);
        }
        // SAFETY: the lengths were just checked.
        unsafe {
            match self.lanes {
                4 => self.gather::<T, 4>(source, sorted),
                8 => self.gather::<T, 8>(source, sorted),
                _ => self.gather::<T, 16>(source, sorted),
            }
        }
    }

    /// # Safety
    ///
    /// Both slices have `self.len` items, and `LANES` is `self.lanes`.
    #[inline(always)]
    unsafe fn gather<T: Copy, const LANES: usize>(&self, source: &[T], sorted: &mut [T]) {
        let place = |slot: &mut T, index: usize| {
            // SAFETY: there are no more slots than positions, and each position is below `len`.
            unsafe {
                let position = self.positions.get_unchecked(index).cast_unsigned();
                // One wide move, where an assignment would move key and value apart.
                ptr::copy_nonoverlapping(source.get_unchecked(position as usize), slot, 1);
            }
        };
        let (blocks, rest) = sorted.as_chunks_mut::<MIN_ROWS>();
        let mut index = 0;
        for block in blocks {
            for (row, slot) in block.iter_mut().enumerate() {
                place(slot, index + row * LANES);
            }
            index += MIN_ROWS * LANES;
            // Past the last row comes the top of the next column.
            let next_column = index.wrapping_sub(self.positions.len() - 1);
            index = select_unpredictable(index < self.positions.len(), index, next_column);
        }
        for (row, slot) in rest.iter_mut().enumerate() {
            place(slot, index + row * LANES);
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
            positions: &[],
            lanes: R::LANES,
            len,
            unsettled: 0,
        };
    }
    let words = &mut words.0[..len.next_power_of_two().max(MIN_ROWS * R::LANES)];
    let position_bits = words.len().trailing_zeros();
    let fields = Fields::<4>::new(varying, R::WORD_BITS - position_bits);
    let (used, padding) = words.as_chunks_mut().0.split_at_mut(blocks.len());
    if let Some(fields) = fields.narrowed::<1>() {
        pack::<R, _>(blocks, len, fields, position_bits, used);
    } else if let Some(fields) = fields.narrowed::<2>() {
        pack::<R, _>(blocks, len, fields, position_bits, used);
    } else {
        pack::<R, _>(blocks, len, fields, position_bits, used);
    }
    padding.fill([MaybeUninit::new(R::MAX_WORD); KEY_BLOCK]);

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
    let tied = fields.left_out() != 0 && any_tie::<R>(words, position_bits);
    let position_mask = words.len() as i32 - 1;
    for word in words.iter_mut() {
        // Only padding is changed by the limit, which spares `gather` a bounds check.
        *word = (*word & position_mask).min(len as i32 - 1);
    }
    let unsettled = if tied { fields.left_out() } else { 0 };
    Ranking {
        positions: words,
        lanes: R::LANES,
        len,
        unsettled,
    }
}

/// Whether two neighbours in sorted order differ only in their position.
#[inline(always)]
fn any_tie<R: Row>(words: &[i32], position_bits: u32) -> bool {
    let ties = |upper: &[i32], lower: &[i32]| {
        // Only padding repeats a whole word; less one, its difference wraps round and is large.
        let gaps = upper
            .iter()
            .zip(lower)
            .map(|(a, b)| (a ^ b).cast_unsigned().wrapping_sub(1));
        gaps.fold(false, |tied, gap| tied | (gap < (1 << position_bits) - 1))
    };
    let (above, last_row) = words.split_at(words.len() - R::LANES);
    ties(above, &words[R::LANES..]) | ties(&last_row[..R::LANES - 1], &words[1..R::LANES])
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
fn pack<R: Row, const N: usize>(
    keys: &[[u64; KEY_BLOCK]],
    len: usize,
    fields: Fields<N>,
    position_bits: u32,
    words: &mut [[MaybeUninit<i32>; KEY_BLOCK]],
) {
    let slots = words.as_flattened_mut().iter_mut();
    for (position, (word, &key)) in (0..).zip(slots.zip(keys.as_flattened())) {
        let packed = (fields.extract(key) << position_bits) as i32 | position;
        word.write(if position < len as i32 {
            packed.wrapping_add(R::MIN_WORD)
        } else {
            R::MAX_WORD
        });
    }
}

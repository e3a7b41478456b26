//! Ranks a leaf's keys by sorting 32-bit words, each a key's top varying bits and its position.
//!
//! The position makes the order stable, and says afterwards which pair goes where.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use crate::sort::fields::Fields;
use crate::sort::slots::{assume_init_mut, move_pair};

/// The most keys that one call ranks.
pub(in crate::sort) const MAX_LEAF: usize = 1024;
/// In a longer leaf, 32-bit words keep too few bits of keys that mix several layouts, and many tie.
pub(in crate::sort) const MAX_NARROW_LEAF: usize = 512;
/// Keys come in whole blocks of this many, so that no loop over them has a scalar tail.
pub(in crate::sort) const KEY_BLOCK: usize = 16;

/// Columns of sorted words are a multiple of this high, unless there is only one.
pub(super) const MIN_ROWS: usize = 8;

/// A way to sort 32-bit words.
///
/// # Safety
///
/// `LANES` is 1, 4, 8 or 16. A shape has at least `len` words and, with several lanes, a multiple
/// of [`MIN_ROWS`] whole rows, or of twice that with four. `sort` really sorts, and `pack` and
/// `keep_positions` keep every position: positions are used unchecked, and those of the padding are
/// out of bounds.
pub(super) unsafe trait WordSort: Sized {
    /// The words come out as a matrix of this width, sorted down each column, column after column.
    const LANES: usize;
    /// The word that sorts first. The order goes on from there, and wraps around.
    const MIN_WORD: i32;

    /// How many words to sort for `len` keys, padding included, and the bits that positions take.
    fn shape(len: usize) -> (usize, u32);

    /// Sorts `words`, which are in the order of their position bits.
    ///
    /// # Safety
    ///
    /// `words` is the start of a [`Words`], and the CPU runs this kernel.
    unsafe fn sort(words: &mut [i32]);

    /// Writes a word for each key: its `fields` above its position.
    #[inline(always)]
    fn pack<const N: usize>(
        keys: &[[u64; KEY_BLOCK]],
        fields: Fields<N>,
        position_bits: u32,
        words: &mut [[MaybeUninit<i32>; KEY_BLOCK]],
    ) {
        let slots = words.as_flattened_mut().iter_mut().zip(keys.as_flattened());
        for ((word, &key), base) in slots.zip(Self::MIN_WORD..) {
            word.write(base.wrapping_add_unsigned((fields.extract(key) as u32) << position_bits));
        }
    }

    /// Leaves only the positions of sorted `words`. If `find_ties` is set, it returns whether two
    /// words differed only in their positions.
    ///
    /// # Safety
    ///
    /// As for [`sort`](Self::sort).
    #[inline(always)]
    unsafe fn keep_positions(words: &mut [i32], position_bits: u32, find_ties: bool) -> bool {
        let tied = find_ties && any_tie::<Self>(words, position_bits);
        let position_mask = (1 << position_bits) - 1;
        words.iter_mut().for_each(|word| *word &= position_mask);
        tied
    }
}

/// Room for the words of one leaf, aligned for any row.
#[repr(C, align(64))]
pub(in crate::sort) struct Words(pub(super) [MaybeUninit<i32>; MAX_LEAF]);

impl Words {
    #[inline(always)]
    pub(in crate::sort) fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; MAX_LEAF])
    }
}

/// The order of a leaf's keys, by all their bits above `unranked_bits`. Applying it relies on the
/// fields being as described, in a shape that [`WordSort`] allows.
pub(in crate::sort) struct Ranking<'w> {
    /// The positions of the keys in sorted order, down the columns. The first `len` are below
    /// `len`. Empty if all keys are equal.
    pub(super) positions: &'w [i32],
    pub(super) lanes: usize,
    pub(super) len: usize,
    /// The varying bits that the words had no room for, or 0 if the others tell all keys apart.
    pub(in crate::sort) unranked_bits: u64,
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
                1 => self.gather::<T, 1, MIN_ROWS>(source, sorted),
                4 if !cfg!(target_arch = "x86_64") => {
                    self.gather::<T, 4, { 2 * MIN_ROWS }>(source, sorted)
                }
                8 => self.gather::<T, 8, MIN_ROWS>(source, sorted),
                _ => self.gather::<T, 16, MIN_ROWS>(source, sorted),
            }
        }
    }

    /// # Safety
    ///
    /// Both slices have `self.len` items, `LANES` is `self.lanes`, and `ROWS` divides the height
    /// of several columns.
    // If it is not inlined, the compiler knows that the slices do not overlap, and ARM can store
    // two pairs at a time.
    #[cfg_attr(target_arch = "aarch64", inline(never))]
    #[cfg_attr(not(target_arch = "aarch64"), inline(always))]
    unsafe fn gather<T: Copy, const LANES: usize, const ROWS: usize>(
        &self,
        source: &[T],
        sorted: &mut [T],
    ) {
        let place = |slot: &mut T, index: usize| {
            // SAFETY: there are no more slots than positions, and those positions are below `len`.
            unsafe {
                let position = self.positions.get_unchecked(index).cast_unsigned();
                move_pair(source.get_unchecked(position as usize), slot);
            }
        };
        let (blocks, rest) = sorted.as_chunks_mut::<ROWS>();
        let mut index = 0;
        for block in blocks {
            for (row, slot) in block.iter_mut().enumerate() {
                place(slot, index + row * LANES);
            }
            index += ROWS * LANES;
            // Past the last row comes the top of the next column.
            let next_column = index.wrapping_sub(self.positions.len() - 1);
            index = select_unpredictable(index < self.positions.len(), index, next_column);
        }
        for (row, slot) in rest.iter_mut().enumerate() {
            place(slot, index + row * LANES);
        }
    }
}

/// Ranks the first `len` of `keys`, which differ in the bits `varying`. The others repeat one of
/// those, to fill the last block.
///
/// # Safety
///
/// The CPU runs the kernel `S`.
#[inline(always)]
pub(super) unsafe fn rank<'w, S: WordSort>(
    keys: &[u64],
    len: usize,
    varying: u64,
    words: &'w mut Words,
) -> Ranking<'w> {
    let blocks = keys.as_chunks::<KEY_BLOCK>().0;
    let mut ranking = Ranking {
        positions: &[],
        lanes: S::LANES,
        len,
        unranked_bits: 0,
    };
    if varying == 0 {
        return ranking;
    }
    let (count, position_bits) = S::shape(len);
    let fields = Fields::<4>::new(varying, i32::BITS - position_bits);
    let used = words.0.as_chunks_mut().0;
    if let Some(fields) = fields.narrowed::<1>() {
        S::pack(blocks, fields, position_bits, used);
    } else if let Some(fields) = fields.narrowed::<2>() {
        S::pack(blocks, fields, position_bits, used);
    } else {
        S::pack(blocks, fields, position_bits, used);
    }
    let words = &mut words.0[..count];
    words[len..].fill(MaybeUninit::new(S::MIN_WORD.wrapping_sub(1)));
    // SAFETY: the keys' words and the padding were just written.
    let words = unsafe { assume_init_mut(words) };
    // SAFETY: they start a `Words`, and the caller vouches for the CPU.
    unsafe { S::sort(words) };

    // SAFETY: as above.
    let tied = unsafe { S::keep_positions(words, position_bits, fields.remaining_bits() != 0) };
    ranking.unranked_bits = if tied { fields.remaining_bits() } else { 0 };
    ranking.positions = words;
    ranking
}

/// Whether two neighbours in sorted order differ only in their position.
#[inline(always)]
fn any_tie<S: WordSort>(words: &[i32], position_bits: u32) -> bool {
    let ties = |upper: &[i32], lower: &[i32]| {
        // Only padding repeats a whole word; that difference is 0, which subtracting 1 makes large.
        let gaps = upper
            .iter()
            .zip(lower)
            .map(|(a, b)| (a ^ b).cast_unsigned().wrapping_sub(1));
        gaps.fold(u32::MAX, u32::min) < (1 << position_bits) - 1
    };
    let (above, last_row) = words.split_at(words.len() - S::LANES);
    ties(above, &words[S::LANES..]) | ties(&last_row[..S::LANES - 1], &words[1..S::LANES])
}

#[inline(always)]
pub(super) fn varying_bits(keys: &[u64]) -> u64 {
    // Whole blocks spare the loop a scalar tail.
    let keys = keys.as_chunks::<KEY_BLOCK>().0.as_flattened();
    keys.iter().fold(0, |all, key| all | (key ^ keys[0]))
}

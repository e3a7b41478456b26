//! A bitonic sorting network over vectors of any width.
//!
//! The words form a matrix with one vector to a row, and come out sorted down each column, column
//! after column. In that order the comparisons that a bitonic sort makes most often are between
//! whole rows, and need no shuffle.

use super::words::{MIN_ROWS, WordSort};

/// A vector of words. Holding one is proof that the CPU runs its instructions.
///
/// # Safety
///
/// It is `LANES` of `Word` and nothing else, aligned to at most 64 bytes.
pub(super) unsafe trait Row: Copy {
    type Word;
    /// 8 or 16.
    const LANES: usize;

    /// The lesser and the greater of each lane.
    fn min_max(self, other: Self) -> (Self, Self);
    /// Lane `i` takes the value of lane `i ^ mask`.
    fn swap_lanes(self, mask: usize) -> Self;
    /// Lane `i` comes from `other` if `i & bit` is set, and otherwise from `self`.
    fn blend(self, other: Self, bit: usize) -> Self;
}

// SAFETY: the shape is a power of two of whole rows, no fewer than `MIN_ROWS`.
unsafe impl<R: Row<Word = i32>> WordSort for R {
    const LANES: usize = R::LANES;
    const MIN_WORD: i32 = i32::MIN;

    #[inline(always)]
    fn shape(len: usize) -> (usize, u32) {
        let words = len.next_power_of_two().max(MIN_ROWS * R::LANES);
        (words, words.trailing_zeros())
    }

    #[inline(always)]
    unsafe fn sort(words: &mut [i32]) {
        let height = words.len() / R::LANES;
        // SAFETY: a row is plain `i32`, and the caller vouches for alignment and instructions.
        let rows =
            unsafe { core::slice::from_raw_parts_mut(words.as_mut_ptr().cast::<R>(), height) };
        // Constant heights let the compiler unroll the network and drop its bounds checks. In a
        // debug build they would only make the code larger.
        #[cfg(not(debug_assertions))]
        match height {
            8 => return sort(&mut rows[..8]),
            16 => return sort(&mut rows[..16]),
            32 => return sort(&mut rows[..32]),
            _ => {}
        }
        sort(rows);
    }
}

/// Sorts a power of two of rows, at least [`MIN_ROWS`].
#[inline(always)]
pub(super) fn sort<R: Row>(rows: &mut [R]) {
    for block in rows.as_chunks_mut().0 {
        *block = sort_eight(*block);
    }
    let mut height = 2 * MIN_ROWS;
    while height <= rows.len() {
        for block in rows.chunks_exact_mut(height) {
            merge_rows(block);
        }
        clean_columns(rows, height / 8);
        height *= 2;
    }
    merge_columns::<R, 2>(rows);
    merge_columns::<R, 4>(rows);
    merge_columns::<R, 8>(rows);
    if R::LANES == 16 {
        merge_columns::<R, 16>(rows);
    }
}

/// Orders the listed pairs of rows, one after the other.
macro_rules! exchange {
    ($rows:ident: $($low:literal $high:literal),+) => {
        $(($rows[$low], $rows[$high]) = $rows[$low].min_max($rows[$high]);)+
    };
}

/// Batcher's odd-even merge sort of each column.
#[inline(always)]
fn sort_eight<R: Row>(mut rows: [R; 8]) -> [R; 8] {
    exchange!(rows: 0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 1 2, 5 6);
    exchange!(rows: 0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
    rows
}

/// The first three stages of merging the sorted upper and lower half of each column.
#[inline(always)]
fn merge_rows<R: Row>(rows: &mut [R]) {
    let (step, last) = (rows.len() / 8, rows.len() - 1);
    for first in 0..step {
        let upper = [first, first + step, first + 2 * step, first + 3 * step];
        let at = with_mirror_images(upper, last);
        let mut registers = load(rows, at);
        exchange!(registers: 0 7, 1 6, 2 5, 3 4);
        store(rows, at, clean_fours(registers));
    }
}

/// Merges sorted runs of `WIDTH / 2` columns into runs of `WIDTH` columns.
#[inline(always)]
fn merge_columns<R: Row, const WIDTH: usize>(rows: &mut [R]) {
    let (step, last) = (rows.len() / 4, rows.len() - 1);
    for first in 0..step / 2 {
        let spread = [first, first + step, first + 2 * step, first + 3 * step];
        let at = with_mirror_images(spread, last);
        let mut registers = load(rows, at);
        (registers[0], registers[7]) = merge_lanes::<R, WIDTH>(registers[0], registers[7]);
        (registers[1], registers[6]) = merge_lanes::<R, WIDTH>(registers[1], registers[6]);
        (registers[2], registers[5]) = merge_lanes::<R, WIDTH>(registers[2], registers[5]);
        (registers[3], registers[4]) = merge_lanes::<R, WIDTH>(registers[3], registers[4]);
        store(rows, at, clean_fours(registers));
    }
    clean_columns(rows, step);
}

/// The stages of [`merge_columns`] that cross lanes, for a row and its mirror image.
#[inline(always)]
fn merge_lanes<R: Row, const WIDTH: usize>(row: R, mirror: R) -> (R, R) {
    let (low, high) = row.min_max(mirror.swap_lanes(WIDTH - 1));
    let row = low.blend(high, WIDTH / 2);
    let mirror = high.blend(low, WIDTH / 2).swap_lanes(WIDTH - 1);
    (
        clean_lanes::<R, WIDTH>(row),
        clean_lanes::<R, WIDTH>(mirror),
    )
}

#[inline(always)]
fn clean_lanes<R: Row, const WIDTH: usize>(mut row: R) -> R {
    for distance in [4, 2, 1] {
        if distance < WIDTH / 2 {
            let (low, high) = row.min_max(row.swap_lanes(distance));
            row = low.blend(high, distance);
        }
    }
    row
}

/// Sorts each column within blocks of `height` rows, where it is bitonic. The literature calls
/// these stages *half-cleaners*.
///
/// Eight rows at a time go through up to three stages, to save loads and stores.
#[inline(always)]
fn clean_columns<R: Row>(rows: &mut [R], mut height: usize) {
    while height > 8 {
        let step = height / 8;
        for block in rows.chunks_exact_mut(height) {
            for first in 0..step {
                let at = core::array::from_fn(|index| first + index * step);
                store(block, at, clean_eight(load(block, at)));
            }
        }
        height = step;
    }
    for block in rows.as_chunks_mut().0 {
        *block = match height {
            8 => clean_eight(*block),
            4 => clean_fours(*block),
            _ => clean_twos(*block),
        };
    }
}

#[inline(always)]
fn clean_eight<R: Row>(mut rows: [R; 8]) -> [R; 8] {
    exchange!(rows: 0 4, 1 5, 2 6, 3 7);
    clean_fours(rows)
}

#[inline(always)]
fn clean_fours<R: Row>(mut rows: [R; 8]) -> [R; 8] {
    exchange!(rows: 0 2, 1 3, 4 6, 5 7);
    clean_twos(rows)
}

#[inline(always)]
fn clean_twos<R: Row>(mut rows: [R; 8]) -> [R; 8] {
    exchange!(rows: 0 1, 2 3, 4 5, 6 7);
    rows
}

#[inline(always)]
fn with_mirror_images([a, b, c, d]: [usize; 4], last: usize) -> [usize; 8] {
    [a, b, c, d, last - d, last - c, last - b, last - a]
}

#[inline(always)]
fn load<R: Row>(rows: &[R], [a, b, c, d, e, f, g, h]: [usize; 8]) -> [R; 8] {
    [
        rows[a], rows[b], rows[c], rows[d], rows[e], rows[f], rows[g], rows[h],
    ]
}

#[inline(always)]
fn store<R: Row>(rows: &mut [R], [a, b, c, d, e, f, g, h]: [usize; 8], registers: [R; 8]) {
    [
        rows[a], rows[b], rows[c], rows[d], rows[e], rows[f], rows[g], rows[h],
    ] = registers;
}

//! The bitonic network for vectors of only four lanes.
//!
//! As in the network for wide vectors, the words form a matrix with one vector to a row, and come
//! out sorted down each column. Here the columns are tall, so it works on blocks of sixteen rows,
//! and takes three blocks where four would be mostly padding.

/// A vector of four `u32`, which every CPU of the target runs.
///
/// # Safety
///
/// It is four `u32` and nothing else, aligned to at most 64 bytes.
pub(super) unsafe trait Quad: Copy {
    /// The lesser and the greater of each lane.
    fn min_max(self, other: Self) -> (Self, Self);
    /// The stages that cross lanes, in merging sorted runs of `WIDTH / 2` columns. `mirror` is as
    /// far from the last row as this is from the first. Once all rows have been through, each
    /// column holds the words that belong in it, in a bitonic order.
    fn merge_lanes<const WIDTH: usize>(self, mirror: Self) -> (Self, Self);
}

pub(super) const LANES: usize = 4;
pub(super) const BLOCK_ROWS: usize = 16;

pub(super) type QuadBlock<Q> = [Q; BLOCK_ROWS];

/// [`WordSort::shape`](super::words::WordSort::shape): three blocks, or a power of two.
#[inline(always)]
pub(super) fn shape(len: usize) -> (usize, u32) {
    const BLOCK_WORDS: usize = BLOCK_ROWS * LANES;
    let blocks = len.div_ceil(BLOCK_WORDS);
    let room = blocks.next_power_of_two() * BLOCK_WORDS;
    let words = if blocks == 3 { 3 * BLOCK_WORDS } else { room };
    (words, room.trailing_zeros())
}

/// # Safety
///
/// `words` is the start of a [`Words`](super::Words).
#[inline(always)]
pub(super) unsafe fn as_blocks<Q: Quad>(words: &mut [i32]) -> &mut [QuadBlock<Q>] {
    let blocks = words.len() / (BLOCK_ROWS * LANES);
    // SAFETY: a row is four plain integers, and the caller vouches for alignment.
    unsafe { core::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), blocks) }
}

/// Sorts blocks of a [`shape`].
#[inline(never)]
pub(super) fn sort<Q: Quad>(blocks: &mut [QuadBlock<Q>]) {
    for block in blocks.iter_mut() {
        *block = sort_sixteen(*block);
    }
    for two in blocks.as_chunks_mut().0 {
        merge_two_blocks(two);
    }
    match blocks.len() {
        1 => merge::<Q, 1>(blocks),
        2 => merge::<Q, 2>(blocks),
        3 => merge::<Q, 3>(blocks),
        4 => merge::<Q, 4>(blocks),
        _ => merge_many(blocks),
    }
}

/// Orders the listed pairs of rows, one after the other.
macro_rules! exchange {
    ($rows:ident: $($low:literal $high:literal),+) => {
        $(($rows[$low], $rows[$high]) = $rows[$low].min_max($rows[$high]);)+
    };
}

/// Green's network of 60 comparisons, on each column.
#[inline(always)]
fn sort_sixteen<Q: Quad>(mut rows: QuadBlock<Q>) -> QuadBlock<Q> {
    rows = compare_across_bits(rows);
    exchange!(rows: 5 10, 6 9, 3 12, 13 14, 7 11, 1 2, 4 8, 1 4, 7 13, 2 8, 11 14, 5 6, 9 10, 2 4);
    exchange!(rows: 11 13, 3 8, 7 12, 6 8, 10 12, 3 5, 7 9, 3 4, 5 6, 7 8, 9 10, 11 12, 6 7, 8 9);
    rows
}

/// Batcher's odd-even merge of the sorted columns of two blocks.
#[inline(always)]
fn merge_two_blocks<Q: Quad>(two: &mut [QuadBlock<Q>; 2]) {
    let rows = two.as_flattened_mut();
    let evens = merge_eights::<Q>(core::array::from_fn(|row| rows[2 * row]));
    let odds = merge_eights::<Q>(core::array::from_fn(|row| rows[2 * row + 1]));
    (rows[0], rows[2 * BLOCK_ROWS - 1]) = (evens[0], odds[BLOCK_ROWS - 1]);
    for row in 1..BLOCK_ROWS {
        (rows[2 * row - 1], rows[2 * row]) = odds[row - 1].min_max(evens[row]);
    }
}

#[inline(always)]
fn merge_eights<Q: Quad>(mut rows: QuadBlock<Q>) -> QuadBlock<Q> {
    exchange!(rows: 0 8, 4 12, 4 8, 2 10, 6 14, 6 10, 2 4, 6 8, 10 12);
    exchange!(rows: 1 9, 5 13, 5 9, 3 11, 7 15, 7 11, 3 5, 7 9, 11 13);
    exchange!(rows: 1 2, 3 4, 5 6, 7 8, 9 10, 11 12, 13 14);
    rows
}

/// Orders the rows whose numbers differ in one bit, highest bit first. That sorts a bitonic column.
#[inline(always)]
fn compare_across_bits<Q: Quad>(mut rows: QuadBlock<Q>) -> QuadBlock<Q> {
    exchange!(rows: 0 8, 1 9, 2 10, 3 11, 4 12, 5 13, 6 14, 7 15);
    exchange!(rows: 0 4, 1 5, 2 6, 3 7, 0 2, 1 3, 4 6, 5 7, 0 1, 2 3, 4 5, 6 7);
    exchange!(rows: 8 12, 9 13, 10 14, 11 15, 8 10, 9 11, 12 14, 13 15, 8 9, 10 11, 12 13, 14 15);
    rows
}

/// Sorts each column within each block, where it is bitonic.
#[inline(never)]
fn clean_blocks<Q: Quad>(blocks: &mut [QuadBlock<Q>]) {
    for block in blocks {
        *block = compare_across_bits(*block);
    }
}

/// Merges up to four blocks, with columns sorted within each two. All the stages of a merge that
/// cross blocks are done in one pass.
#[inline(always)]
fn merge<Q: Quad, const N: usize>(blocks: &mut [QuadBlock<Q>]) {
    let blocks = blocks.first_chunk_mut::<N>().expect("there are `N` blocks");
    if N > 2 {
        merge_step::<Q, N, 1>(blocks);
    }
    merge_step::<Q, N, 2>(blocks);
    merge_step::<Q, N, 4>(blocks);
}

/// Merges sorted runs of `WIDTH / 2` columns or, if `WIDTH` is 1, the two runs within each column.
#[inline(always)]
fn merge_step<Q: Quad, const N: usize, const WIDTH: usize>(blocks: &mut [QuadBlock<Q>; N]) {
    // Each iteration takes two rows, since ARM loads and stores neighbours together.
    for first in (0..BLOCK_ROWS / 2).step_by(2) {
        let at = [
            first,
            first + 1,
            BLOCK_ROWS - 2 - first,
            BLOCK_ROWS - 1 - first,
        ];
        let [a, b, c, d] = [
            load(blocks, at[0]),
            load(blocks, at[1]),
            load(blocks, at[2]),
            load(blocks, at[3]),
        ];
        let (a, d) = merge_across::<Q, N, WIDTH>(a, d);
        let (b, c) = merge_across::<Q, N, WIDTH>(b, c);
        for (index, block) in blocks.iter_mut().enumerate() {
            [block[at[0]], block[at[1]], block[at[2]], block[at[3]]] =
                [a[index], b[index], c[index], d[index]];
        }
    }
    clean_blocks(blocks);
}

#[inline(always)]
fn load<Q: Quad, const N: usize>(blocks: &[QuadBlock<Q>; N], row: usize) -> [Q; N] {
    core::array::from_fn(|block| blocks[block][row])
}

/// The stages of [`merge_step`] that cross blocks, for a row of each and its mirror image there.
#[inline(always)]
fn merge_across<Q: Quad, const N: usize, const WIDTH: usize>(
    mut rows: [Q; N],
    mut mirrors: [Q; N],
) -> ([Q; N], [Q; N]) {
    if WIDTH == 1 {
        // Three blocks merge as four would, were the last all padding.
        let last = N.next_power_of_two() - 1;
        for low in last + 1 - N..=last / 2 {
            (rows[low], mirrors[last - low]) = rows[low].min_max(mirrors[last - low]);
            (mirrors[low], rows[last - low]) = mirrors[low].min_max(rows[last - low]);
        }
        return (order_neighbours(rows), order_neighbours(mirrors));
    }
    for (row, mirror) in rows.iter_mut().zip(mirrors.iter_mut().rev()) {
        (*row, *mirror) = row.merge_lanes::<WIDTH>(*mirror);
    }
    (clean_across(rows), clean_across(mirrors))
}

/// Sorts each column of up to four rows, where it is bitonic.
#[inline(always)]
fn clean_across<Q: Quad, const N: usize>(mut rows: [Q; N]) -> [Q; N] {
    let registers = &mut rows[..];
    if N == 3 {
        exchange!(registers: 0 2, 1 2);
    } else if N == 4 {
        exchange!(registers: 0 2, 1 3);
    }
    order_neighbours(rows)
}

#[inline(always)]
fn order_neighbours<Q: Quad, const N: usize>(mut rows: [Q; N]) -> [Q; N] {
    for two in rows.as_chunks_mut::<2>().0 {
        exchange!(two: 0 1);
    }
    rows
}

/// [`merge`] for a larger power of two, with a pass for each stage. Such leaves are rare.
fn merge_many<Q: Quad>(blocks: &mut [QuadBlock<Q>]) {
    let mut height = 4;
    while height <= blocks.len() {
        for run in blocks.chunks_exact_mut(height) {
            with_mirror_images(run, Q::min_max);
            let (upper, lower) = run.split_at_mut(height / 2);
            clean_columns(upper);
            clean_columns(lower);
        }
        height *= 2;
    }
    with_mirror_images(blocks, Q::merge_lanes::<2>);
    clean_columns(blocks);
    with_mirror_images(blocks, Q::merge_lanes::<4>);
    clean_columns(blocks);
}

#[inline(always)]
fn with_mirror_images<Q: Quad>(blocks: &mut [QuadBlock<Q>], stage: impl Fn(Q, Q) -> (Q, Q)) {
    let (upper, lower) = blocks.split_at_mut(blocks.len() / 2);
    for (upper, lower) in upper.iter_mut().zip(lower.iter_mut().rev()) {
        for (row, mirror) in upper.iter_mut().zip(lower.iter_mut().rev()) {
            (*row, *mirror) = stage(*row, *mirror);
        }
    }
}

/// Sorts each column of a power of two of blocks, where it is bitonic.
fn clean_columns<Q: Quad>(blocks: &mut [QuadBlock<Q>]) {
    let mut height = blocks.len();
    while height > 1 {
        for run in blocks.chunks_exact_mut(height) {
            let (upper, lower) = run.split_at_mut(height / 2);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                for (low, high) in upper.iter_mut().zip(lower) {
                    (*low, *high) = low.min_max(*high);
                }
            }
        }
        height /= 2;
    }
    clean_blocks(blocks);
}

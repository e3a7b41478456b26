//! Finds out whether a few long runs make up most of the input, so that merging is the best sort.

use core::ops::Range;

use super::RadixKey;
use super::merge::{MAX_PAIR_BYTES, MAX_RUNS};
use super::presorted::run_length;

/// A run is long if it has this fraction of all pairs. Where there is none, the search skips as
/// many.
const LONG_RUN_DIVISOR: usize = 16;
/// At most this fraction of the pairs may lie outside the runs.
const UNSORTED_DIVISOR: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Order {
    #[default]
    Ascending,
    Descending,
    Unsorted,
}

/// Adjacent pairs of one list.
#[derive(Default)]
pub(super) struct Segment {
    pub(super) list: usize,
    pub(super) order: Order,
    pub(super) range: Range<usize>,
}

/// The runs of an input and the gaps between them, in the input's order.
pub(super) struct Segments {
    segments: [Segment; MAX_RUNS],
    count: usize,
}

impl Segments {
    /// Divides the `len` pairs of `lists`, unless they are not worth merging. For keys in no order,
    /// that takes a dozen comparisons.
    #[inline(never)]
    pub(super) fn find<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>], len: usize) -> Option<Self> {
        let long = len.div_ceil(LONG_RUN_DIVISOR);
        let mut unsorted_allowance = len / UNSORTED_DIVISOR;
        let (mut segments, mut count) = (<[Segment; MAX_RUNS]>::default(), 0_usize);
        for (list, pairs) in lists.iter().map(AsRef::as_ref).enumerate() {
            let (mut start, mut follows_gap) = (0, false);
            while start < pairs.len() {
                let (order, length) = next_segment(&pairs[start..], long);
                let (end, is_gap) = (start + length, order == Order::Unsorted);
                if is_gap {
                    unsorted_allowance = unsorted_allowance.checked_sub(length)?;
                }
                if is_gap && follows_gap {
                    segments[count - 1].range.end = end;
                } else {
                    let range = start..end;
                    *segments.get_mut(count)? = Segment { list, order, range };
                    count += 1;
                }
                (start, follows_gap) = (end, is_gap);
            }
        }
        (size_of::<(K, V)>() <= MAX_PAIR_BYTES).then_some(Self { segments, count })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Segment> {
        self.segments[..self.count].iter()
    }
}

/// The order and the length of the segment at the start of `pairs`, which is not empty.
fn next_segment<K: RadixKey, V>(pairs: &[(K, V)], long: usize) -> (Order, usize) {
    let long = long.min(pairs.len());
    // Comparing the ends first spares random keys a second search.
    let (order, length) = match pairs[0].0 <= pairs[long - 1].0 {
        true => (Order::Ascending, run_length(pairs, |a, b| a <= b)),
        false => (Order::Descending, run_length(pairs, |a, b| a >= b)),
    };
    if length >= long {
        (order, length)
    } else {
        (Order::Unsorted, long)
    }
}

//! Short cuts for input that is in order already, nearly so, or reversed.

use super::RadixKey;
use super::sampler::Sampler;

/// Random keys pass this many probes once in 20,000 tries.
const PROBES: usize = 8;
/// What an insertion costs beyond its moves, counted in moves: a mispredicted branch.
const INSERTION_COST: usize = 12;
/// The moves for each pair that take about half as long as the radix sort.
const MOVES_PER_PAIR: usize = 6;

/// The direction in which a few evenly spread keys all run.
#[derive(Clone, Copy)]
pub(super) enum Trend {
    Rising,
    Falling,
}

impl Trend {
    /// Probes the `len` pairs of `lists`, of which there are at least [`PROBES`].
    #[inline]
    pub(super) fn of<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>], len: usize) -> Option<Self> {
        let mut sampler = Sampler::new(lists, len / PROBES);
        let mut last = sampler.key(0);
        let (mut rises, mut falls) = (false, false);
        for probe in 1..PROBES {
            let key = sampler.key(probe);
            rises |= key > last;
            falls |= key < last;
            last = key;
        }
        match (rises, falls) {
            (true, true) => None,
            (_, false) => Some(Self::Rising),
            (false, true) => Some(Self::Falling),
        }
    }

    /// Sorts `pairs` if they keep to the trend. If not, it gives up after linear time and returns
    /// false; equal keys are then still in their order.
    pub(super) fn try_sort<K: RadixKey, V: Copy>(self, pairs: &mut [(K, V)]) -> bool {
        match self {
            Self::Rising => try_insertion(pairs),
            Self::Falling => try_reversal(pairs),
        }
    }
}

fn try_insertion<K: RadixKey, V: Copy>(pairs: &mut [(K, V)]) -> bool {
    // An advance on the budget, so that a rough start does not end the attempt.
    let advance = pairs.len() / 16;
    let (mut next, mut cost) = (1, 0);
    loop {
        next += leading_run(&pairs[next - 1..], |a, b| a <= b) - 1;
        if next == pairs.len() {
            return true;
        }
        cost += INSERTION_COST + insert_last(&mut pairs[..=next]);
        if cost / MOVES_PER_PAIR > next + advance {
            return false;
        }
        next += 1;
    }
}

fn try_reversal<K: RadixKey, V: Copy>(pairs: &mut [(K, V)]) -> bool {
    let strict = leading_run(pairs, |a, b| a > b);
    let rest = &mut pairs[strict - 1..];
    if leading_run(rest, |a, b| a >= b) < rest.len() {
        return false;
    }
    // Equal keys are reversed twice, and so keep their order.
    rest.chunk_by_mut(|a, b| a.0 == b.0)
        .for_each(<[_]>::reverse);
    pairs.reverse();
    true
}

/// How many pairs at the start of `pairs`, which is not empty, are `ordered` with their neighbour.
#[inline(always)]
pub(super) fn leading_run<K: RadixKey, V>(
    pairs: &[(K, V)],
    ordered: impl Fn(K, K) -> bool,
) -> usize {
    let mut last = pairs[0].0;
    let mut breaks = |pair: &(K, V)| !ordered(core::mem::replace(&mut last, pair.0), pair.0);
    let (blocks, rest) = pairs[1..].as_chunks::<8>();
    let mut run = 1;
    for block in blocks {
        if let Some(offset) = block.iter().position(&mut breaks) {
            return run + offset;
        }
        run += block.len();
    }
    run + rest.iter().position(breaks).unwrap_or(rest.len())
}

pub(super) fn insertion_sort<K: RadixKey, V: Copy>(pairs: &mut [(K, V)]) {
    for last in 1..pairs.len() {
        insert_last(&mut pairs[..=last]);
    }
}

/// Moves the last pair back to its place among the sorted others, and returns how far.
#[inline(always)]
fn insert_last<K: RadixKey, V: Copy>(pairs: &mut [(K, V)]) -> usize {
    let last = pairs.len() - 1;
    let pair = pairs[last];
    let mut hole = last;
    while hole > 0 && pair.0 < pairs[hole - 1].0 {
        pairs[hole] = pairs[hole - 1];
        hole -= 1;
    }
    pairs[hole] = pair;
    last - hole
}

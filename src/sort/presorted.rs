//! Sorts input that is in order already, nearly in order, or reversed.

use super::RadixKey;
use super::sampler::Probes;

/// What an insertion costs beyond its moves, counted in moves: a mispredicted branch.
const INSERTION_COST: usize = 12;
/// The moves for each pair that take about half as long as the radix sort.
const MOVES_PER_PAIR: usize = 6;

/// The direction in which all the probes go.
#[derive(Clone, Copy)]
pub(super) enum Trend {
    Rising,
    Falling,
}

impl Trend {
    #[inline]
    pub(super) fn of(probes: &Probes) -> Option<Self> {
        let (mut rises, mut falls) = (false, false);
        for two in probes.windows(2) {
            rises |= two[1] > two[0];
            falls |= two[1] < two[0];
        }
        match (rises, falls) {
            (true, true) => None,
            (_, false) => Some(Self::Rising),
            (false, true) => Some(Self::Falling),
        }
    }

    /// Sorts `pairs` if they follow the trend. If not, it gives up after linear time and returns
    /// false; equal keys are then still in their order.
    pub(super) fn try_sort<K: RadixKey, V: Copy>(self, pairs: &mut [(K, V)]) -> bool {
        match self {
            Self::Rising => try_insertion(pairs),
            Self::Falling => try_reversal(pairs),
        }
    }
}

/// An insertion sort with a budget of moves, to which each pair that is passed adds.
fn try_insertion<K: RadixKey, V: Copy>(pairs: &mut [(K, V)]) -> bool {
    // The budget does not start at zero, so that disorder at the very start does not end the
    // attempt.
    let (mut next, mut budget) = (1, pairs.len() / 16 * MOVES_PER_PAIR);
    let far = (pairs.len() / 16).max(256);
    loop {
        let passed = run_length(&pairs[next - 1..], |a, b| a <= b);
        next += passed;
        if next > pairs.len() {
            return true;
        }
        // Moving a pair back this far takes long, and merging does better with such input.
        if next > far && pairs[next - 1].0 < pairs[next - 1 - far].0 {
            return false;
        }
        // It is capped, so that little time is lost if a long sorted start is followed by disorder.
        let earned = passed.saturating_mul(MOVES_PER_PAIR);
        budget = budget.saturating_add(earned).min(pairs.len().max(1024));
        let cost = INSERTION_COST + insert_last(&mut pairs[..next]);
        if cost > budget {
            return false;
        }
        budget -= cost;
    }
}

fn try_reversal<K: RadixKey, V: Copy>(pairs: &mut [(K, V)]) -> bool {
    let without_ties = run_length(pairs, |a, b| a > b);
    let rest = &mut pairs[without_ties - 1..];
    if run_length(rest, |a, b| a >= b) < rest.len() {
        return false;
    }
    // Equal keys are reversed twice, and so keep their order.
    (rest.chunk_by_mut(|a, b| a.0 == b.0)).for_each(<[_]>::reverse);
    pairs.reverse();
    true
}

/// How many pairs at the start of `pairs`, which is not empty, are `ordered` with their neighbour.
#[inline(always)]
pub(super) fn run_length<K: RadixKey, V>(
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

//! Splits pairs into buckets, most significant digit first, until they are small enough for a leaf.

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ops::Range;

use super::curve::{Coarse, Curve, MAX_BUCKETS};
use super::fields::{Fields, varying_bits};
use super::kernel::{Cpu, MAX_LEAF};
use super::room::{Noted, Room, Source};
use super::scatter::distribute;
use super::{RadixKey, leaf};

/// Neighbouring buckets are joined up to this size, where a leaf costs least for each pair.
const BEST_LEAF: usize = 256;
/// A whole input is one leaf up to this size. Beyond it, the bits that a leaf has for the key are too
/// few for a mix of layouts, and a split that separates them is quicker than breaking the ties.
pub(super) const MAX_UNSPLIT: usize = 512;
/// From this many pairs on, fitting a curve pays.
const MIN_CURVE: usize = 4096;
/// A bucket this large is kept apart from a neighbour that differs from it [`FAR_BITS`] higher up
/// than its own keys do.
const TELLING_BUCKET: usize = 32;
const FAR_BITS: u32 = 12;
const MIN_DIGIT_BITS: u32 = 4;
const MAX_DIGIT_BITS: u32 = 8;

/// Room for the bucket ends of a first pass.
pub(super) type Table = [MaybeUninit<usize>; MAX_BUCKETS];

/// Moves the pairs of `lists` into the buckets of their first digit.
///
/// Returns the filled target and the end of each bucket.
#[inline(never)]
pub(super) fn first_pass<'a, 't, K: RadixKey, V: Copy>(
    cpu: Cpu,
    lists: &mut [impl Source<(K, V)>],
    target: Room<'a, (K, V)>,
    table: &'t mut Table,
) -> (&'a mut [(K, V)], &'t [usize]) {
    if target.len() >= MIN_CURVE {
        let curve = Curve::fit(lists, target.len());
        if cfg!(not(target_arch = "x86_64")) && cpu.prefers_coarse() {
            return distribute(cpu, lists, &Coarse::new(&curve), target, table);
        }
        return distribute(cpu, lists, &curve, target, table);
    }
    let lists_pairs = || lists.iter().map(AsRef::as_ref);
    let varying = lists_pairs().find_map(<[_]>::first).map_or(0, |first| {
        lists_pairs().fold(0, |all, list| all | varying_bits(list, first.0))
    });
    distribute(cpu, lists, &digit(varying, target.len()), target, table)
}

/// A digit of the top `varying` bits, wide enough to cut `len` even keys into parts of a leaf.
fn digit(varying: u64, len: usize) -> Fields<3> {
    let bits = (len / (BEST_LEAF / 8)).max(1).ilog2();
    Fields::new(varying, bits.clamp(MIN_DIGIT_BITS, MAX_DIGIT_BITS))
}

/// Walks through buckets, and joins small neighbours so that they fill a leaf.
struct Groups<'a> {
    /// The position of the first pair, in the terms of `ends`.
    start: usize,
    /// The ends of the buckets still to come.
    ends: &'a [usize],
    from: usize,
}

impl<'a> Groups<'a> {
    fn new(start: usize, ends: &'a [usize]) -> Self {
        Self {
            start,
            ends,
            from: 0,
        }
    }

    /// The next group's range within `pairs`, which holds all the buckets.
    fn next<K: RadixKey, V>(&mut self, pairs: &[(K, V)]) -> Option<Range<usize>> {
        let from = self.from;
        let first = pairs.get(from)?.0.into();
        let shared_bits = |a: u64, b: K| (a ^ b.into()).leading_zeros();
        let (mut to, mut tightest) = (from, 0);
        while let Some((&end, rest)) = self.ends.split_first() {
            let bucket = &pairs[to..end - self.start];
            if let [a, .., b] = bucket
                && bucket.len() >= TELLING_BUCKET
            {
                tightest = shared_bits(a.0.into(), b.0).max(tightest);
            }
            // A far neighbour, such as another view, has other fields. Those would crowd the bits
            // that matter here out of the leaf's words.
            let is_far = bucket
                .first()
                .is_some_and(|pair| shared_bits(first, pair.0) + FAR_BITS < tightest);
            if to > from && (is_far || to + bucket.len() - from > BEST_LEAF) {
                break;
            }
            (to, self.ends) = (to + bucket.len(), rest);
        }
        self.from = to;
        Some(from..to)
    }
}

/// Sorts buckets, and holds the memory that their pairs are moved aside to meanwhile.
pub(super) struct Finisher<'a, K, V> {
    pub(super) cpu: Cpu,
    /// Takes any bucket that fits, and must take any leaf.
    pub(super) room: Room<'a, (K, V)>,
    /// Together have the capacity for any bucket that `room` does not take.
    pub(super) lists: &'a mut [Vec<(K, V)>],
}

impl<K: RadixKey, V: Copy> Finisher<'_, K, V> {
    /// Sorts each bucket of `pairs`. They run from `start` to each of `ends`.
    pub(super) fn sort_buckets(&mut self, pairs: &mut [(K, V)], start: usize, ends: &[usize]) {
        let mut groups = Groups::new(start, ends);
        while let Some(group) = groups.next(pairs) {
            self.sort(&mut pairs[group]);
        }
    }

    /// Sorts `pairs` in place.
    pub(super) fn sort(&mut self, pairs: &mut [(K, V)]) {
        if pairs.len() <= MAX_LEAF {
            leaf::sort(self.cpu, pairs, &mut self.room);
        } else {
            self.split_and_sort(pairs);
        }
    }

    /// Each level uses up at least [`MIN_DIGIT_BITS`] of the key, which bounds the recursion.
    #[inline(never)]
    fn split_and_sort(&mut self, pairs: &mut [(K, V)]) {
        let varying = varying_bits(pairs, pairs[0].0);
        if varying == 0 {
            return;
        }
        let digit = digit(varying, pairs.len());
        let mut table = [MaybeUninit::uninit(); 1 << MAX_DIGIT_BITS];
        let (pairs, ends) = if pairs.len() <= self.room.len() {
            distribute(
                self.cpu,
                &mut [Noted(self.room.hold(pairs), &mut [])],
                &digit,
                Room::over(pairs),
                &mut table,
            )
        } else {
            distribute(
                self.cpu,
                spill(pairs, self.lists),
                &digit,
                Room::over(pairs),
                &mut table,
            )
        };
        if digit.left_out() != 0 {
            self.sort_buckets(pairs, 0, ends);
        }
    }
}

/// Copies `pairs` over the first of `lists`, within their capacity, and returns those.
fn spill<'l, T: Copy>(mut pairs: &[T], lists: &'l mut [Vec<T>]) -> &'l mut [Vec<T>] {
    let mut used = 0;
    while !pairs.is_empty() {
        let list = &mut lists[used];
        let (piece, rest) = pairs.split_at(list.capacity().min(pairs.len()));
        list.clear();
        list.extend_from_slice(piece);
        (pairs, used) = (rest, used + 1);
    }
    &mut lists[..used]
}

/// Sorts the buckets of `source`, which run from `start` to each of `ends`, into `sorted`.
pub(super) fn sort_buckets_into<K: RadixKey, V: Copy>(
    cpu: Cpu,
    source: &mut [(K, V)],
    sorted: &mut [(K, V)],
    start: usize,
    ends: &[usize],
) {
    let mut groups = Groups::new(start, ends);
    while let Some(group) = groups.next(source) {
        let (source, sorted) = (&mut source[group.clone()], &mut sorted[group]);
        if source.len() <= MAX_LEAF {
            leaf::sort_into(cpu, source, sorted);
        } else {
            split_into(cpu, source, sorted);
        }
    }
}

/// Sorts `source`, which serves as scratch, into `sorted`.
#[inline(never)]
fn split_into<K: RadixKey, V: Copy>(cpu: Cpu, source: &mut [(K, V)], sorted: &mut [(K, V)]) {
    let varying = varying_bits(source, source[0].0);
    if varying == 0 {
        return sorted.copy_from_slice(source);
    }
    let digit = digit(varying, source.len());
    let mut table = [MaybeUninit::uninit(); 1 << MAX_DIGIT_BITS];
    let (sorted, ends) = distribute(
        cpu,
        &mut [Noted(source, &mut [])],
        &digit,
        Room::over(sorted),
        &mut table,
    );
    if digit.left_out() != 0 {
        let room = Room::over(source);
        Finisher {
            cpu,
            room,
            lists: &mut [],
        }
        .sort_buckets(sorted, 0, ends);
    }
}

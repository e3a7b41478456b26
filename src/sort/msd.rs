//! Splits pairs into buckets, most significant digit first, until they are small enough for a leaf.

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ops::Range;

use super::curve::{Coarse, Curve, MAX_BUCKETS};
use super::fields::{Fields, varying_bits};
use super::kernel::{Cpu, MAX_LEAF};
use super::lsd::LsdPlan;
use super::passes::MAX_PASSES;
use super::room::{Noted, PairRoom, Source, lend_as};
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
/// Each level of the recursion has a table of this many bits on the stack.
const MAX_DIGIT_BITS: u32 = 6;

/// The most buckets of a first pass whose ends are kept on the stack.
const STACK_BUCKETS: usize = 1152;
/// More pairs than this have use for more buckets.
const MAX_STACK_PAIRS: usize = 1 << 17;

/// How many slots of scratch to provide for `len` pairs. Those beyond `len` hold the ends of the
/// first buckets, where a small stack could not. Without them the sort is only slower.
pub(crate) fn room_for<T>(len: usize) -> usize {
    let table = size_of::<[usize; MAX_BUCKETS + 1]>().div_ceil(size_of::<T>());
    len.saturating_add(if len > MAX_STACK_PAIRS { table } else { 0 })
}

/// Room on the stack for the bucket ends of a first pass.
pub(super) struct Ends([MaybeUninit<usize>; STACK_BUCKETS]);

impl Ends {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; _])
    }
}

/// Moves the `len` pairs of `lists` into the buckets of their first digit, at the start of `scratch`.
///
/// Returns those pairs and the end of each bucket.
#[inline(never)]
pub(super) fn first_pass<'a, K: RadixKey, V: Copy>(
    cpu: Cpu,
    lists: &mut [impl Source<(K, V)>],
    len: usize,
    scratch: &'a mut [MaybeUninit<(K, V)>],
    Ends(on_stack): &'a mut Ends,
) -> (&'a mut [(K, V)], &'a [usize]) {
    let (target, beyond) = scratch.split_at_mut(len);
    let table = lend_as(beyond).get_mut(..MAX_BUCKETS).unwrap_or(on_stack);
    let target = PairRoom::fresh(target);
    if len >= MIN_CURVE {
        let curve = Curve::fit(lists, len, table.len());
        if cfg!(not(target_arch = "x86_64")) && cpu.prefers_coarse() {
            return distribute(cpu, lists, &Coarse::new(&curve), target, table);
        }
        return distribute(cpu, lists, &curve, target, table);
    }
    let digit = digit(varying_bits(lists), len);
    distribute(cpu, lists, &digit, target, table)
}

/// A digit of the top `varying` bits, wide enough to cut `len` even keys into parts of a leaf.
fn digit(varying: u64, len: usize) -> Fields<3> {
    let bits = (len / (BEST_LEAF / 8)).max(1).ilog2();
    Fields::new(varying, bits.clamp(MIN_DIGIT_BITS, MAX_DIGIT_BITS))
}

/// Walks through buckets, and joins small neighbours so that they fill a leaf.
struct LeafGroups<'a> {
    /// The position of the first pair, in the terms of `ends`.
    start: usize,
    /// The ends of the buckets still to come.
    ends: &'a [usize],
    from: usize,
}

impl<'a> LeafGroups<'a> {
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
    /// Takes any bucket that fits, and must take [`MAX_UNSPLIT`] pairs, or all there are.
    pub(super) room: PairRoom<'a, (K, V)>,
    /// Together have the capacity for any bucket that `room` does not take.
    pub(super) lists: &'a mut [Vec<(K, V)>],
}

impl<K: RadixKey, V: Copy> Finisher<'_, K, V> {
    /// Sorts each bucket of `pairs`. They run from `start` to each of `ends`.
    pub(super) fn sort_buckets(&mut self, pairs: &mut [(K, V)], start: usize, ends: &[usize]) {
        let mut groups = LeafGroups::new(start, ends);
        while let Some(group) = groups.next(pairs) {
            self.sort(&mut pairs[group]);
        }
    }

    /// Sorts `pairs` in place.
    pub(super) fn sort(&mut self, pairs: &mut [(K, V)]) {
        let cpu = self.cpu;
        match self.room_for(pairs.len()) {
            Some(mut room) if pairs.len() <= MAX_LEAF => leaf::sort(cpu, pairs, &mut room),
            _ => self.split_and_sort(pairs),
        }
    }

    /// Room for `len` pairs in one piece, if there is any.
    #[inline(always)]
    fn room_for(&mut self, len: usize) -> Option<PairRoom<'_, (K, V)>> {
        self.room.first(len).or_else(|| {
            let list = self.lists.iter_mut().find(|list| list.capacity() >= len)?;
            list.clear();
            Some(PairRoom::fresh(&mut list.spare_capacity_mut()[..len]))
        })
    }

    /// Each level uses up at least [`MIN_DIGIT_BITS`] of the key, which bounds the recursion.
    #[inline(never)]
    fn split_and_sort(&mut self, pairs: &mut [(K, V)]) {
        let varying = varying_bits(&[&*pairs]);
        if varying == 0 {
            return;
        }
        let (cpu, len) = (self.cpu, pairs.len());
        let digit = digit(varying, len);
        let mut table = [MaybeUninit::uninit(); 1 << MAX_DIGIT_BITS];
        let (pairs, ends) = match (
            self.room_for(len),
            LsdPlan::new::<(K, V)>(varying, len, MAX_PASSES),
        ) {
            (Some(room), Some(plan)) => return plan.sort(cpu, pairs, room),
            (Some(mut room), None) => {
                let copy = &mut [Noted(room.hold(pairs), &mut [])];
                distribute(cpu, copy, &digit, PairRoom::over(pairs), &mut table)
            }
            (None, _) => {
                let copy = spill(pairs, self.lists);
                distribute(cpu, copy, &digit, PairRoom::over(pairs), &mut table)
            }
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
    let mut groups = LeafGroups::new(start, ends);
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
    let varying = varying_bits(&[&*source]);
    if varying == 0 {
        return sorted.copy_from_slice(source);
    }
    if let Some(plan) = LsdPlan::new::<(K, V)>(varying, source.len(), MAX_PASSES) {
        return plan.sort_into(cpu, &mut [source], PairRoom::over(sorted));
    }
    let digit = digit(varying, source.len());
    let mut table = [MaybeUninit::uninit(); 1 << MAX_DIGIT_BITS];
    let (sorted, ends) = distribute(
        cpu,
        &mut [Noted(source, &mut [])],
        &digit,
        PairRoom::over(sorted),
        &mut table,
    );
    if digit.left_out() != 0 {
        let room = PairRoom::over(source);
        Finisher {
            cpu,
            room,
            lists: &mut [],
        }
        .sort_buckets(sorted, 0, ends);
    }
}

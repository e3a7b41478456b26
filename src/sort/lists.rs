//! Sorts the lists of several recorders into one, with no memory but theirs.

use alloc::vec::Vec;
use core::iter;
use core::mem::{self, MaybeUninit};

use super::kernel::{Cpu, MAX_LEAF};
use super::leaf;
use super::lsd::{LsdPlan, passes_that_pay};
use super::merge::Runs;
use super::msd::{self, Finisher, MAX_UNSPLIT};
use super::presorted::Trend;
use super::room::{PairRoom, lend_as, split_at_spare};
use super::slice::{self, Landing};
use super::top_bits::TopBits;

/// Moves every entry of `lists` into `out`, in the order a stable sort of their concatenation gives.
///
/// `out` must be empty, with capacity for all entries; then nothing is allocated. The lists are
/// left empty. If only one has entries, it may trade its memory with `out`. `V` should be small:
/// a leaf of entries is kept on the stack.
pub(crate) fn sort_lists<V: Copy>(lists: &mut [Vec<(u64, V)>], out: &mut Vec<(u64, V)>) {
    let cpu = Cpu::best();
    let len = prepare(lists, out);
    if let Some(list) = lists.iter_mut().find(|list| list.len() == len) {
        let (entries, spare) = split_at_spare(list);
        let landing = slice::sort_anywhere(cpu, entries, out.spare_capacity_mut(), lend_as(spare));
        match landing {
            Landing::InPlace => mem::swap(list, out),
            // SAFETY: the sort has filled as many slots.
            Landing::InScratch => unsafe { out.set_len(len) },
        }
        list.clear();
        return;
    }
    if len <= MAX_LEAF {
        sort_few(cpu, lists, out);
    } else if !try_presorted(lists, len, out) {
        let scratch = out.spare_capacity_mut();
        if let Some(top) = TopBits::of(lists, len) {
            // There are several lists, so the entries end in the target.
            let entries = top.sort(cpu, lists, PairRoom::fresh(&mut scratch[..len]));
            leaf::break_ties(entries, top.left_out(), |run| {
                sort_buckets(cpu, lists, run, 0, &[run.len()]);
            });
        } else if let Some(plan) = LsdPlan::of(lists, len, passes_that_pay::<(u64, V)>(cpu, len)) {
            plan.sort_into(cpu, lists, PairRoom::fresh(&mut scratch[..len]));
        } else {
            split_and_sort(cpu, lists, len, scratch);
        }
        // SAFETY: each way has filled as many slots.
        unsafe { out.set_len(len) };
    }
    lists.iter_mut().for_each(Vec::clear);
}

/// Fills `out`, which is empty and has the capacity, with the entries of the `sorted` lists in key
/// order, unless the lists are too many. Among equal keys, an earlier list comes first.
pub(crate) fn try_merge<'a, V: Copy + 'a>(
    sorted: impl Iterator<Item = &'a [(u64, V)]>,
    out: &mut Vec<(u64, V)>,
) -> bool {
    Runs::new(sorted).map(|runs| merge(runs, out)).is_some()
}

fn merge<V: Copy>(runs: Runs<'_, (u64, V)>, out: &mut Vec<(u64, V)>) {
    out.clear();
    let len = runs.merge(out.spare_capacity_mut()).len();
    // SAFETY: the merge has filled as many slots.
    unsafe { out.set_len(len) };
}

/// Makes sure that `out` is empty and can take every entry, and returns their number.
pub(super) fn prepare<T>(lists: &[Vec<T>], out: &mut Vec<T>) -> usize {
    let len = lists.iter().map(Vec::len).sum();
    out.clear();
    out.reserve(len);
    len
}

fn concatenate<T: Copy>(lists: &[Vec<T>], out: &mut Vec<T>) {
    lists.iter().for_each(|list| out.extend_from_slice(list));
}

// Never inlined, to keep its scratch off the stack of larger sorts.
#[inline(never)]
fn sort_few<V: Copy>(cpu: Cpu, lists: &[Vec<(u64, V)>], out: &mut Vec<(u64, V)>) {
    concatenate(lists, out);
    let mut scratch = [const { MaybeUninit::uninit() }; MAX_LEAF];
    slice::sort(cpu, out, &mut scratch, &mut []);
}

/// Fills `out` if the lists are nearly in order, reversed or a few runs, and otherwise leaves it
/// empty.
pub(super) fn try_presorted<V: Copy>(
    lists: &[Vec<(u64, V)>],
    len: usize,
    out: &mut Vec<(u64, V)>,
) -> bool {
    if let Some(trend) = Trend::of(lists, len) {
        concatenate(lists, out);
        if trend.try_sort(out) {
            return true;
        }
        out.clear();
    }
    Runs::find(lists).map(|runs| merge(runs, out)).is_some()
}

// Never inlined, so that small frames do not pay for its stack frame.
#[inline(never)]
fn split_and_sort<V: Copy>(
    cpu: Cpu,
    lists: &mut [Vec<(u64, V)>],
    len: usize,
    scratch: &mut [MaybeUninit<(u64, V)>],
) {
    let mut ends = msd::Ends::new();
    let (buckets, ends) = msd::first_pass(cpu, lists, len, scratch, &mut ends);
    sort_buckets(cpu, lists, buckets, 0, ends);
}

/// Sorts the buckets of `entries`, with the drained `lists` as scratch for the large ones.
pub(super) fn sort_buckets<V: Copy>(
    cpu: Cpu,
    lists: &mut [Vec<(u64, V)>],
    entries: &mut [(u64, V)],
    start: usize,
    ends: &[usize],
) {
    // Where a bucket is split again, the recursion needs a part of the stack.
    let starts = iter::once(&start).chain(ends);
    if starts.zip(ends).all(|(start, end)| end - start <= MAX_LEAF) {
        finish::<V, MAX_LEAF>(cpu, lists, entries, start, ends);
    } else {
        finish::<V, MAX_UNSPLIT>(cpu, lists, entries, start, ends);
    }
}

/// [`sort_buckets`], with `ROOM` for as many entries on the stack.
#[inline(never)]
fn finish<V: Copy, const ROOM: usize>(
    cpu: Cpu,
    lists: &mut [Vec<(u64, V)>],
    entries: &mut [(u64, V)],
    start: usize,
    ends: &[usize],
) {
    let mut leaf = [const { MaybeUninit::uninit() }; ROOM];
    Finisher {
        cpu,
        room: PairRoom::fresh(&mut leaf),
        lists,
    }
    .sort_buckets(entries, start, ends);
}

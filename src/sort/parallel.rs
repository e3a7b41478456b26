//! The sort on rayon's threads: they share the first pass, then take buckets of their own.

use alloc::vec::Vec;
use core::cell::Cell;
use core::mem::{self, MaybeUninit};

use super::curve::{Curve, MAX_BUCKETS};
use super::kernel::Cpu;
use super::lsd::LsdPlan;
use super::msd::{self, Finisher};
use super::par_scatter::{MAX_PARTS, par_distribute};
use super::room::{Notes, PairRoom, lend_as, split_at_spare};
use super::{RadixKey, lists, slice};

/// Below this many pairs, waking other threads costs more than they save.
const MIN_PARALLEL: usize = 1 << 18;
/// Buckets are handed out in tasks of about this many pairs.
const TASK: usize = 1 << 13;
/// The work that the threads share, in passes of a [`LsdPlan`], which runs on one.
const COST_IN_PASSES: usize = 5;

type CursorTable = [MaybeUninit<usize>; MAX_PARTS * MAX_BUCKETS];

/// Whether threads speed up sorting `len` pairs.
pub(crate) fn pays(len: usize) -> bool {
    len >= MIN_PARALLEL && rayon::current_num_threads() > 1
}

std::thread_local! {
    /// Whether this thread has a [`CursorTable`] on its stack.
    static LEADING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a thread of the pool, so that its several steps cost one hand-over and not one each.
///
/// A thread that waits for its helpers steals other jobs, which may be whole sorts. Those get no
/// table and must not wait in their turn, or the stack would grow with each. They lose little: that
/// there was a sort to steal shows that the pool has work to spare.
#[inline(never)]
fn in_pool(work: impl FnOnce(Option<&mut CursorTable>) + Send) {
    rayon::scope(|_| {
        if LEADING.get() {
            work(None);
        } else {
            lead(work);
        }
    });
}

#[inline(never)]
fn lead(work: impl FnOnce(Option<&mut CursorTable>)) {
    struct Leading;

    impl Drop for Leading {
        fn drop(&mut self) {
            LEADING.set(false);
        }
    }

    LEADING.set(true);
    let _leading = Leading;
    work(Some(&mut [MaybeUninit::uninit(); _]));
}

/// Sorts `pairs`. `scratch` is at least as long.
pub(super) fn sort<K: RadixKey, V: Copy + Send + Sync>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
    notes: &mut Notes,
) {
    let len = pairs.len();
    if slice::try_presorted(pairs, scratch) {
        return;
    }
    if let Some(plan) = LsdPlan::of(
        &[&*pairs],
        len,
        COST_IN_PASSES / rayon::current_num_threads(),
    ) {
        return plan.sort(cpu, pairs, PairRoom::fresh(&mut scratch[..len]));
    }
    in_pool(|table| {
        let Some(table) = table else {
            slice::sort(cpu, pairs, scratch, notes);
            return;
        };
        let (lists, room) = ([&*pairs], PairRoom::fresh(&mut scratch[..len]));
        let curve = Curve::fit(&lists, len, MAX_BUCKETS);
        let (entries, ends) = par_distribute(cpu, &lists, notes, &curve, room, table);
        Buckets {
            entries,
            start: 0,
            ends,
        }
        .share_out(pairs, &|buckets, sorted| {
            msd::sort_buckets_into(cpu, buckets.entries, sorted, buckets.start, buckets.ends);
        });
    });
}

/// [`sort_lists`](lists::sort_lists) on rayon's threads, with the identical result.
pub(crate) fn par_sort_lists<V: Copy + Send + Sync>(
    lists: &mut [Vec<(u64, V)>],
    out: &mut Vec<(u64, V)>,
) {
    let len = lists::prepare(lists, out);
    if !pays(len) {
        lists::sort_lists(lists, out);
        return;
    }
    let cpu = Cpu::best();
    if let Some(list) = lists.iter_mut().find(|list| list.len() == len) {
        let (entries, spare) = split_at_spare(list);
        sort(cpu, entries, out.spare_capacity_mut(), lend_as(spare));
        return mem::swap(list, out);
    }
    if !lists::try_presorted(lists, len, out) {
        in_pool(|table| {
            let Some(table) = table else {
                lists::sort_lists(lists, out);
                return;
            };
            let room = PairRoom::fresh(&mut out.spare_capacity_mut()[..len]);
            let curve = Curve::fit(lists, len, MAX_BUCKETS);
            let (entries, ends) = par_distribute(cpu, lists, &mut [], &curve, room, table);
            Buckets {
                entries,
                start: 0,
                ends,
            }
            .sort_beside(cpu, lists, 0);
            // SAFETY: `entries` was the first `len` entries of `out`, initialised.
            unsafe { out.set_len(len) };
        });
    }
    lists.iter_mut().for_each(Vec::clear);
}

/// Neighbouring buckets. `start` and `ends` are positions in the whole input.
struct Buckets<'a, T> {
    entries: &'a mut [T],
    start: usize,
    ends: &'a [usize],
}

impl<T: Send> Buckets<'_, T> {
    /// The first `count` buckets, and the others.
    fn split(self, count: usize) -> (Self, Self) {
        let (first_ends, ends) = self.ends.split_at(count);
        let start = first_ends.last().copied().unwrap_or(self.start);
        let (first, entries) = self.entries.split_at_mut(start - self.start);
        (
            Self {
                entries: first,
                start: self.start,
                ends: first_ends,
            },
            Self {
                entries,
                start,
                ends,
            },
        )
    }

    /// How many buckets end at or before `position`.
    fn before(&self, position: usize) -> usize {
        self.ends.partition_point(|&end| end <= position)
    }

    /// Calls `task` in parallel on runs of buckets, each with its own stretch of `beside`.
    fn share_out(self, beside: &mut [T], task: &(impl Fn(Self, &mut [T]) + Sync)) {
        if self.entries.len() <= TASK || self.ends.len() == 1 {
            return task(self, beside);
        }
        let half = self.before(self.start + self.entries.len() / 2).max(1);
        let (left, right) = self.split(half);
        let (left_beside, right_beside) = beside.split_at_mut(left.entries.len());
        rayon::join(
            || left.share_out(left_beside, task),
            || right.share_out(right_beside, task),
        );
    }
}

impl<V: Copy + Send> Buckets<'_, (u64, V)> {
    /// Sorts the buckets in place. The drained `lists` held the positions from `first` on, which
    /// include the buckets', so each bucket finds scratch where its positions were.
    fn sort_beside(self, cpu: Cpu, lists: &mut [Vec<(u64, V)>], first: usize) {
        if self.entries.is_empty() {
            return;
        }
        if let [list] = lists {
            let scratch = &mut list[self.start - first..][..self.entries.len()];
            return self.share_out(scratch, &|buckets, scratch| {
                let mut finisher = Finisher {
                    cpu,
                    room: PairRoom::over(scratch),
                    lists: &mut [],
                };
                finisher.sort_buckets(buckets.entries, buckets.start, buckets.ends);
            });
        }
        let (left_lists, right_lists) = lists.split_at_mut(lists.len() / 2);
        let border = first + left_lists.iter().map(Vec::len).sum::<usize>();
        let count = self.before(border);
        let (left, rest) = self.split(count);
        let straddles = rest.start < border && !rest.ends.is_empty();
        let (middle, right) = rest.split(usize::from(straddles));
        rayon::join(
            || left.sort_beside(cpu, left_lists, first),
            || right.sort_beside(cpu, right_lists, border),
        );
        lists::sort_buckets(cpu, lists, middle.entries, middle.start, middle.ends);
    }
}

//! The sort on rayon's threads: they share the first pass, then take buckets of their own.

use core::cell::Cell;
use core::mem::MaybeUninit;

use super::RadixKey;
use super::driver::{self, SortedIn, sort_buckets_in_place, sort_buckets_into};
use super::kernel::Cpu;
use super::list::{List, SliceList, total_len};
use super::msd::{self, MAX_BUCKETS, MAX_PARTS, STACK_BUCKETS};
use super::slots::Slots;
use super::strategy::Job;

/// Below this many pairs, waking other threads costs more than they save.
const MIN_PARALLEL: usize = 1 << 18;
/// Buckets are handed out in tasks of about this many pairs.
const TASK_PAIRS: usize = 1 << 13;

std::thread_local! {
    /// Whether a parallel sort is under way further up this thread's stack.
    static IS_SORTING: Cell<bool> = const { Cell::new(false) };
}

/// Clears [`IS_SORTING`], even after a panic.
struct SortingGuard;

impl Drop for SortingGuard {
    fn drop(&mut self) {
        IS_SORTING.set(false);
    }
}

/// [`driver::sort`] with the help of the current pool.
pub(super) fn sort<K: RadixKey, V: Copy + Send + Sync, L: List<(K, V)> + Send + Sync>(
    cpu: Cpu,
    lists: &mut [L],
    scratch: &mut [MaybeUninit<(K, V)>],
) -> SortedIn {
    let len = total_len(lists);
    if len < MIN_PARALLEL || rayon::current_num_threads() == 1 {
        return driver::sort(cpu, lists, scratch);
    }
    let job = Job {
        threads: rayon::current_num_threads(),
        ..Job::new(cpu)
    };
    let target = Slots::uninit(&mut scratch[..len]);
    driver::sort_with_msd(job, lists, target, |lists, target| {
        // Moving to a thread of the pool costs one hand-over, where each step would cost its own.
        rayon::scope(|_| {
            // A thread that waits for its helpers steals other jobs, which may be whole sorts.
            // Those must not wait in their turn, or the stack would grow with each. They lose
            // little: that there was a sort to steal shows that the pool has work to spare.
            if IS_SORTING.replace(true) {
                return driver::sort_by_msd::<K, V, STACK_BUCKETS>(job, lists, target, &mut []);
            }
            let _guard = SortingGuard;
            sort_by_msd(job, lists, target)
        })
    })
}

// Never inlined, to keep its table off the stack of a stolen sort.
#[inline(never)]
fn sort_by_msd<K: RadixKey, V: Copy + Send + Sync>(
    job: Job,
    lists: &mut [impl List<(K, V)> + Send + Sync],
    target: Slots<'_, (K, V)>,
) -> SortedIn {
    let mut table = [MaybeUninit::uninit(); MAX_PARTS * MAX_BUCKETS];
    let (pairs, ends) = msd::par_split(job.cpu, lists, target, &mut table);
    let (start, job) = (0, job.part());
    let buckets = Buckets { pairs, start, ends };
    if let [list] = lists {
        buckets.for_each_task(list.as_mut(), &|buckets, sorted| {
            sort_buckets_into(job, buckets.pairs, buckets.start, buckets.ends, sorted);
        });
        return SortedIn::List;
    }
    buckets.sort_in_place(job, lists, 0);
    SortedIn::Target
}

/// Neighbouring buckets. `start` and `ends` are positions in the whole input.
struct Buckets<'a, T> {
    pairs: &'a mut [T],
    start: usize,
    ends: &'a [usize],
}

impl<T: Send> Buckets<'_, T> {
    /// The first `count` buckets, and the others.
    fn split(self, count: usize) -> (Self, Self) {
        let (first_ends, ends) = self.ends.split_at(count);
        let start = first_ends.last().copied().unwrap_or(self.start);
        let (first, pairs) = self.pairs.split_at_mut(start - self.start);
        let part = |pairs, start, ends| Self { pairs, start, ends };
        (
            part(first, self.start, first_ends),
            part(pairs, start, ends),
        )
    }

    /// How many buckets end at or before `position`.
    fn count_before(&self, position: usize) -> usize {
        self.ends.partition_point(|&end| end <= position)
    }

    /// Calls `task` in parallel on groups of buckets, each with the same range of `other`.
    fn for_each_task(self, other: &mut [T], task: &(impl Fn(Self, &mut [T]) + Sync)) {
        if self.pairs.len() <= TASK_PAIRS || self.ends.len() == 1 {
            return task(self, other);
        }
        let half = self.count_before(self.start + self.pairs.len() / 2).max(1);
        let (left, right) = self.split(half);
        let (left_other, right_other) = other.split_at_mut(left.pairs.len());
        rayon::join(
            || left.for_each_task(left_other, task),
            || right.for_each_task(right_other, task),
        );
    }
}

impl<K: RadixKey, V: Copy + Send> Buckets<'_, (K, V)> {
    /// Sorts the buckets in place. The `lists` held the positions from `first` on, which include
    /// the buckets', so each bucket finds scratch memory of its own where its positions were.
    fn sort_in_place(self, job: Job, lists: &mut [impl List<(K, V)> + Send], first: usize) {
        if self.pairs.is_empty() {
            return;
        }
        if let [list] = lists {
            let scratch = &mut list.as_mut()[self.start - first..][..self.pairs.len()];
            return self.for_each_task(scratch, &|buckets, scratch| {
                let scratch = &mut [SliceList::new(scratch, &mut [])];
                sort_buckets_in_place(job, buckets.pairs, buckets.start, buckets.ends, scratch);
            });
        }
        let (left_lists, right_lists) = lists.split_at_mut(lists.len() / 2);
        let border = first + total_len(left_lists);
        let count = self.count_before(border);
        let (left, rest) = self.split(count);
        let straddles = rest.start < border && !rest.ends.is_empty();
        let (middle, right) = rest.split(usize::from(straddles));
        rayon::join(
            || left.sort_in_place(job, left_lists, first),
            || right.sort_in_place(job, right_lists, border),
        );
        // A bucket that lies across the border needs scratch memory from both sides.
        sort_buckets_in_place(job, middle.pairs, middle.start, middle.ends, lists);
    }
}

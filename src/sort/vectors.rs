//! What a command buffer calls: sorting its recorders' vectors into one, with no memory but theirs.

use alloc::vec::Vec;
use core::mem::{self, MaybeUninit};
use core::slice;

use super::driver::{self, SortedIn};
use super::kernel::Cpu;
use super::list::total_len;
use super::merge::Runs;
use super::slots::Slots;

/// Moves every entry of `lists` into `out`, in the order a stable sort of their concatenation
/// gives.
///
/// If `out` has the capacity for all entries, nothing is allocated. The lists are left empty. If
/// only one has entries, it may swap its memory with `out`.
pub(crate) fn sort_lists<V: Copy>(lists: &mut [Vec<(u64, V)>], out: &mut Vec<(u64, V)>) {
    sort_lists_with(lists, out, driver::sort);
}

/// [`sort_lists`] on rayon's threads, with the identical result.
#[cfg(feature = "rayon")]
pub(crate) fn par_sort_lists<V: Copy + Send + Sync>(
    lists: &mut [Vec<(u64, V)>],
    out: &mut Vec<(u64, V)>,
) {
    sort_lists_with(lists, out, super::parallel::sort);
}

fn sort_lists_with<T>(
    mut lists: &mut [Vec<T>],
    out: &mut Vec<T>,
    sort: impl FnOnce(Cpu, &mut [Vec<T>], &mut [MaybeUninit<T>]) -> SortedIn,
) {
    const {
        assert!(
            size_of::<T>() <= 16,
            "a leaf of entries is kept on the stack"
        )
    };
    let len = total_len(lists);
    out.clear();
    out.reserve(len);
    if let Some(only) = lists.iter().position(|list| list.len() == len) {
        lists = slice::from_mut(&mut lists[only]);
    }
    match sort(Cpu::best(), lists, out.spare_capacity_mut()) {
        SortedIn::List => mem::swap(&mut lists[0], out),
        // SAFETY: the sort has filled as many slots.
        SortedIn::Target => unsafe { out.set_len(len) },
    }
    lists.iter_mut().for_each(Vec::clear);
}

/// Fills `out`, which has the capacity, with the entries of the `sorted` lists in key order. Among
/// equal keys, an earlier list comes first. Returns false if the lists are too many.
pub(crate) fn try_merge<'a, V: Copy + 'a>(
    sorted: impl Iterator<Item = &'a [(u64, V)]> + Clone,
    out: &mut Vec<(u64, V)>,
) -> bool {
    let Some(runs) = Runs::new(sorted.clone()) else {
        return false;
    };
    let len = sorted.map(<[_]>::len).sum();
    out.clear();
    runs.merge(Slots::uninit(&mut out.spare_capacity_mut()[..len]));
    // SAFETY: the merge has filled as many slots.
    unsafe { out.set_len(len) };
    true
}

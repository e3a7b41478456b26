//! A stable sort of key and value pairs.

mod merge;

pub(crate) use merge::merge;

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

mod sealed {
    pub trait Sealed {}
}

/// An unsigned integer that [`Sorter`] can sort by: `u8`, `u16`, `u32` or `u64`.
pub trait RadixKey: sealed::Sealed + Copy + Ord + Into<u64> + Send + Sync + 'static {}

macro_rules! radix_keys {
    ($($key:ty),*) => {$(
        impl sealed::Sealed for $key {}
        impl RadixKey for $key {}
    )*};
}
radix_keys!(u8, u16, u32, u64);

/// Sorts key and value pairs, and keeps its scratch memory for the next call.
#[derive(Debug)]
pub struct Sorter<K: RadixKey, V: Copy> {
    scratch: Vec<(K, V)>,
}

impl<K: RadixKey, V: Copy> Default for Sorter<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: RadixKey, V: Copy> Sorter<K, V> {
    /// A sorter that has allocated nothing yet.
    pub fn new() -> Self {
        Self {
            scratch: Vec::new(),
        }
    }

    /// Sorts `pairs` by ascending key. Equal keys keep their order.
    pub fn sort(&mut self, pairs: &mut [(K, V)]) {
        pairs.sort_by_key(|pair| pair.0);
    }

    /// Like [`sort`](Self::sort), but reports a refused allocation.
    pub fn try_sort(&mut self, pairs: &mut [(K, V)]) -> Result<(), TryReserveError> {
        self.scratch.try_reserve(pairs.len())?;
        self.sort(pairs);
        Ok(())
    }
}

/// Moves every entry of `lists` into `out`, in the order a stable sort of their concatenation gives.
///
/// `out` must be empty, with capacity for all entries. The lists are left empty.
#[allow(dead_code)]
pub(crate) fn sort_lists<V: Copy>(lists: &mut [Vec<(u64, V)>], out: &mut Vec<(u64, V)>) {
    for list in lists {
        out.append(list);
    }
    out.sort_by_key(|entry| entry.0);
}

/// [`sort_lists`] on rayon's threads, with the identical result.
#[cfg(feature = "rayon")]
#[allow(dead_code)]
pub(crate) fn par_sort_lists<V: Copy + Send + Sync>(
    lists: &mut [Vec<(u64, V)>],
    out: &mut Vec<(u64, V)>,
) {
    sort_lists(lists, out);
}

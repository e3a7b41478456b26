//! The sort on its own, for the user's pairs.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::fmt;
use core::mem::MaybeUninit;

use super::driver::{self, SortedIn};
use super::kernel::{Cpu, Kernel};
use super::list::SliceList;
use super::slots::assume_init;
use super::{RadixKey, scratch_len};

/// Sorts pairs of a key and a value, and keeps its scratch memory for the next call.
///
/// The sort is stable and ascending. Its scratch is a pair and two bytes for each pair, and 32 KiB
/// for large inputs, so once it has seen its largest input it allocates nothing. Values move with
/// their keys: keep them small, such as an index.
///
/// ```
/// use command_buffer::sort::Sorter;
///
/// let mut sorter = Sorter::new();
/// let mut pairs = [(30_u64, 'a'), (10, 'b'), (30, 'c'), (20, 'd')];
/// sorter.sort(&mut pairs);
/// assert_eq!(pairs, [(10, 'b'), (20, 'd'), (30, 'a'), (30, 'c')]);
/// ```
pub struct Sorter<K: RadixKey, V: Copy> {
    // Both are always empty: only their capacity is used.
    scratch: Vec<(K, V)>,
    cache: Vec<u16>,
    cpu: Cpu,
}

impl<K: RadixKey, V: Copy> Sorter<K, V> {
    /// A sorter with the best kernel that this CPU runs. It has allocated nothing yet.
    pub fn new() -> Self {
        Self {
            scratch: Vec::new(),
            cache: Vec::new(),
            cpu: Cpu::best(),
        }
    }

    /// A sorter with the given kernel, or `None` if that is not among [`Kernel::available`].
    pub fn with_kernel(kernel: Kernel) -> Option<Self> {
        Cpu::new(kernel).map(|cpu| Self { cpu, ..Self::new() })
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.cpu.kernel()
    }

    /// Sorts `pairs` by ascending key. Equal keys keep their order.
    pub fn sort(&mut self, pairs: &mut [(K, V)]) {
        self.sort_with(pairs, driver::sort);
    }

    /// Like [`sort`](Self::sort), but returns an error if memory runs out.
    ///
    /// # Errors
    ///
    /// If the allocator refuses the scratch memory. `pairs` is then as it was.
    pub fn try_sort(&mut self, pairs: &mut [(K, V)]) -> Result<(), TryReserveError> {
        self.try_reserve(pairs.len())?;
        self.sort(pairs);
        Ok(())
    }

    /// Like [`sort`](Self::sort), with the identical result, on the current rayon pool.
    ///
    /// Fewer than 262,144 pairs gain nothing from threads, and are sorted on the calling one. After
    /// [`try_reserve`](Self::try_reserve), it needs no more scratch memory.
    #[cfg(feature = "rayon")]
    pub fn par_sort(&mut self, pairs: &mut [(K, V)])
    where
        V: Send + Sync,
    {
        self.sort_with(pairs, super::parallel::sort);
    }

    fn sort_with<'a>(
        &'a mut self,
        pairs: &'a mut [(K, V)],
        sort: impl FnOnce(Cpu, &mut [SliceList<'a, (K, V)>], &mut [MaybeUninit<(K, V)>]) -> SortedIn,
    ) {
        let len = pairs.len();
        self.reserve(len);
        let scratch = self.scratch.spare_capacity_mut();
        let mut lists = [SliceList::new(pairs, self.cache.spare_capacity_mut())];
        if sort(self.cpu, &mut lists, scratch) == SortedIn::Target {
            // SAFETY: the sort has filled those slots.
            (lists[0].as_mut()).copy_from_slice(unsafe { assume_init(&scratch[..len]) });
        }
    }

    /// The most pairs that can be sorted without allocating.
    pub fn capacity(&self) -> usize {
        let most = self.scratch.capacity().min(self.cache.capacity());
        // A large input takes some of the scratch for its table of buckets.
        most.min(
            self.scratch
                .capacity()
                .saturating_sub(scratch_len::<(K, V)>(most) - most),
        )
    }

    /// Allocates now what sorting `len` pairs will need.
    ///
    /// # Panics
    ///
    /// If that is more than `isize::MAX` bytes.
    pub fn reserve(&mut self, len: usize) {
        self.scratch.reserve(scratch_len::<(K, V)>(len));
        self.cache.reserve(len);
    }

    /// Like [`reserve`](Self::reserve), but returns an error if memory runs out.
    ///
    /// # Errors
    ///
    /// If the size overflows or the allocator refuses it.
    pub fn try_reserve(&mut self, len: usize) -> Result<(), TryReserveError> {
        self.scratch.try_reserve(scratch_len::<(K, V)>(len))?;
        self.cache.try_reserve(len)
    }

    /// Gives the scratch memory back.
    pub fn shrink_to_fit(&mut self) {
        self.scratch.shrink_to_fit();
        self.cache.shrink_to_fit();
    }
}

impl<K: RadixKey, V: Copy> Default for Sorter<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: RadixKey, V: Copy> fmt::Debug for Sorter<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sorter")
            .field("kernel", &self.kernel())
            .field("capacity", &self.capacity())
            .finish()
    }
}

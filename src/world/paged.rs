//! A list that grows by pages, so that it never copies its items or holds much unused room.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::{Index, IndexMut, Range};

use crate::prefetch::Cache;

pub(super) const PAGE_LEN: usize = 1024;

pub(super) type Page<T> = Box<[T; PAGE_LEN]>;

pub(super) struct Paged<T> {
    pages: Vec<Page<T>>,
}

impl<T: Copy> Paged<T> {
    pub fn new() -> Self {
        Self { pages: Vec::new() }
    }

    /// Makes every index below `len` valid. New items are `blank`.
    #[inline]
    pub fn grow(&mut self, len: usize, blank: T) {
        while self.pages.len() * PAGE_LEN < len {
            let page = vec![blank; PAGE_LEN].into_boxed_slice().try_into();
            self.pages.extend(page.ok());
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        Some(&self.pages.get(index / PAGE_LEN)?[index % PAGE_LEN])
    }

    /// Starts fetching an item, if there is such.
    #[inline]
    pub fn prefetch(&self, index: usize) {
        if let Some(item) = self.get(index) {
            let (start, bytes) = (
                core::ptr::from_ref(item).cast::<u8>(),
                size_of::<T>().min(256),
            );
            Cache::L1.prefetch_lines(start, bytes);
            Cache::L1.prefetch(start.wrapping_add(bytes - 1));
        }
    }

    pub fn pages_mut(&mut self) -> &mut [Page<T>] {
        &mut self.pages
    }

    /// The items of a range, as a slice for each page that it touches.
    #[inline]
    pub fn slices(&self, mut range: Range<usize>) -> impl Iterator<Item = &[T]> {
        core::iter::from_fn(move || {
            let offset = range.start % PAGE_LEN;
            let len = range.len().min(PAGE_LEN - offset);
            let slice = (len > 0).then(|| &self.pages[range.start / PAGE_LEN][offset..][..len]);
            range.start += len;
            slice
        })
    }
}

impl<T> Index<usize> for Paged<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.pages[index / PAGE_LEN][index % PAGE_LEN]
    }
}

impl<T> IndexMut<usize> for Paged<T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.pages[index / PAGE_LEN][index % PAGE_LEN]
    }
}

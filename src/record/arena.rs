//! The memory that packets live in.

use alloc::vec::Vec;
use core::alloc::Layout;
use core::iter;
use core::ops::Range;
use core::ptr::NonNull;

use bumpalo::Bump;

use super::RecordError;
use super::packet::PREFETCH_BYTES;
use crate::prefetch::Cache;

/// Every packet starts with a pointer, so the arena never needs to round up to less.
const MIN_ALIGN: usize = align_of::<usize>();
/// How far ahead of a new packet the arena's memory is fetched, so that later writes find it in
/// the cache. Bumpalo allocates downwards, so ahead is below.
const WRITE_AHEAD_BYTES: usize = 2048;

/// A bump arena that can be reserved at any time, and is one block after a reset.
#[derive(Debug, Default)]
pub(super) struct Arena {
    bump: Bump<MIN_ALIGN>,
    /// Arenas that `reserve` replaced while they held packets.
    retired: Vec<Bump<MIN_ALIGN>>,
}

impl Arena {
    /// Fresh memory that stays in place until the arena is reset or dropped.
    #[inline(always)]
    pub(super) fn allocate(&self, layout: Layout) -> Result<NonNull<u8>, RecordError> {
        let place = self
            .bump
            .try_alloc_layout(layout)
            .map_err(|_| RecordError::OutOfMemory)?;
        let ahead = place.as_ptr().wrapping_sub(WRITE_AHEAD_BYTES);
        Cache::L2.prefetch_lines(ahead, layout.size().min(PREFETCH_BYTES));
        Ok(place)
    }

    /// Makes room for `bytes` more in one block.
    pub(super) fn reserve(&mut self, bytes: usize) -> Result<(), RecordError> {
        if self.bump.chunk_capacity() >= bytes {
            return Ok(());
        }
        let larger =
            Bump::try_with_min_align_and_capacity(bytes).map_err(|_| RecordError::OutOfMemory)?;
        if self.is_empty() {
            self.bump = larger;
        } else {
            self.retired
                .try_reserve(1)
                .map_err(|_| RecordError::OutOfMemory)?;
            self.retired
                .push(core::mem::replace(&mut self.bump, larger));
        }
        Ok(())
    }

    /// Forgets all packets. An arena that grew is replaced by one block that holds what all its
    /// blocks did, so that the same frame fits next time.
    pub(super) fn reset(&mut self) {
        let capacity = self.capacity();
        self.retired.clear();
        self.bump.reset();
        if self.capacity() < capacity {
            // If the allocator refuses, the next frame grows the arena as it goes.
            let _ = self.reserve(capacity);
        }
    }

    pub(super) fn capacity(&self) -> usize {
        self.bumps().map(Bump::allocated_bytes).sum()
    }

    /// The addresses of the packets, block by block.
    pub(super) fn blocks(&mut self) -> impl Iterator<Item = Range<usize>> {
        iter::once(&mut self.bump)
            .chain(&mut self.retired)
            // SAFETY: the arena is borrowed mutably, so nothing is allocated meanwhile, and only
            // the blocks' addresses are used.
            .flat_map(|bump| unsafe { bump.iter_allocated_chunks_raw() })
            .map(|(start, len)| start.addr()..start.addr() + len)
    }

    pub(super) fn is_empty(&mut self) -> bool {
        self.blocks().all(|block| block.is_empty())
    }

    fn bumps(&self) -> impl Iterator<Item = &Bump<MIN_ALIGN>> {
        iter::once(&self.bump).chain(&self.retired)
    }
}

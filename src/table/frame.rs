//! The rows that last one frame, which threads append to one array. All `unsafe` of tables is here.

use super::Chunk;
use super::layout::MAX_TABLE_BYTES;
use alloc::vec::Vec;
use bytemuck::{Pod, Zeroable};
use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use core::{mem, slice};
use std::sync::{Mutex, PoisonError};

/// The bit that marks the index of a row that lasts one frame. Such indices thus do not depend on how
/// many other rows the table has by the time that the frame is drawn.
pub(crate) const FRAME_ROW: u32 = 1 << 31;

/// Consecutive rows of a table, from [`FrameRows::push`](crate::gl::FrameRows::push).
///
/// It is plain data: give it to a shader as a `Uint2` field of an instance, or of another row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct RowRange {
    first: u32,
    len: u32,
}

impl RowRange {
    /// The index by which a shader reads the first row. The others follow it.
    pub const fn first(self) -> u32 {
        self.first
    }

    /// The number of rows.
    pub const fn len(self) -> u32 {
        self.len
    }

    /// Whether there are no rows.
    pub const fn is_empty(self) -> bool {
        self.len == 0
    }
}

/// An array that any thread can append rows to.
pub struct FrameStore {
    row_chunks: usize,
    /// The chunks that have been handed out. It only rises while the store is shared.
    cursor: AtomicUsize,
    /// Its length changes only through `&mut self`.
    chunks: Vec<UnsafeCell<Chunk>>,
    /// What did not fit in `chunks`, each with its place there.
    overflow: Mutex<Vec<(usize, Vec<Chunk>)>>,
    has_refused: AtomicBool,
}

// SAFETY: through `&self`, a chunk is reached only by the one call that took it from `cursor`.
unsafe impl Sync for FrameStore {}

impl FrameStore {
    pub fn new(row_chunks: usize) -> Self {
        Self {
            row_chunks,
            cursor: AtomicUsize::new(0),
            chunks: Vec::new(),
            overflow: Mutex::default(),
            has_refused: AtomicBool::new(false),
        }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.cursor.load(Relaxed) / self.row_chunks
    }

    /// Whether rows were left out, since no table could hold them.
    pub fn has_refused(&self) -> bool {
        self.has_refused.load(Relaxed)
    }

    /// Takes room for `len` padded rows, and lets `fill` write them. Past the limit of every table it
    /// takes none, and gives an empty range.
    #[inline]
    pub fn append(&self, len: usize, fill: impl FnOnce(&mut [Chunk])) -> RowRange {
        const MAX_CHUNKS: usize = MAX_TABLE_BYTES / size_of::<Chunk>();
        let count = len.saturating_mul(self.row_chunks);
        let advance = |start: usize| (count <= MAX_CHUNKS - start).then(|| start + count);
        let Ok(start) = self.cursor.fetch_update(Relaxed, Relaxed, advance) else {
            self.has_refused.store(true, Relaxed);
            return RowRange {
                first: u32::MAX,
                len: 0,
            };
        };
        if let Some(cells) = self.chunks.get(start..start + count) {
            // SAFETY: the cells are initialised, and the cursor has given them to this call alone.
            fill(unsafe { slice::from_raw_parts_mut(UnsafeCell::raw_get(cells.as_ptr()), count) });
        } else {
            let mut rows = alloc::vec![[0; 4]; count];
            fill(&mut rows);
            let overflow = self.overflow.lock();
            (overflow.unwrap_or_else(PoisonError::into_inner)).push((start, rows));
        }
        RowRange {
            first: FRAME_ROW | (start / self.row_chunks) as u32,
            len: len as u32,
        }
    }

    /// All rows, in one piece. The array grows by what overflowed, so that the next frame fits.
    pub fn chunks(&mut self) -> &[Chunk] {
        let used = *self.cursor.get_mut();
        if used > self.chunks.len() {
            self.chunks.resize_with(used + used / 2, Default::default);
        }
        let first = UnsafeCell::raw_get(self.chunks.as_ptr());
        // SAFETY: there are `used` initialised cells, and `&mut self` keeps all other code from them.
        let chunks = unsafe { slice::from_raw_parts_mut(first, used) };
        let overflow = self.overflow.get_mut();
        for (start, rows) in mem::take(overflow.unwrap_or_else(PoisonError::into_inner)) {
            chunks[start..start + rows.len()].copy_from_slice(&rows);
        }
        chunks
    }

    /// Drops the rows, and keeps their memory.
    pub fn clear(&mut self) {
        *self.cursor.get_mut() = 0;
        *self.has_refused.get_mut() = false;
        self.overflow = Mutex::default();
    }

    /// Takes the rows of `other`, and leaves it empty, with room for as many again.
    pub fn take_from(&mut self, other: &mut Self) {
        self.clear();
        mem::swap(self, other);
        self.chunks();
        if other.chunks.len() < self.chunks.len() {
            (other.chunks).resize_with(self.chunks.len(), Default::default);
        }
    }
}

//! The rows that stay until they are removed.

use super::Chunk;
use super::dirty::DirtyRows;
use alloc::{collections::TryReserveError, vec::Vec};
use core::ops::Range;

/// A row's index, and which use of that index it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RowId {
    pub index: u32,
    generation: u32,
}

/// A copy of a table's rows. Rows never move, and one that was removed holds zeros.
pub struct RowStore {
    row_chunks: usize,
    chunks: Vec<Chunk>,
    /// For each index. It rises at each removal, which makes the old ids stale.
    generations: Vec<u32>,
    vacant: Vec<u32>,
    dirty: DirtyRows,
}

impl RowStore {
    pub fn new(row_chunks: usize) -> Self {
        Self {
            row_chunks,
            chunks: Vec::new(),
            generations: Vec::new(),
            vacant: Vec::new(),
            dirty: DirtyRows::default(),
        }
    }

    /// One more than the highest index that was ever used.
    pub fn len(&self) -> usize {
        self.generations.len()
    }

    /// Whether the next row takes the index of a removed one.
    pub fn has_vacancy(&self) -> bool {
        !self.vacant.is_empty()
    }

    /// All rows, by index.
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    /// Adds a row of zeros, which counts as changed.
    pub fn add(&mut self) -> Result<RowId, TryReserveError> {
        let index = match self.vacant.pop() {
            Some(index) => index,
            None => self.append()?,
        };
        self.dirty.mark(index as usize);
        let generation = self.generations[index as usize];
        Ok(RowId { index, generation })
    }

    fn append(&mut self) -> Result<u32, TryReserveError> {
        let index = self.len();
        self.chunks.try_reserve(self.row_chunks)?;
        self.generations.try_reserve(1)?;
        self.chunks.resize((index + 1) * self.row_chunks, [0; 4]);
        self.generations.push(0);
        self.dirty.grow(index + 1);
        Ok(index as u32)
    }

    /// Where a row lies in `chunks`, unless it was removed.
    #[inline]
    fn locate(&self, id: RowId) -> Option<Range<usize>> {
        let index = id.index as usize;
        (self.generations.get(index) == Some(&id.generation))
            .then(|| index * self.row_chunks..(index + 1) * self.row_chunks)
    }

    /// The padded bytes of a row, unless it was removed.
    #[inline]
    pub fn get(&self, id: RowId) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(&self.chunks[self.locate(id)?]))
    }

    /// As [`get`](Self::get). The row counts as changed.
    #[inline]
    pub fn get_mut(&mut self, id: RowId) -> Option<&mut [u8]> {
        let place = self.locate(id)?;
        self.dirty.mark(id.index as usize);
        Some(bytemuck::cast_slice_mut(&mut self.chunks[place]))
    }

    /// Frees a row's index, unless the row was removed before.
    pub fn remove(&mut self, id: RowId) -> Option<()> {
        self.get_mut(id)?.fill(0);
        let generation = &mut self.generations[id.index as usize];
        *generation += 1;
        // An index that has used up its generations is retired, so no id ever comes back.
        if *generation < u32::MAX {
            self.vacant.push(id.index);
        }
        Some(())
    }

    /// Visits each range of changed rows, as its first index and its data, and forgets the changes.
    /// Ranges with at most `max_gap` rows between them are joined.
    pub fn drain_changes(&mut self, max_gap: usize, mut visit: impl FnMut(usize, &[Chunk])) {
        let (chunks, stride) = (&self.chunks, self.row_chunks);
        self.dirty.drain(max_gap, |rows| {
            visit(rows.start, &chunks[rows.start * stride..rows.end * stride])
        });
    }
}

//! Registered buffers: instances, the arguments of indirect draws, and the tables of worlds.

use std::sync::Arc;

use command_buffer::world::ChangeQueue;
use wgpu::{BufferSlice, BufferUsages};

use super::slice::Slice;
use super::table::Table;
use crate::error::{Result, ensure};

#[derive(Debug)]
pub(crate) struct BufferRecord {
    pub slice: Slice,
    /// An upload that is pending keeps it alive.
    pub table: Option<Arc<Table>>,
}

impl BufferRecord {
    pub fn new(slice: BufferSlice<'_>) -> Result<Self> {
        let usages = BufferUsages::VERTEX | BufferUsages::INDIRECT | BufferUsages::STORAGE;
        let usage = slice.buffer().usage() & usages;
        ensure!(
            !usage.is_empty(),
            InvalidUse,
            "the buffer was made without any of VERTEX, INDIRECT and STORAGE"
        );
        let slice = Slice::new(slice, usage, wgpu::VERTEX_ALIGNMENT)?;
        Ok(Self { slice, table: None })
    }

    /// Makes it a world's table, and returns the world's end of the queue of changes.
    pub fn make_table(&mut self, row_bytes: usize, limits: &wgpu::Limits) -> Result<ChangeQueue> {
        ensure!(
            self.table.is_none(),
            InvalidUse,
            "the buffer is the table of another world"
        );
        let table = Table::new(self.slice.raw(), row_bytes, ChangeQueue::default(), limits)?;
        table.queue.raise_limit(table.rows);
        Ok(self.table.insert(Arc::new(table)).queue.clone())
    }

    /// The record that it would have in another place.
    pub fn moved_to(&self, slice: BufferSlice<'_>, limits: &wgpu::Limits) -> Result<Self> {
        let mut record = Self::new(slice)?;
        if let Some(old) = &self.table {
            let new = Table::new(slice, old.row_bytes, old.queue.clone(), limits)?;
            ensure!(
                new.rows >= old.rows,
                OutOfRange,
                "a world's table of {} rows cannot move to a buffer with room for {}",
                old.rows,
                new.rows
            );
            ensure!(
                slice.buffer() != old.slice.raw().buffer(),
                InvalidUse,
                "wgpu cannot copy within a buffer, so a world's table must move to another"
            );
            record.table = Some(Arc::new(new));
        }
        Ok(record)
    }
}

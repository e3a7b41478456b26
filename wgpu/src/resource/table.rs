//! The buffer that holds a world's rows.

use command_buffer::world::ChangeQueue;
use wgpu::{BufferSlice, BufferUsages};

use super::slice::Slice;
use crate::error::{Result, ensure};

/// A world's objects have indices of 32 bits, and some graphics APIs count instances in an `i32`.
const MAX_BYTES: u64 = i32::MAX as u64;

#[derive(Debug)]
pub(crate) struct Table {
    pub slice: Slice,
    pub queue: ChangeQueue,
    pub row_bytes: usize,
    /// How many rows it has room for.
    pub rows: usize,
}

impl Table {
    pub fn new(
        slice: BufferSlice<'_>,
        row_bytes: usize,
        queue: ChangeQueue,
        limits: &wgpu::Limits,
    ) -> Result<Self> {
        ensure!(
            row_bytes > 0 && row_bytes.is_multiple_of(4),
            Misaligned,
            "an object's data takes a multiple of 4 bytes, and at least 4, not {row_bytes}"
        );
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let slice = Slice::new(
            slice,
            usage,
            limits.min_storage_buffer_offset_alignment.into(),
        )?;
        let bytes = slice
            .size
            .min(limits.max_storage_buffer_binding_size)
            .min(MAX_BYTES);
        ensure!(
            bytes >= row_bytes as u64,
            LimitExceeded,
            "a shader can read {bytes} bytes of this table, and one object takes {row_bytes}"
        );
        Ok(Self {
            slice,
            queue,
            row_bytes,
            rows: bytes as usize / row_bytes,
        })
    }

    /// The size of all its rows.
    pub fn bytes(&self) -> u64 {
        (self.rows * self.row_bytes) as u64
    }
}

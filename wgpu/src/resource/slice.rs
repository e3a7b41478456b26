//! A part of one of the user's buffers.

use wgpu::{Buffer, BufferSlice, BufferUsages};

use crate::error::{Result, ensure};

/// A [`BufferSlice`] that keeps its buffer alive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slice {
    buffer: Buffer,
    pub offset: u64,
    pub size: u64,
}

impl Slice {
    pub fn new(slice: BufferSlice<'_>, usage: BufferUsages, alignment: u64) -> Result<Self> {
        let slice = Self {
            buffer: slice.buffer().clone(),
            offset: slice.offset(),
            size: slice.size(),
        };
        slice.require(usage)?;
        ensure!(
            slice.offset.is_multiple_of(alignment),
            Misaligned,
            "a slice for {usage:?} starts at a multiple of {alignment}, not at {}",
            slice.offset
        );
        Ok(slice)
    }

    pub fn of_vertices(slice: BufferSlice<'_>) -> Result<Self> {
        Self::new(slice, BufferUsages::VERTEX, wgpu::VERTEX_ALIGNMENT)
    }

    /// Fails unless the buffer has all these usages.
    pub fn require(&self, usage: BufferUsages) -> Result {
        let missing = usage - self.buffer.usage();
        ensure!(
            missing.is_empty(),
            InvalidUse,
            "the buffer was made without {missing:?}"
        );
        Ok(())
    }

    pub fn raw(&self) -> BufferSlice<'_> {
        self.raw_from(self.offset)
    }

    /// From another offset in its buffer, up to its own end.
    pub fn raw_from(&self, offset: u64) -> BufferSlice<'_> {
        self.buffer.slice(offset..self.offset + self.size)
    }

    /// Its place in `new`, which is no smaller than `old`, if it lies in `old`.
    pub fn moved<'a>(&self, old: &Buffer, new: &'a Buffer) -> Option<BufferSlice<'a>> {
        let end = self.offset + self.size;
        (self.buffer == *old)
            .then(|| new.slice(self.offset..if end == old.size() { new.size() } else { end }))
    }
}

//! Mapped buffers that come back once the GPU has copied from them.
//!
//! wgpu's `StagingBelt` does the same, but keeps the buffers of a lost device, and panics on them.

use std::sync::{Arc, Mutex, PoisonError};

use wgpu::{Buffer, BufferUsages, CommandEncoder, MapMode, WriteOnly};

use crate::error::Result;
use crate::gpu::Gpu;

/// A buffer is freed once this many requests in a row have taken another.
const PATIENCE: u32 = 32;
/// A buffer does not serve a request that is this many times smaller.
const MAX_WASTE: u64 = 4;

#[derive(Debug)]
struct Idle {
    buffer: Buffer,
    passed_over: u32,
}

#[derive(Debug, Default)]
pub(super) struct StagingPool(Arc<Mutex<Vec<Idle>>>);

impl StagingPool {
    /// A mapped buffer of at least `size` bytes.
    pub fn take(&mut self, gpu: &Gpu, size: usize) -> Result<Staging> {
        let sizes = size as u64..=MAX_WASTE * size as u64;
        let mut idle = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = (idle.iter()).rposition(|idle| sizes.contains(&idle.buffer.size()));
        let found = found.map(|position| idle.remove(position).buffer);
        idle.retain_mut(|idle| {
            idle.passed_over += 1;
            idle.passed_over < PATIENCE
        });
        drop(idle);
        let usage = BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC;
        (found.map_or_else(|| gpu.create_buffer("staging", size, usage), Ok)).map(Staging)
    }

    /// Unmaps a buffer for `encoder` to copy from. It returns to the pool when that has run.
    pub fn finish(&self, Staging(buffer): Staging, encoder: &CommandEncoder) -> Buffer {
        buffer.unmap();
        let (pool, returned) = (Arc::downgrade(&self.0), buffer.clone());
        encoder.map_buffer_on_submit(&buffer, MapMode::Write, .., move |outcome| {
            if let (Ok(()), Some(pool)) = (outcome, pool.upgrade()) {
                pool.lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push(Idle {
                        buffer: returned,
                        passed_over: 0,
                    });
            }
        });
        buffer
    }
}

/// A buffer that is mapped for writing.
#[derive(Debug)]
pub(super) struct Staging(Buffer);

impl Staging {
    /// Lends its memory to `write`, which must run none of the user's code: `Device::destroy` panics
    /// while any view of a buffer exists.
    #[inline]
    pub fn write<R>(&self, gpu: &Gpu, write: impl FnOnce(WriteOnly<'_, [u8]>) -> R) -> Result<R> {
        match self.0.get_mapped_range_mut(..) {
            Ok(mut view) => Ok(write(view.slice(..))),
            Err(cause) => Err(gpu.memory_error(self.0.size() as usize, &cause)),
        }
    }
}

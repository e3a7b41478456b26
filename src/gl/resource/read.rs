//! Reading buffers back, with and without waiting.

use super::sealed::Delete;
use crate::gl::driver::{Epoch, GlBuffer, zeroed};
use crate::gl::error::Result;
use crate::gl::{Backend, Buffer};
use alloc::vec::Vec;
use bytemuck::Pod;
use core::time::Duration;

/// A handle to a read of items of type `T`, from [`Backend::start_read`].
///
/// It goes stale once it has given its items. [`Backend::delete`] gives it up before that.
#[derive(Debug)]
pub struct PendingRead<T>(
    /// The items' layout, under the handle of the read.
    Buffer<T>,
);

impl<T> Clone for PendingRead<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for PendingRead<T> {}

impl<T> Delete for PendingRead<T> {
    fn delete(self, backend: &mut Backend) -> Result {
        backend.resources.reads.remove(self.0.view.handle).map(drop)
    }
}

pub(in crate::gl) struct ReadRecord {
    copy: GlBuffer,
    /// When the GPU makes the copy.
    epoch: Epoch,
}

fn gather<T: Pod>(layout: Buffer<T>, bytes: &[u8]) -> Result<Vec<T>> {
    let mut items = zeroed(layout.len())?;
    for (item, slot) in items
        .iter_mut()
        .zip(bytes.chunks(layout.view.stride as usize))
    {
        *item = bytemuck::pod_read_unaligned(&slot[..size_of::<T>()]);
    }
    Ok(items)
}

impl Backend {
    /// Reads a view back, waiting for the GPU if need be. [`start_read`](Self::start_read) does
    /// not wait.
    pub fn read_buffer<T: Pod>(&mut self, buffer: Buffer<T>) -> Result<Vec<T>> {
        let copy = self.copy_for_reading(buffer)?;
        gather(buffer, &self.driver.read_copy(&copy)?)
    }

    /// Starts to read what a view holds after all that has been submitted, without waiting. The
    /// buffer may be changed or deleted at once.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// let numbers = backend.create_buffer(&[1u32, 2, 3], Usage::Dynamic)?;
    /// let read = backend.start_read(numbers)?;
    /// let items = loop {
    ///     match backend.poll_read(read)? {
    ///         Some(items) => break items,
    ///         None => backend.end_frame()?, // Draw another frame meanwhile.
    ///     };
    /// };
    /// assert_eq!(items, [1, 2, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn start_read<T: Pod>(&mut self, buffer: Buffer<T>) -> Result<PendingRead<T>> {
        let copy = self.copy_for_reading(buffer)?;
        let epoch = self.resources.timeline.close(&mut self.driver)?;
        let handle = self.resources.reads.insert(ReadRecord { copy, epoch })?;
        Ok(PendingRead(Buffer::new(
            handle,
            0,
            buffer.len(),
            buffer.view.stride,
        )))
    }

    /// The items of a read, if the GPU has come that far; never waits. After an error it can be
    /// asked again.
    pub fn poll_read<T: Pod>(&mut self, read: PendingRead<T>) -> Result<Option<Vec<T>>> {
        self.settle()?;
        let (resources, handle) = (&mut self.resources, read.0.view.handle);
        let ReadRecord { copy, epoch } = resources.reads.get(handle)?;
        if !resources
            .timeline
            .wait(&mut self.driver, *epoch, Duration::ZERO)?
        {
            return Ok(None);
        }
        let items = gather(read.0, &self.driver.read_copy(copy)?)?;
        resources.reads.remove(handle).map(|_| Some(items))
    }

    fn copy_for_reading<T>(&mut self, buffer: Buffer<T>) -> Result<GlBuffer> {
        self.settle()?;
        let now = self.resources.timeline.open();
        self.driver
            .copy_for_reading(self.resources.buffers.source(buffer.view, now)?)
    }
}

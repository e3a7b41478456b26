//! Making, updating and reading buffers.

use super::Backend;
use crate::gl::driver::{Access, Current, GlBuffer, checked_size};
use crate::gl::error::{Result, ensure};
use crate::gl::objects::{BufferView, Objects, ReadRecord, spread, unpack};
use crate::gl::{Buffer, PendingRead, Usage};
use alloc::vec::Vec;
use bytemuck::Pod;
use core::time::Duration;

fn copy_for_reading(gl: &mut Current<'_>, objects: &Objects, view: BufferView) -> Result<GlBuffer> {
    gl.copy_for_reading(objects.source(view)?)
}

impl Backend {
    /// Makes a buffer of tightly packed items: vertices, instances, or the contents of one
    /// uniform block.
    pub fn create_buffer<T: Pod>(&mut self, items: &[T], usage: Usage) -> Result<Buffer<T>> {
        let access = match usage {
            Usage::Static => Access::Static,
            Usage::Dynamic => Access::Dynamic,
        };
        self.create_strided(items, size_of::<T>(), access)
    }

    /// Makes one large buffer of many uniform blocks, each aligned as the driver requires, so that
    /// a draw can bind [`buffer.at(i)`](Buffer::at).
    pub fn create_uniform_buffer<T: Pod>(&mut self, blocks: &[T]) -> Result<Buffer<T>> {
        let stride =
            size_of::<T>().next_multiple_of(self.capabilities().uniform_alignment as usize);
        self.create_strided(blocks, stride, Access::Dynamic)
    }

    fn create_strided<T: Pod>(
        &mut self,
        items: &[T],
        stride: usize,
        access: Access,
    ) -> Result<Buffer<T>> {
        self.with_checked_gl(|gl, objects| {
            let stride = checked_size(1, stride as u64)?;
            let buffer = gl.create_buffer(spread(items, stride, &mut Vec::new())?, access)?;
            objects.buffers.add(buffer, items.len(), stride)
        })
        .inspect(|_| self.note_upload(size_of_val(items), |_| "a new buffer".into()))
    }

    /// Gives a handle to a buffer that other code made and will delete.
    ///
    /// # Safety
    ///
    /// `name` is a buffer of this context. While the handle is in use, it is not deleted, resized
    /// or mapped.
    pub unsafe fn adopt_buffer(&mut self, name: glow::Buffer) -> Result<Buffer<u8>> {
        self.with_checked_gl(|gl, objects| {
            // SAFETY: the caller's promise.
            let buffer = unsafe { gl.adopt_buffer(name) }?;
            let len = buffer.size() as usize;
            objects.buffers.add(buffer, len, 1)
        })
    }

    /// Replaces all items of a view now. To replace some, [`slice`](Buffer::slice) it first.
    ///
    /// Replacing a whole buffer does not wait for the draws in flight. Replacing only a part of one
    /// that they still read may stall on mobile and Apple drivers.
    pub fn update_buffer<T: Pod>(&mut self, buffer: Buffer<T>, items: &[T]) -> Result {
        self.with_gl(|gl, objects| {
            let span = objects.buffers.destination(buffer.view)?;
            ensure!(
                items.len() == buffer.len(),
                SizeMismatch,
                "{} items were given for a view of {}; slice the buffer to fit",
                items.len(),
                buffer.len()
            );
            gl.rewrite_buffer(
                span,
                spread(items, buffer.view.stride, &mut objects.scratch)?,
            )
        })
        .map_err(|error| error.naming([self.objects.buffers.named(buffer.view.handle)]))?;
        self.note_upload(size_of_val(items), |it| {
            it.objects.buffers.name(buffer.view.handle)
        });
        Ok(())
    }

    /// Reads a view back, waiting for the GPU if need be. [`start_read`](Self::start_read) does
    /// not wait.
    pub fn read_buffer<T: Pod>(&mut self, buffer: Buffer<T>) -> Result<Vec<T>> {
        let bytes = self.with_checked_gl(|gl, objects| {
            let copy = copy_for_reading(gl, objects, buffer.view)?;
            gl.read_copy(&copy)
        })?;
        unpack(buffer, &bytes)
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
        let handle = self.with_checked_gl(|gl, objects| {
            let copy = copy_for_reading(gl, objects, buffer.view)?;
            let epoch = objects.timeline.close(gl)?;
            objects.reads.insert(ReadRecord { copy, epoch })
        })?;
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
        let handle = read.0.view.handle;
        let bytes = self.with_checked_gl(|gl, objects| {
            let ReadRecord { copy, epoch } = objects.reads.get(handle)?;
            let is_ready = objects.timeline.wait(gl, *epoch, Duration::ZERO)?;
            is_ready.then(|| gl.read_copy(copy)).transpose()
        })?;
        let items = bytes.map(|bytes| unpack(read.0, &bytes)).transpose()?;
        if items.is_some() {
            self.delete(read)?;
        }
        Ok(items)
    }
}

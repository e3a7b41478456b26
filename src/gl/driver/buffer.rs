//! Making, writing, mapping and copying buffers.

use super::{
    Access, Current, GlBuffer, MAX_BYTES, Object, Span, WEBGL, cache::set, checked_size, zeroed,
};
use crate::gl::error::{Result, ensure, error};
use alloc::vec::Vec;
use core::cell::Cell;
use core::ptr::NonNull;
use glow::{COPY_READ_BUFFER, COPY_WRITE_BUFFER, HasContext};

/// Maps bytes that the GPU is done with, and whose contents do not matter.
const OVERWRITE: u32 =
    glow::MAP_WRITE_BIT | glow::MAP_UNSYNCHRONIZED_BIT | glow::MAP_INVALIDATE_RANGE_BIT;

impl Current<'_> {
    /// Edits go through the copy target, which belongs to no vertex array.
    fn edit(&mut self, buffer: &Object<glow::Buffer>) {
        set! { self.cache.buffers.copy_write = Some(buffer.serial)
        => bind_buffer(COPY_WRITE_BUFFER, Some(buffer.name)) }
    }

    pub(super) fn name_buffer(&mut self) -> Result<Object<glow::Buffer>> {
        // SAFETY: takes no arguments.
        self.own(unsafe { self.gl.create_buffer() })
    }

    /// How much a buffer needs beyond `size`, so that a block which ends with it can be padded.
    fn slack(&self, size: u32) -> u32 {
        let aligned = self.caps.uniform_alignment.is_multiple_of(16)
            && (self.caps.compute).is_none_or(|it| it.storage_alignment.is_multiple_of(16));
        let slack = if aligned {
            size.next_multiple_of(16) - size
        } else {
            16
        };
        slack.min(MAX_BYTES - size)
    }

    pub fn create_buffer(&mut self, data: &[u8], access: Access) -> Result<GlBuffer> {
        let size = checked_size(data.len() as u64, 1)?;
        if self.slack(size) > 0 {
            let buffer = self.reserve_buffer(size, access)?;
            self.write_buffer(buffer.whole(), data)?;
            return self.check().map(|()| buffer);
        }
        let object = self.name_buffer()?;
        self.edit(&object);
        // SAFETY: glow passes the slice's length, which fits an `i32`.
        self.allocate(|driver| unsafe {
            driver
                .gl
                .buffer_data_u8_slice(COPY_WRITE_BUFFER, data, access as u32)
        })?;
        Ok(GlBuffer {
            object,
            size: Cell::new(size),
            access: Some(access),
            slack: 0,
            persistent: None,
        })
    }

    /// Makes a buffer whose contents are arbitrary until they are written.
    pub fn reserve_buffer(&mut self, size: u32, access: Access) -> Result<GlBuffer> {
        let object = self.name_buffer()?;
        self.reserve_in(object, size, access)
    }

    pub(super) fn reserve_in(
        &mut self,
        object: Object<glow::Buffer>,
        size: u32,
        access: Access,
    ) -> Result<GlBuffer> {
        let size = checked_size(size.into(), 1)?;
        let mut buffer = GlBuffer {
            object,
            size: Cell::new(size),
            access: Some(access),
            slack: self.slack(size),
            persistent: None,
        };
        if access != Access::Persistent {
            return self.orphan(&buffer, access).map(|()| buffer);
        }
        self.edit(&buffer.object);
        let (target, room, flags) = (COPY_WRITE_BUFFER, buffer.room() as i32, access as u32);
        // SAFETY: no data is passed. Callers ask for this only if the driver has buffer storage.
        self.allocate(|driver| unsafe {
            match driver.functions.buffer_storage {
                Some(call) => call(target, room as isize, core::ptr::null(), flags),
                None => driver.gl.buffer_storage(target, room, None, flags),
            }
        })?;
        buffer.persistent = Some(self.map(buffer.whole(), access as u32)?);
        Ok(buffer)
    }

    /// Gives the buffer new storage, and leaves the old to the draws that still read it.
    fn orphan(&mut self, buffer: &GlBuffer, access: Access) -> Result {
        self.edit(&buffer.object);
        // SAFETY: takes no pointer.
        self.allocate(|driver| unsafe {
            driver
                .gl
                .buffer_data_size(COPY_WRITE_BUFFER, buffer.room() as i32, access as u32)
        })
        .inspect_err(|_| buffer.size.set(0))
    }

    /// Orphans a buffer that is about to be rewritten, so that no draw in flight is waited for.
    /// Unless the driver is [validating](Self::validates), a failure shows at the frame's end.
    pub fn discard_contents(&mut self, buffer: &GlBuffer) -> Result {
        // A browser keeps the write behind the draws itself, and would first fill the new storage
        // with zeros.
        let Some(access) = buffer.access.filter(|_| !WEBGL) else {
            return Ok(());
        };
        if self.validates() {
            self.set_errors_aside()?;
            return self.orphan(buffer, access);
        }
        self.edit(&buffer.object);
        // SAFETY: takes no pointer.
        unsafe {
            (self.gl).buffer_data_size(COPY_WRITE_BUFFER, buffer.room() as i32, access as u32)
        };
        Ok(())
    }

    /// As [`write_buffer`](Self::write_buffer), where draws in flight may still read the buffer.
    pub fn rewrite_buffer(&mut self, span: Span<'_>, data: &[u8]) -> Result {
        span.expect_len(data.len())?;
        let is_whole = span.len > 0 && span.len == span.buffer.size();
        if is_whole && self.workarounds.orphan_before_rewrite {
            self.discard_contents(span.buffer)?;
        }
        self.write_buffer(span, data)
    }

    /// # Safety
    ///
    /// `name` is a buffer of this context that keeps its size and outlives the result.
    pub unsafe fn adopt_buffer(&mut self, name: glow::Buffer) -> Result<GlBuffer> {
        // SAFETY: the caller's promise.
        let object = unsafe { Object::adopt(name) };
        self.edit(&object);
        // SAFETY: the query has one value.
        let size = unsafe {
            self.gl
                .get_buffer_parameter_i32(COPY_WRITE_BUFFER, glow::BUFFER_SIZE)
        };
        self.check()?;
        Ok(GlBuffer::foreign(object, size.max(0) as u32))
    }

    pub fn write_buffer(&mut self, span: Span<'_>, data: &[u8]) -> Result {
        span.expect_len(data.len())?;
        if !data.is_empty() {
            self.edit(&span.buffer.object);
            // SAFETY: glow passes the slice's length, which is the span's.
            unsafe {
                self.gl
                    .buffer_sub_data_u8_slice(COPY_WRITE_BUFFER, span.offset as i32, data)
            };
        }
        Ok(())
    }

    /// Writes through a mapping, without waiting for the GPU: the caller's fence has done that.
    pub fn write_unsynchronized(&mut self, span: Span<'_>, data: &[u8]) -> Result {
        span.expect_len(data.len())?;
        if data.is_empty() {
            return Ok(());
        }
        let memory = span
            .persistent()
            .map_or_else(|| self.map_for_writing(span), Ok)?;
        // SAFETY: `memory` is the span, mapped for writing, and as long as `data`. No reference
        // to mapped memory ever exists, so they do not overlap.
        unsafe {
            memory
                .as_ptr()
                .copy_from_nonoverlapping(data.as_ptr(), data.len())
        };
        if span.persistent().is_none() {
            self.unmap(span.buffer);
        }
        Ok(())
    }

    pub fn map_for_writing(&mut self, span: Span<'_>) -> Result<NonNull<u8>> {
        self.map(span, OVERWRITE)
    }

    /// As [`map_for_writing`](Self::map_for_writing), where only the start may be written.
    pub(super) fn map_for_appending(&mut self, span: Span<'_>) -> Result<NonNull<u8>> {
        self.map_once(span, OVERWRITE | glow::MAP_FLUSH_EXPLICIT_BIT)
    }

    /// Ends such a mapping, whose first `len` bytes were written.
    pub(super) fn unmap_appended(&mut self, buffer: &GlBuffer, len: u32) {
        self.edit(&buffer.object);
        // SAFETY: takes no pointer.
        unsafe {
            self.gl
                .flush_mapped_buffer_range(COPY_WRITE_BUFFER, 0, len as i32)
        };
        self.unmap(buffer);
    }

    /// A driver that is short of memory or of addresses may have some once the GPU is idle.
    fn map(&mut self, span: Span<'_>, flags: u32) -> Result<NonNull<u8>> {
        self.map_once(span, flags).or_else(|_| {
            self.alive()?;
            self.finish();
            self.map_once(span, flags)
        })
    }

    fn map_once(&mut self, span: Span<'_>, flags: u32) -> Result<NonNull<u8>> {
        self.edit(&span.buffer.object);
        // SAFETY: takes no pointer.
        let memory = unsafe {
            self.gl.map_buffer_range(
                COPY_WRITE_BUFFER,
                span.offset as i32,
                span.len as i32,
                flags,
            )
        };
        NonNull::new(memory).ok_or_else(|| {
            self.explain(error!(
                MapFailed,
                "the driver could not map {} bytes of a buffer", span.len
            ))
        })
    }

    /// Whoever holds the mapping's pointer must not use it again.
    pub fn unmap(&mut self, buffer: &GlBuffer) {
        self.edit(&buffer.object);
        // SAFETY: takes no pointer.
        unsafe { self.gl.unmap_buffer(COPY_WRITE_BUFFER) }
    }

    pub fn copy_buffer(&mut self, from: Span<'_>, to: Span<'_>) -> Result {
        to.expect_len(from.len as usize)?;
        let source = &from.buffer.object;
        ensure!(
            source.serial != to.buffer.object.serial || from.offset.abs_diff(to.offset) >= from.len,
            InvalidUse,
            "the source and the destination of a copy overlap"
        );
        if from.len > 0 {
            set! { self.cache.buffers.copy_read = Some(source.serial)
            => bind_buffer(COPY_READ_BUFFER, Some(source.name)) }
            self.edit(&to.buffer.object);
            let [from, to, len] = [from.offset, to.offset, from.len].map(|bytes| bytes as i32);
            // SAFETY: both spans lie within their buffers.
            unsafe {
                self.gl
                    .copy_buffer_sub_data(COPY_READ_BUFFER, COPY_WRITE_BUFFER, from, to, len)
            };
        }
        Ok(())
    }

    /// Has the GPU copy bytes to be read, since the buffer itself may be mapped or in use.
    pub fn copy_for_reading(&mut self, span: Span<'_>) -> Result<GlBuffer> {
        let copy = self.reserve_buffer(span.len, Access::ReadBack)?;
        self.copy_buffer(span, copy.whole()).map(|()| copy)
    }

    /// Reads such a copy, and waits for it if need be.
    pub fn read_copy(&mut self, copy: &GlBuffer) -> Result<Vec<u8>> {
        let mut bytes = zeroed::<u8>(copy.size() as usize)?;
        if WEBGL && !bytes.is_empty() {
            self.edit(&copy.object);
            // SAFETY: glow passes the slice's length, which is the buffer's.
            unsafe {
                self.gl
                    .get_buffer_sub_data(COPY_WRITE_BUFFER, 0, &mut bytes)
            };
            self.check()?;
        } else if !bytes.is_empty() {
            let memory = self.map(copy.whole(), glow::MAP_READ_BIT)?;
            // SAFETY: `memory` is mapped for reading, and as long as `bytes`.
            unsafe {
                memory
                    .as_ptr()
                    .copy_to_nonoverlapping(bytes.as_mut_ptr(), bytes.len())
            };
            self.unmap(copy);
        }
        Ok(bytes)
    }
}

//! Buffer objects, which know their size and check every range against it. Nothing here calls GL.

use super::object::{Object, ObjectRef};
use crate::gl::error::{Result, ensure};
use core::cell::Cell;
use core::fmt;
use core::ptr::NonNull;

/// How a buffer will be written.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Access {
    Static = glow::STATIC_DRAW,
    Dynamic = glow::DYNAMIC_DRAW,
    Stream = glow::STREAM_DRAW,
    ReadBack = glow::STREAM_READ,
    /// Mapped for writing for as long as it lives.
    Persistent = glow::MAP_WRITE_BIT | glow::MAP_PERSISTENT_BIT | glow::MAP_COHERENT_BIT,
}

pub struct GlBuffer {
    pub object: Object<glow::Buffer>,
    /// Zero after the driver has failed to give it new storage.
    pub(super) size: Cell<u32>,
    /// Bytes after `size`, which only the padding of a uniform or storage block reaches.
    pub(super) slack: u32,
    pub(super) persistent: Option<NonNull<u8>>,
    /// None if other code made it.
    pub(super) access: Option<Access>,
}

/// Bytes that lie within a buffer.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub(super) buffer: &'a GlBuffer,
    pub(super) offset: u32,
    pub(super) len: u32,
}

/// As a [`Span`], without borrowing the buffer.
#[derive(Clone, Copy, PartialEq)]
pub struct BufferRange {
    pub buffer: ObjectRef<glow::Buffer>,
    pub offset: u32,
    pub len: u32,
}

impl BufferRange {
    /// Takes its first `len` bytes off it.
    pub fn split_off(&mut self, len: usize) -> Self {
        assert!(len <= self.len as usize, "the range has those bytes");
        let first = Self {
            len: len as u32,
            ..*self
        };
        (self.offset, self.len) = (self.offset + first.len, self.len - first.len);
        first
    }
}

impl fmt::Debug for BufferRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?}[{:?}]",
            self.buffer,
            self.offset..self.offset + self.len
        )
    }
}

impl GlBuffer {
    /// A buffer of other code's, with no bytes beyond its `size`.
    pub fn foreign(object: Object<glow::Buffer>, size: u32) -> Self {
        Self {
            object,
            size: Cell::new(size),
            access: None,
            slack: 0,
            persistent: None,
        }
    }

    pub fn size(&self) -> u32 {
        self.size.get()
    }

    /// The size that GL knows.
    #[inline]
    pub(super) fn room(&self) -> u32 {
        self.size() + self.slack
    }

    #[inline]
    pub fn span(&self, offset: u64, len: u64) -> Result<Span<'_>> {
        let (end, size) = (offset.saturating_add(len), self.size());
        ensure!(
            end <= size.into(),
            OutOfRange,
            "bytes {offset}..{end} lie outside a buffer of {size} bytes"
        );
        Ok(Span {
            buffer: self,
            offset: offset as u32,
            len: len as u32,
        })
    }

    pub fn whole(&self) -> Span<'_> {
        Span {
            buffer: self,
            offset: 0,
            len: self.size(),
        }
    }
}

impl<'a> Span<'a> {
    pub fn buffer(self) -> &'a GlBuffer {
        self.buffer
    }

    pub fn offset(self) -> u32 {
        self.offset
    }

    pub fn len(self) -> u32 {
        self.len
    }

    #[inline]
    pub fn range(self) -> BufferRange {
        BufferRange {
            buffer: self.buffer.object.reference(),
            offset: self.offset,
            len: self.len,
        }
    }

    /// Its range, extended to `len` bytes if it is shorter. Only an adopted buffer may have no room
    /// for a block's padding, and the range then stops at its end.
    #[inline]
    pub fn padded_to(self, len: u32) -> BufferRange {
        BufferRange {
            len: self.len.max(len.min(self.buffer.room() - self.offset)),
            ..self.range()
        }
    }

    /// Where the bytes are, if the buffer is persistently mapped.
    pub fn persistent(self) -> Option<NonNull<u8>> {
        // SAFETY: the whole buffer is mapped, and the span lies within it.
        self.buffer
            .persistent
            .map(|base| unsafe { base.add(self.offset as usize) })
    }

    pub(super) fn expect_len(self, len: usize) -> Result {
        ensure!(
            len == self.len as usize,
            SizeMismatch,
            "{len} bytes were given for a range of {} bytes",
            self.len
        );
        Ok(())
    }
}

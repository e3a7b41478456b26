//! Buffers, and typed views of them.

use crate::gl::driver::{Epoch, GlBuffer, Span, checked_size, reserve};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{Handle, Pool};
use alloc::{rc::Rc, vec::Vec};
use bytemuck::Pod;
use core::cell::Cell;
use core::fmt;
use core::marker::PhantomData;
use core::ops::Range;

/// How often a buffer will be rewritten; a hint to the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Usage {
    /// Never, or rarely.
    Static,
    /// Often.
    Dynamic,
}

/// A [`Buffer`] without its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gl) struct BufferView {
    pub handle: Handle,
    pub offset: u32,
    /// From the first byte of the first item to the last byte of the last.
    pub bytes: u32,
    pub stride: u32,
    /// Set if the view was cut from one that did not hold it.
    overruns: bool,
}

/// A handle to items of type `T` in a GL buffer or in a stream.
///
/// Cutting a view never panics. One that leaves its parent is refused where it is used, with
/// [`OutOfRange`](crate::gl::ErrorKind::OutOfRange) and the command at fault.
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// let numbers = backend.create_buffer(&[1u32, 2, 3], Usage::Dynamic)?;
/// backend.update_buffer(numbers.slice(1..3), &[20, 30])?;
/// assert_eq!(backend.read_buffer(numbers)?, [1, 20, 30]);
/// assert_eq!(backend.read_buffer(numbers.at(3)).unwrap_err().kind(), ErrorKind::OutOfRange);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Items with padding do not compile:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// fn upload(backend: &mut Backend) {
///     backend.create_buffer(&[(1u8, 2u32)], Usage::Static);
/// }
/// ```
pub struct Buffer<T> {
    pub(in crate::gl) view: BufferView,
    item: PhantomData<fn() -> T>,
}

/// The bytes from the start of the first of `len` items to the end of the last.
fn extent<T>(len: usize, stride: u32) -> u32 {
    let Some(steps) = len.checked_sub(1) else {
        return 0;
    };
    saturate(
        steps
            .saturating_mul(stride as usize)
            .saturating_add(size_of::<T>()),
    )
}

fn saturate(bytes: usize) -> u32 {
    u32::try_from(bytes).unwrap_or(u32::MAX)
}

impl<T> Buffer<T> {
    pub(in crate::gl) fn new(handle: Handle, offset: u32, len: usize, stride: u32) -> Self {
        Self::of(BufferView {
            handle,
            offset,
            bytes: extent::<T>(len, stride),
            stride,
            overruns: false,
        })
    }

    fn of(view: BufferView) -> Self {
        const {
            assert!(
                size_of::<T>() > 0,
                "the items of a buffer have at least one byte"
            )
        };
        Self {
            view,
            item: PhantomData,
        }
    }

    /// The number of items.
    #[inline]
    pub fn len(self) -> usize {
        self.view.bytes.div_ceil(self.view.stride) as usize
    }

    /// Whether there are no items.
    pub fn is_empty(self) -> bool {
        self.view.bytes == 0
    }

    /// A view of some of the items.
    #[must_use]
    #[inline]
    pub fn slice(self, items: Range<usize>) -> Self {
        let BufferView {
            offset,
            stride,
            overruns,
            ..
        } = self.view;
        // Not through `len`, which divides.
        let is_past =
            |item: usize| item.saturating_mul(stride as usize) >= self.view.bytes as usize;
        let overruns =
            overruns || items.start > items.end || items.end.checked_sub(1).is_some_and(is_past);
        let skipped = if items.is_empty() && !overruns {
            0
        } else {
            saturate(items.start.saturating_mul(stride as usize))
        };
        Self::of(BufferView {
            offset: offset.saturating_add(skipped),
            bytes: extent::<T>(items.len(), stride),
            overruns,
            ..self.view
        })
    }

    /// A view of one item.
    #[must_use]
    #[inline]
    pub fn at(self, index: usize) -> Self {
        let mut item = self.slice(index..index.saturating_add(1));
        item.view.overruns |= index == usize::MAX;
        item
    }

    /// The same bytes as tightly packed items of another type, which must fill them exactly.
    pub fn cast<U>(self) -> Buffer<U> {
        let stride = saturate(size_of::<U>());
        let overruns = self.view.overruns || !self.view.bytes.is_multiple_of(stride);
        Buffer::of(BufferView {
            stride,
            overruns,
            ..self.view
        })
    }
}

impl<T> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Buffer<T> {}

impl<T> PartialEq for Buffer<T> {
    fn eq(&self, other: &Self) -> bool {
        self.view == other.view
    }
}

impl<T> Eq for Buffer<T> {}

impl<T> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Buffer({:?}, {} items from byte {})",
            self.view.handle,
            self.len(),
            self.view.offset
        )
    }
}

pub(in crate::gl) enum BufferRecord {
    Whole(GlBuffer),
    /// A frame of a stream that is still being written.
    Uncommitted,
    /// A frame of a stream.
    Streamed {
        storage: Rc<GlBuffer>,
        base: u32,
        last_use: Cell<Epoch>,
    },
}

impl Pool<BufferRecord> {
    /// The bytes of a view, which the GPU will read in epoch `now`.
    #[inline(always)]
    pub(in crate::gl) fn source(&self, view: BufferView, now: Epoch) -> Result<Span<'_>> {
        let BufferView {
            handle,
            offset,
            bytes,
            overruns,
            ..
        } = view;
        let (buffer, base) = match self.get(handle)? {
            BufferRecord::Whole(buffer) => (buffer, 0),
            BufferRecord::Streamed {
                storage,
                base,
                last_use,
            } => {
                last_use.set(now);
                (&**storage, *base)
            }
            BufferRecord::Uncommitted => {
                return Err(error!(
                    InvalidUse,
                    "buffer {handle:?} is still being written; call `commit_stream` first"
                ));
            }
        };
        ensure!(
            !overruns,
            OutOfRange,
            "{bytes} bytes from byte {offset} of buffer {handle:?} do not fit the view they were cut from"
        );
        buffer.span(u64::from(base) + u64::from(offset), bytes.into())
    }

    /// The bytes of a view, to be written by GL.
    pub(in crate::gl) fn destination(&self, view: BufferView) -> Result<Span<'_>> {
        let whole = matches!(self.get(view.handle)?, BufferRecord::Whole(_));
        ensure!(
            whole,
            InvalidUse,
            "this buffer belongs to a stream, which only its writer can fill"
        );
        self.source(view, Epoch::default())
    }

    /// Adds a buffer that holds `len` items, `stride` bytes apart.
    pub(in crate::gl) fn add<T>(
        &mut self,
        buffer: GlBuffer,
        len: usize,
        stride: u32,
    ) -> Result<Buffer<T>> {
        let handle = self.insert(BufferRecord::Whole(buffer))?;
        Ok(Buffer::new(handle, 0, len, stride))
    }

    pub(super) fn delete(&mut self, handle: Handle) -> Result {
        ensure!(
            matches!(self.get(handle)?, BufferRecord::Whole(_)),
            InvalidUse,
            "this buffer belongs to a stream; delete the stream"
        );
        self.remove(handle).map(drop)
    }
}

/// Passes on the bytes of `items`, laid out `stride` bytes apart with zeros between.
pub(in crate::gl) fn spread<'a, T: Pod>(
    items: &'a [T],
    stride: u32,
    scratch: &'a mut Vec<u8>,
) -> Result<&'a [u8]> {
    if stride as usize == size_of::<T>() || items.len() < 2 {
        return Ok(bytemuck::cast_slice(items));
    }
    checked_size(items.len() as u64, stride.into())?;
    scratch.clear();
    reserve(scratch, extent::<T>(items.len(), stride) as usize)?;
    scratch.resize(extent::<T>(items.len(), stride) as usize, 0);
    for (slot, item) in scratch.chunks_mut(stride as usize).zip(items) {
        slot[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(item));
    }
    Ok(scratch)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{BackendId, HandleFormat};

    #[test]
    fn a_slice_overruns_only_past_the_last_item() {
        let handle = Handle::new(BackendId::next(), 0, 0);
        for (len, stride) in [(0, 4), (1, 4), (3, 4), (1, 256), (3, 256)] {
            let buffer = Buffer::<u32>::new(handle, 8, len, stride);
            for end in [0, 1, 2, 3, 4, usize::MAX / 4 + 2, usize::MAX] {
                assert_eq!(buffer.slice(0..end).view.overruns, end > len);
                assert_eq!(buffer.slice(end..end).view.overruns, end > len);
                assert_eq!(buffer.at(end).view.overruns, end >= len);
            }
        }
    }
}

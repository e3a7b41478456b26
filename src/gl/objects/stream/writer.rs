//! Filling a stream's frame from any thread. All pointer work on stream memory is here.
//!
//! Mapped memory may be write-only and uninitialised, so no reference to it is ever made: slices
//! write through raw pointers, and cannot read.

use super::Stream;
use crate::error::or_panic;
use crate::gl::Buffer;
use crate::gl::driver::{checked_size, zeroed};
use crate::gl::error::Result;
use crate::gl::handle::Handle;
use alloc::{sync::Arc, vec::Vec};
use bytemuck::Pod;
use core::cell::{Cell, RefCell};
use core::fmt;
use core::marker::PhantomData;
use core::ptr::NonNull;

/// Where a block of a frame is written.
pub(super) enum Memory {
    Mapped(NonNull<u8>, u32),
    /// Reached only through `as_mut_ptr` while the writer lives, so earlier pointers stay valid.
    Heap(Vec<u8>),
}

/// The bytes of a frame from `start` on, of which `used` are taken.
pub(super) struct Lease {
    pub start: u32,
    pub used: u32,
    pub memory: Memory,
}

impl Lease {
    /// Takes the frame's bytes `start..end`, if the block holds them.
    fn take(&mut self, start: u32, end: u32) -> Option<NonNull<u8>> {
        let (base, len) = match &mut self.memory {
            Memory::Mapped(base, len) => (*base, *len as usize),
            Memory::Heap(bytes) => (NonNull::new(bytes.as_mut_ptr())?, bytes.len()),
        };
        ((end - self.start) as usize <= len).then(|| {
            self.used = end - self.start;
            // SAFETY: the offset lies within the block.
            unsafe { base.add((start - self.start) as usize) }
        })
    }
}

/// One frame of a stream, from [`Backend::map_stream`](crate::gl::Backend::map_stream).
///
/// It can be sent to another thread, which cuts it into slices for its jobs. It is not `Sync`, so
/// offsets depend only on the order of the calls. When the region is full the writer goes on in
/// heap memory, and the stream grows. Dropping it gives up the frame.
///
/// A slice cannot outlive its frame:
///
/// ```compile_fail,E0505
/// # use command_buffer::gl::*;
/// fn frame(backend: &mut Backend, stream: Stream) -> Result<(), Error> {
///     let writer = backend.map_stream(stream)?;
///     let mut slice = writer.allocate::<u32>(1);
///     backend.commit_stream(writer)?;
///     slice.set(0, 7);
///     Ok(())
/// }
/// ```
///
/// Padding cannot be sent as data:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// fn fill(writer: &StreamWriter) {
///     writer.push(&[(1u8, 2u32)]);
/// }
/// ```
///
/// And two threads cannot race for offsets:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// fn fill(writer: &StreamWriter) {
///     std::thread::scope(|scope| drop(scope.spawn(|| writer.push(&[1u32]))));
/// }
/// ```
pub struct StreamWriter {
    pub(super) stream: Stream,
    frame: Handle,
    alignment: u32,
    cursor: Cell<u32>,
    first: RefCell<Lease>,
    spills: RefCell<Vec<Lease>>,
    /// While this is held, the backend does not unmap, reuse or delete the region.
    pub(super) lease: Arc<()>,
}

// SAFETY: the writer alone can reach its memory, and any thread may write to a mapping.
unsafe impl Send for StreamWriter {}

impl StreamWriter {
    /// # Safety
    ///
    /// Mapped `memory` is writable, and used by nobody else, for as long as `lease` is shared.
    pub(super) unsafe fn new(
        stream: Stream,
        frame: Handle,
        alignment: u32,
        memory: Memory,
        lease: Arc<()>,
    ) -> Self {
        let first = RefCell::new(Lease {
            start: 0,
            used: 0,
            memory,
        });
        Self {
            stream,
            frame,
            alignment,
            cursor: Cell::new(0),
            first,
            spills: RefCell::default(),
            lease,
        }
    }

    /// The block in the region, and those that did not fit.
    pub(super) fn into_blocks(self) -> (Lease, Vec<Lease>) {
        (self.first.into_inner(), self.spills.into_inner())
    }

    /// The bytes taken so far, with the gaps that align them.
    pub fn used(&self) -> usize {
        self.cursor.get() as usize
    }

    /// Takes room for `len` tightly packed items: vertices, instances, or one uniform block.
    ///
    /// # Panics
    ///
    /// Where [`try_allocate`](Self::try_allocate) fails.
    #[track_caller]
    pub fn allocate<T: Pod>(&self, len: usize) -> StreamSlice<'_, T> {
        or_panic(self.try_allocate(len))
    }

    /// As [`allocate`](Self::allocate). It fails if the frame would pass 2 GiB, or the allocator
    /// refuses, and keeps what was written.
    pub fn try_allocate<T: Pod>(&self, len: usize) -> Result<StreamSlice<'_, T>> {
        self.take(len, size_of::<T>())
    }

    /// Takes room for `len` uniform blocks, each aligned so that a draw can bind it alone.
    ///
    /// # Panics
    ///
    /// Where [`try_allocate`](Self::try_allocate) fails.
    #[track_caller]
    pub fn allocate_uniforms<T: Pod>(&self, len: usize) -> StreamSlice<'_, T> {
        or_panic(self.try_allocate_uniforms(len))
    }

    /// As [`allocate_uniforms`](Self::allocate_uniforms), failing as
    /// [`try_allocate`](Self::try_allocate) does.
    pub fn try_allocate_uniforms<T: Pod>(&self, len: usize) -> Result<StreamSlice<'_, T>> {
        self.take(
            len,
            size_of::<T>().next_multiple_of(self.alignment as usize),
        )
    }

    /// [Allocates](Self::allocate) room for `items` and copies them in.
    #[track_caller]
    pub fn push<T: Pod>(&self, items: &[T]) -> Buffer<T> {
        let mut slice = self.allocate(items.len());
        slice.copy_from_slice(items);
        slice.buffer()
    }

    /// [Pushes](Self::push) one uniform block.
    #[track_caller]
    pub fn push_uniform<T: Pod>(&self, block: T) -> Buffer<T> {
        self.push(&[block])
    }

    fn take<T: Pod>(&self, len: usize, stride: usize) -> Result<StreamSlice<'_, T>> {
        let stride = checked_size(1, stride as u64)?;
        let size = checked_size(len as u64, stride as u64)?;
        let (start, memory) = if size == 0 {
            (0, NonNull::dangling())
        } else {
            self.take_bytes(size)?
        };
        Ok(StreamSlice {
            memory,
            len,
            buffer: Buffer::new(self.frame, start, len, stride),
            writer: PhantomData,
        })
    }

    fn take_bytes(&self, size: u32) -> Result<(u32, NonNull<u8>)> {
        let start = self.cursor.get().next_multiple_of(self.alignment);
        let end = checked_size(u64::from(start) + u64::from(size), 1)?;
        let (mut first, mut spills) = (self.first.borrow_mut(), self.spills.borrow_mut());
        loop {
            if let Some(memory) = spills.last_mut().unwrap_or(&mut first).take(start, end) {
                self.cursor.set(end);
                return Ok((start, memory));
            }
            spills.push(Lease {
                start,
                used: 0,
                memory: Memory::Heap(zeroed(size.max(start) as usize)?),
            });
        }
    }
}

impl fmt::Debug for StreamWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamWriter")
            .field("stream", &self.stream)
            .field("used", &self.used())
            .finish_non_exhaustive()
    }
}

/// Write-only room for items in a [`StreamWriter`], which one job can fill on its own thread.
///
/// Write every item that is drawn: the others hold arbitrary bytes.
pub struct StreamSlice<'w, T> {
    /// The first of `len` items, `buffer`'s stride apart, that no other slice covers.
    memory: NonNull<u8>,
    len: usize,
    buffer: Buffer<T>,
    writer: PhantomData<&'w mut [u8]>,
}

// SAFETY: the slice alone can reach its bytes, as with `&mut [u8]`.
unsafe impl<T> Send for StreamSlice<'_, T> {}
// SAFETY: a shared reference gives no access to the bytes.
unsafe impl<T> Sync for StreamSlice<'_, T> {}

impl<'w, T: Pod> StreamSlice<'w, T> {
    /// The handle through which commands read these items.
    pub fn buffer(&self) -> Buffer<T> {
        self.buffer
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    fn stride(&self) -> usize {
        self.buffer.view.stride as usize
    }

    /// Writes one item.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`len`](Self::len).
    #[inline]
    #[track_caller]
    pub fn set(&mut self, index: usize, item: T) {
        assert!(
            index < self.len,
            "item {index} lies outside a stream slice of {}",
            self.len
        );
        // SAFETY: the item lies within the slice, whose memory is writable while it borrows the writer.
        unsafe {
            self.memory
                .add(index * self.stride())
                .cast()
                .write_unaligned(item)
        }
    }

    /// Writes every item, from its index.
    #[inline]
    pub fn fill_with(&mut self, mut item: impl FnMut(usize) -> T) {
        (0..self.len).for_each(|index| self.set(index, item(index)));
    }

    /// Writes every item.
    ///
    /// # Panics
    ///
    /// If the lengths differ.
    #[track_caller]
    pub fn copy_from_slice(&mut self, items: &[T]) {
        assert!(
            items.len() == self.len,
            "{} items were given for a stream slice of {}",
            items.len(),
            self.len
        );
        if self.stride() != size_of::<T>() {
            return self.fill_with(|index| items[index]);
        }
        // SAFETY: the slice is as long as `items`, and no reference can point into it.
        unsafe {
            self.memory
                .as_ptr()
                .copy_from_nonoverlapping(items.as_ptr().cast(), size_of_val(items))
        }
    }

    /// Cuts it in two, before item `middle`.
    ///
    /// # Panics
    ///
    /// If `middle` is past [`len`](Self::len).
    #[track_caller]
    pub fn split_at(self, middle: usize) -> (Self, Self) {
        assert!(
            middle <= self.len,
            "a stream slice of {} cannot be split at {middle}",
            self.len
        );
        // SAFETY: the slice covers `len` whole strides.
        let memory = unsafe { self.memory.add(middle * self.stride()) };
        let tail = Self {
            memory,
            len: self.len - middle,
            buffer: self.buffer.slice(middle..self.len),
            ..self
        };
        (
            Self {
                len: middle,
                buffer: self.buffer.slice(0..middle),
                ..self
            },
            tail,
        )
    }

    /// Cuts it into slices of `size` items; the last may be shorter.
    ///
    /// # Panics
    ///
    /// If `size` is 0.
    #[track_caller]
    pub fn chunks(self, size: usize) -> impl ExactSizeIterator<Item = Self> + use<'w, T> {
        assert!(size > 0, "a stream slice cannot be cut into chunks of 0");
        let (count, mut rest) = (self.len.div_ceil(size), Some(self));
        (0..count).map(move |_| {
            let whole = rest.take().expect("each step leaves the tail");
            let middle = size.min(whole.len);
            let (head, tail) = whole.split_at(middle);
            rest = Some(tail);
            head
        })
    }
}

impl<T> fmt::Debug for StreamSlice<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StreamSlice").field(&self.buffer).finish()
    }
}

//! Where automatic instances, geometry and indirect commands go: chunks that are written once, in
//! order, fenced at the end of the frame that fills them, and reused once the GPU is past them. A fence
//! within a pass would make a tiling GPU store its target and load it again.
//!
//! | the driver | bytes are written to | and are sent by |
//! | --- | --- | --- |
//! | has buffer storage | a chunk that stays mapped | nothing |
//! | has none | the rest of the chunk, mapped until it is drawn | unmapping |
//! | fails to map, or is WebGL | heap memory | one `glBufferSubData` |
//!
//! Mapped memory is never read, and no reference to it is ever made.

use super::{Access, BufferRange, Current, Epoch, GlBuffer, Span, Timeline, WEBGL};
use crate::gl::ErrorKind;
use crate::gl::error::{Result, ensure};
use alloc::{collections::VecDeque, vec::Vec};
use bytemuck::Pod;
use core::ops::Range;

const FIRST_CHUNK: u32 = 64 << 10;
/// A frame that fills its chunks doubles them up to this size; only a larger frame or batch gets a larger one.
const FULL_CHUNK: u32 = 4 << 20;
/// A larger frame takes several chunks.
const LARGEST_FRAME: u32 = 64 << 20;
/// With this many chunks in flight, the CPU waits for the GPU instead of adding one.
const MAX_CHUNKS: usize = 16;
/// The same, for chunks above [`FULL_CHUNK`].
const MAX_LARGE_CHUNKS: usize = 4;

/// Where the bytes go that are being written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum MapState {
    Unmapped,
    Persistent,
    Mapped,
    Staged,
}

pub struct Uploads {
    /// Where the chunk's byte 0 would be. The bytes from `cursor` to `limit` can be written.
    origin: *mut u8,
    cursor: u32,
    limit: u32,
    map_state: MapState,
    /// The first byte that GL has not been told of.
    unsent: u32,
    chunk: Option<GlBuffer>,
    /// Reached only through `origin` while it is being written.
    staging: Vec<u8>,
    maps: bool,
    holds_indices: bool,
    in_flight: VecDeque<(Epoch, GlBuffer)>,
    /// Its own, since with too many chunks in flight it waits in the middle of a submit.
    timeline: Timeline,
    /// The epoch of the chunk's last draw, if a frame's end has given the rest of it up.
    retired: Option<Epoch>,
    /// The bytes of this frame so far, and of the last.
    written: u64,
    last_frame: u32,
    /// Whether this frame has begun a chunk.
    advanced: bool,
}

impl Default for Uploads {
    fn default() -> Self {
        Self {
            origin: core::ptr::dangling_mut(),
            cursor: 0,
            limit: 0,
            map_state: MapState::Unmapped,
            unsent: 0,
            chunk: None,
            staging: Vec::new(),
            maps: !WEBGL,
            holds_indices: false,
            in_flight: VecDeque::with_capacity(MAX_CHUNKS + 1),
            timeline: Timeline::default(),
            retired: None,
            written: 0,
            last_frame: 0,
            advanced: false,
        }
    }
}

impl Uploads {
    /// The most that [`advance`](Self::advance) makes room for.
    pub const MAX_BYTES: u32 = 1 << 30;

    /// A ring of index buffers. Another vertex array may be bound after it has advanced.
    pub fn of_indices() -> Self {
        Self {
            holds_indices: true,
            ..Self::default()
        }
    }

    /// The chunk that is being written.
    ///
    /// # Panics
    ///
    /// Unless room has been made.
    #[inline]
    pub fn chunk(&self) -> BufferRange {
        self.chunk.as_ref().expect("room was made").whole().range()
    }

    #[inline]
    pub fn cursor(&self) -> u32 {
        self.cursor
    }

    /// Where the next bytes will likely be written. It is only a hint for the cache.
    #[inline(always)]
    pub fn next_address(&self) -> *const u8 {
        self.origin.wrapping_add(self.cursor as usize)
    }

    /// Whether [`write`](Self::write) takes `len` bytes now.
    #[inline(always)]
    pub fn takes(&self, len: usize) -> bool {
        len == 0 || self.cursor as u64 + len as u64 <= self.limit.into()
    }

    /// Whether the chunk has `len` bytes left.
    #[inline]
    pub fn has_room(&self, len: u32) -> bool {
        let size = self.chunk.as_ref().map_or(0, GlBuffer::size);
        u64::from(self.cursor) + u64::from(len) <= size.into()
    }

    /// Whether sending would end a piece that could have grown.
    #[inline]
    pub fn is_collecting(&self) -> bool {
        matches!(self.map_state, MapState::Mapped | MapState::Staged)
    }

    /// # Panics
    ///
    /// Unless it [`takes`](Self::takes) them.
    #[inline(always)]
    pub fn write(&mut self, bytes: &[u8]) {
        assert!(self.takes(bytes.len()), "room is made before it is written");
        let to = self.origin.wrapping_add(self.cursor as usize);
        self.cursor += bytes.len() as u32;
        // SAFETY: the bytes up to `limit` are writable, and no reference points into them.
        unsafe { to.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
    }

    /// Writes `item(0)`, `item(1)` and so on, `count` times.
    ///
    /// # Panics
    ///
    /// Unless it [`takes`](Self::takes) them.
    #[inline(always)]
    pub fn write_with<const N: usize>(&mut self, count: usize, item: impl Fn(usize) -> [u32; N]) {
        let len = count.saturating_mul(size_of::<[u32; N]>());
        let is_writable = len <= self.limit.saturating_sub(self.cursor) as usize;
        assert!(is_writable, "room is made before it is written");
        let first = self.origin.wrapping_add(self.cursor as usize);
        for index in 0..count {
            // SAFETY: the bytes up to `limit` are writable, and no reference points into them.
            unsafe { (first.cast::<[u32; N]>().add(index)).write_unaligned(item(index)) };
        }
        self.cursor += len as u32;
    }

    /// What is writable now, for a loop that writes items of one type.
    #[inline(always)]
    pub fn room<T: Pod>(&mut self) -> Room<'_, T> {
        let len = (self.limit.saturating_sub(self.cursor) as usize).checked_div(size_of::<T>());
        Room {
            first: self.origin.wrapping_add(self.cursor as usize).cast(),
            len: len.unwrap_or(0),
            written: 0,
            cursor: &mut self.cursor,
        }
    }

    /// Skips to a multiple of `stride`, or to the chunk's end.
    pub fn align(&mut self, stride: u32) {
        let size = self.chunk.as_ref().map_or(0, GlBuffer::size);
        let aligned = self.cursor.next_multiple_of(stride).min(size);
        if self.map_state == MapState::Staged {
            // What is skipped is sent too, so it must be initialised.
            (self.cursor..aligned).for_each(|_| self.write(&[0]));
        }
        self.cursor = aligned;
    }

    /// Makes the rest of the chunk writable. There must be some.
    pub fn open(&mut self, gl: &mut Current<'_>) -> Result {
        let (MapState::Unmapped, Some(chunk)) = (self.map_state, &self.chunk) else {
            return Ok(());
        };
        let rest = chunk.span(self.cursor.into(), (chunk.size() - self.cursor).into())?;
        let mut memory = rest
            .persistent()
            .map(|memory| (memory.as_ptr(), MapState::Persistent));
        if memory.is_none() && self.maps {
            let mapped = gl.map_for_appending(rest);
            let mapped = unless_unmappable(gl, mapped, &mut self.maps)?;
            memory = mapped.map(|memory| (memory.as_ptr(), MapState::Mapped));
        }
        let (start, map_state) = memory.unwrap_or_else(|| {
            self.staging.reserve(rest.len() as usize);
            (self.staging.as_mut_ptr(), MapState::Staged)
        });
        self.origin = start.wrapping_sub(self.cursor as usize);
        (self.map_state, self.unsent, self.limit) = (map_state, self.cursor, chunk.size());
        Ok(())
    }

    /// Lets GL read what has been written.
    pub fn send(&mut self, gl: &mut Current<'_>) -> Result {
        let (Some(chunk), false) = (&self.chunk, self.map_state == MapState::Unmapped) else {
            return Ok(());
        };
        let span = chunk.span(self.unsent.into(), (self.cursor - self.unsent).into())?;
        self.written += u64::from(span.len());
        self.unsent = self.cursor;
        if self.map_state == MapState::Persistent {
            return Ok(());
        }
        self.limit = 0;
        if core::mem::replace(&mut self.map_state, MapState::Unmapped) == MapState::Mapped {
            gl.unmap_appended(chunk, span.len());
            return Ok(());
        }
        // SAFETY: `write` has filled the staging memory up to the cursor.
        let bytes =
            unsafe { core::slice::from_raw_parts(self.staging.as_ptr(), span.len() as usize) };
        gl.write_buffer(span, bytes)
    }

    /// Moves on to an unused chunk that starts with the last `kept` bytes, and has room for `len`
    /// more. All draws of the other bytes must have been issued. If it fails, nothing has moved.
    #[cold]
    pub fn advance(&mut self, gl: &mut Current<'_>, kept: u32, len: u32) -> Result {
        self.send(gl)?;
        // Chunks that just hold a frame are written again soonest, and so are least often cold.
        let is_outgrown = core::mem::replace(&mut self.advanced, true) || !self.maps;
        let least = self.chunk.as_ref().map_or(FIRST_CHUNK, |chunk| {
            (chunk.size().min(FULL_CHUNK) << u32::from(is_outgrown)).min(FULL_CHUNK)
        });
        let size = (kept + len)
            .max(self.last_frame)
            .next_power_of_two()
            .max(least);
        // All outgrown chunks go at once. Replacing each would leave a ring that is too long.
        let free = core::iter::from_fn(|| self.take_oldest(gl).transpose())
            .find(|oldest| !oldest.as_ref().is_ok_and(|chunk| chunk.size() < size))
            .transpose()?;
        let next = free.map_or_else(|| self.create_chunk(gl, size), Ok)?;
        if let Some(full) = &self.chunk {
            let tail = full.span((self.cursor - kept).into(), kept.into())?;
            gl.copy_buffer(tail, next.span(0, kept.into())?)?;
            // WebGL itself keeps the next write behind the draws, and could not wait for a fence.
            let epoch = match WEBGL {
                true => Epoch::default(),
                false => self.retired.take().unwrap_or(self.timeline.open()),
            };
            self.in_flight
                .extend(self.chunk.take().map(|full| (epoch, full)));
        }
        (self.chunk, self.cursor, self.limit, self.map_state) =
            (Some(next), kept, 0, MapState::Unmapped);
        Ok(())
    }

    fn create_chunk(&mut self, gl: &mut Current<'_>, size: u32) -> Result<GlBuffer> {
        gl.set_errors_aside()?;
        let reserve = match self.holds_indices {
            true => Current::reserve_index_buffer,
            false => Current::reserve_buffer,
        };
        if self.maps && gl.caps.buffer_storage {
            let mapped = reserve(gl, size, Access::Persistent);
            if let Some(chunk) = unless_unmappable(gl, mapped, &mut self.maps)? {
                return Ok(chunk);
            }
        }
        reserve(gl, size, Access::Stream)
    }

    /// The oldest chunk in flight, if the GPU is done with it.
    fn take_oldest(&mut self, gl: &mut Current<'_>) -> Result<Option<GlBuffer>> {
        let Some((oldest, chunk)) = self.in_flight.front() else {
            return Ok(None);
        };
        let most = if chunk.size() > FULL_CHUNK {
            MAX_LARGE_CHUNKS
        } else {
            MAX_CHUNKS
        };
        if self.in_flight.len() >= most {
            self.timeline.require(gl, *oldest)?;
        }
        let done = self.timeline.has_finished(*oldest);
        Ok(done
            .then(|| self.in_flight.pop_front())
            .flatten()
            .map(|(_, chunk)| chunk))
    }

    /// Sends bytes in one piece, and says where they lie.
    pub fn upload(&mut self, gl: &mut Current<'_>, bytes: &[u8]) -> Result<BufferRange> {
        self.start(gl, bytes.len())?;
        self.write(bytes);
        Ok(self.finish(gl)?.range())
    }

    /// Makes room for `len` bytes, which [`finish`](Self::finish) then sends.
    fn start(&mut self, gl: &mut Current<'_>, len: usize) -> Result {
        ensure!(
            len <= Self::MAX_BYTES as usize,
            LimitExceeded,
            "{len} bytes cannot be changed at once"
        );
        let len = len as u32;
        if !self.has_room(len) {
            self.advance(gl, 0, len)?;
        }
        self.open(gl)
    }

    /// Sends what was written since [`start`](Self::start), and says where it lies.
    fn finish(&mut self, gl: &mut Current<'_>) -> Result<Span<'_>> {
        let (offset, len) = (self.unsent, self.cursor - self.unsent);
        self.send(gl)?;
        let chunk = self.chunk.as_ref().expect("room was made");
        chunk.span(offset.into(), len.into())
    }

    /// Brings `parts` of a buffer in line with its `bytes`. They go up in one piece and the GPU
    /// copies them, so no draw that still reads the buffer is waited for.
    pub fn patch(
        &mut self,
        gl: &mut Current<'_>,
        buffer: &GlBuffer,
        bytes: &[u8],
        parts: impl Iterator<Item = Range<usize>> + Clone,
    ) -> Result {
        let len: usize = parts.clone().map(|part| part.len()).sum();
        if len == 0 {
            return Ok(());
        }
        // Whole words, so that what follows is aligned.
        let padding = &[0; 4][..len.next_multiple_of(4) - len];
        gl.stats.bytes_streamed += len as u64;
        self.start(gl, len + padding.len())?;
        parts.clone().for_each(|part| self.write(&bytes[part]));
        self.write(padding);
        let staged = self.finish(gl)?;
        let mut offset = u64::from(staged.offset());
        for part in parts {
            let len = part.len() as u64;
            let from = staged.buffer().span(offset, len)?;
            gl.copy_buffer(from, buffer.span(part.start as u64, len)?)?;
            offset += len;
        }
        Ok(())
    }

    /// Gives up the rest of the chunk if a frame like this one would not fit, so that the next is
    /// not cut in two. Then fences the chunks that this frame was the last to use.
    pub fn end_frame(&mut self, gl: &mut Current<'_>) -> Result {
        self.advanced = false;
        self.last_frame = core::mem::take(&mut self.written).min(LARGEST_FRAME.into()) as u32;
        if !self.has_room(self.last_frame) && !self.is_collecting() {
            let size = self.chunk.as_ref().map_or(0, GlBuffer::size);
            (self.cursor, self.limit, self.map_state) = (size, 0, MapState::Unmapped);
            self.retired.get_or_insert(self.timeline.open());
        }
        let newest = self
            .retired
            .or(self.in_flight.back().map(|(epoch, _)| *epoch));
        if !WEBGL && newest == Some(self.timeline.open()) {
            self.timeline.close(gl)?;
        }
        Ok(())
    }
}

/// Writable room for `len` items.
pub struct Room<'a, T> {
    first: *mut T,
    len: usize,
    written: usize,
    cursor: &'a mut u32,
}

impl<T: Pod> Room<'_, T> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// # Panics
    ///
    /// If it is full, or `bytes` are not one item.
    #[inline(always)]
    pub fn push(&mut self, bytes: &[u8]) {
        assert!(self.written < self.len, "room is made before it is written");
        let item: T = bytemuck::pod_read_unaligned(bytes);
        // SAFETY: the item lies below the limit, and no reference points there.
        unsafe { self.first.add(self.written).write_unaligned(item) };
        self.written += 1;
    }

    /// Moves the cursor past the items that were written.
    #[inline(always)]
    pub fn keep(self) {
        *self.cursor += (self.written * size_of::<T>()) as u32;
    }
}

/// Turns a failure to map into a decision never to map again.
fn unless_unmappable<T>(
    gl: &mut Current<'_>,
    result: Result<T>,
    maps: &mut bool,
) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::MapFailed => {
            *maps = false;
            let effect = "instances are copied once more from now on";
            gl.log(log::Level::Warn, format_args!("{error}; {effect}"));
            Ok(None)
        }
        other => other.map(Some),
    }
}

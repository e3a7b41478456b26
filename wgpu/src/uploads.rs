//! Memory for instances and for the arguments of multi-draw calls.
//!
//! Commands write straight into mapped staging memory, and draws name the buffer that it will be
//! copied to when the frame ends. The queue runs that copy after the draws of the frame before, so
//! one such buffer serves all frames.

use wgpu::util::StagingBelt;
use wgpu::{Buffer, BufferSize, BufferUsages, BufferViewMut, CommandEncoder, Device, WriteOnly};

use crate::error::{Result, error};

const MIN_CHUNK: usize = 16 << 10;
/// Every device takes a buffer of twice this.
const MAX_CHUNK: usize = 128 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Contents {
    Instances,
    /// Its buffers are its own, and are mapped themselves.
    BundleInstances,
    Arguments,
}

#[derive(Debug)]
struct Chunk {
    /// What draws read.
    buffer: Buffer,
    /// What is mapped, and from where, unless that is `buffer` itself.
    staging: Option<(Buffer, u64)>,
    view: BufferViewMut,
    used: usize,
}

#[derive(Debug)]
pub(crate) struct Uploads {
    device: Device,
    contents: Contents,
    belt: StagingBelt,
    /// Only the last is still written.
    chunks: Vec<Chunk>,
    /// The buffer that held all of the frame before.
    kept: Option<Buffer>,
    /// The least size of the next chunk.
    next_size: usize,
}

impl Uploads {
    pub fn new(device: &Device, contents: Contents) -> Self {
        Self {
            device: device.clone(),
            contents,
            belt: StagingBelt::new(device.clone(), 0),
            chunks: Vec::new(),
            kept: None,
            next_size: MIN_CHUNK * usize::from(contents != Contents::BundleInstances),
        }
    }

    /// How many chunks the frame has, which tells the open one from the others.
    #[inline]
    pub fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    /// The buffer of the open chunk.
    pub fn buffer(&self) -> &Buffer {
        &self.chunks.last().expect("room was made").buffer
    }

    /// How many bytes of the open chunk are written.
    pub fn used(&self) -> usize {
        self.chunks.last().expect("room was made").used
    }

    /// Where the next bytes will likely be written. It is only a hint for the cache.
    pub fn next_address(&mut self) -> *const u8 {
        let rest = (self.chunks.last_mut())
            .map(|chunk| chunk.view.slice(chunk.used.min(chunk.view.len())..));
        rest.map_or(std::ptr::null(), |mut rest| {
            rest.as_raw_element_ptr().as_ptr()
        })
    }

    #[inline]
    pub fn has_room(&self, bytes: usize) -> bool {
        (self.chunks.last()).is_some_and(|chunk| chunk.used + bytes <= chunk.view.len())
    }

    /// Opens a chunk if `bytes` do not fit this one. In all, `expected` bytes may follow.
    pub fn make_room(&mut self, bytes: usize, expected: usize) -> Result {
        if self.has_room(bytes) {
            return Ok(());
        }
        let is_staged = self.contents != Contents::BundleInstances;
        let (label, usage) = match self.contents {
            Contents::Arguments => ("command-buffer draws", BufferUsages::INDIRECT),
            _ => ("command-buffer instances", BufferUsages::VERTEX),
        };
        let size = expected.max(self.next_size).min(MAX_CHUNK).max(bytes) as u64;
        let kept = self.kept.take().filter(|kept| kept.size() >= bytes as u64);
        let buffer = kept.unwrap_or_else(|| {
            self.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some(label),
                size: size.next_multiple_of(wgpu::MAP_ALIGNMENT),
                usage: usage | BufferUsages::COPY_DST,
                mapped_at_creation: !is_staged,
            })
        });
        let size = BufferSize::new(buffer.size()).expect("a chunk holds something");
        let (view, staging) = if is_staged {
            let slice = self.belt.allocate(size, BufferSize::MIN);
            let staging = (slice.buffer().clone(), slice.offset());
            (slice.get_mapped_range_mut(), Some(staging))
        } else {
            (buffer.get_mapped_range_mut(..), None)
        };
        let view = view.map_err(|cause| error!(MapFailed, "cannot map {size} bytes: {cause}"))?;
        self.next_size = view.len().saturating_mul(2);
        self.chunks.push(Chunk {
            buffer,
            staging,
            view,
            used: 0,
        });
        Ok(())
    }

    /// Skips to where an item of this size can start, and gives its number in the chunk.
    #[inline]
    pub fn align(&mut self, size: usize) -> u32 {
        let chunk = self.chunks.last_mut().expect("room was made");
        let number = (chunk.used as u32).div_ceil(size as u32);
        chunk.used = number as usize * size;
        number
    }

    /// Lends the rest of the open chunk to `write`, and returns how many bytes that has filled.
    #[inline]
    pub fn fill(&mut self, write: impl FnOnce(WriteOnly<'_, [u8]>) -> usize) -> usize {
        let chunk = self.chunks.last_mut().expect("room was made");
        let filled = write(chunk.view.slice(chunk.used..));
        chunk.used += filled;
        filled
    }

    /// Appends bytes for which there is room.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) {
        self.fill(|room| {
            room.into_slice(..bytes.len()).copy_from_slice(bytes);
            bytes.len()
        });
    }

    /// Hands a bundle its buffers.
    pub fn unmap(self) {
        for Chunk { buffer, view, .. } in self.chunks {
            drop(view);
            buffer.unmap();
        }
    }

    /// Ends the frame, by encoding a copy for each chunk.
    pub fn copy(&mut self, encoder: &mut CommandEncoder) {
        let Some(last) = self.chunks.last() else {
            return;
        };
        let (is_whole, buffer) = (self.chunks.len() == 1, last.buffer.clone());
        let mut total = 0;
        for chunk in self.chunks.drain(..) {
            if let Some((staging, start)) = &chunk.staging {
                encoder.copy_buffer_to_buffer(staging, *start, &chunk.buffer, 0, chunk.used as u64);
            }
            total += chunk.used;
        }
        self.belt.finish_and_recall_on_submit(encoder);
        if is_whole {
            self.next_size = buffer.size() as usize;
            self.kept = Some(buffer);
        } else {
            // The next frame gets one chunk for all, and the belt's are too small for that.
            *self = Self::new(&self.device, self.contents);
            self.next_size = (total + total / 4).max(MIN_CHUNK);
        }
    }
}

//! Memory for instances, for geometry and for the arguments of multi-draw calls.
//!
//! Commands write straight into mapped staging memory, and draws name the buffer that it will be
//! copied to ahead of their command list. The queue runs that copy after the draws of the frame
//! before, so one such buffer serves all frames.

use std::{mem, ptr};

use wgpu::{Buffer, BufferUsages, CommandEncoder, WriteOnly};

use super::staging::{Staging, StagingPool};
use crate::error::{Error, Result};
use crate::gpu::Gpu;

const MIN_CHUNK: usize = 16 << 10;
const MAX_CHUNK: usize = 128 << 20;
/// The number of commands says little of how much they will upload, so it sizes a first chunk only
/// up to this, and a later one only up to [`MAX_GROWTH`] times what has been written.
const MAX_GUESS: usize = 256 << 10;
const MAX_GROWTH: usize = 16;
/// A new buffer is not kept if it is this many times too large.
const MAX_WASTE: usize = 4;
/// Fewer bytes than this are not worth asking wgpu for a view of the staging buffer.
const MIN_DIRECT_WRITE: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Contents {
    /// Instances, and the vertices of geometry.
    Vertices,
    Indices,
    Arguments,
}

/// When the bytes reach their buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Delivery {
    /// With the backend's next queue submit, into a buffer that the next frame overwrites.
    PerFrame,
    /// With anyone's next queue submit, into a buffer that is never used again. Such draws are right
    /// whenever they run, and however often.
    Lasting,
}

#[derive(Debug)]
enum Memory {
    Mapped {
        staging: Staging,
        /// The last bytes of the chunk, which have yet to be copied to `staging`.
        backlog: Vec<u8>,
        /// Where it is mapped. It is only a hint for the cache.
        address: usize,
    },
    /// All of the chunk, for `Queue::write_buffer`. The first `sent` bytes have gone.
    Plain { bytes: Vec<u8>, sent: usize },
}

#[derive(Debug)]
struct Chunk {
    /// What draws read.
    buffer: Buffer,
    memory: Memory,
    size: usize,
    used: usize,
}

impl Chunk {
    /// Lends the unused rest to `write`, which returns how many bytes it has filled.
    #[inline]
    fn fill(
        &mut self,
        gpu: &Gpu,
        write: impl FnOnce(WriteOnly<'_, [u8]>) -> usize,
    ) -> Result<usize> {
        let (used, size) = (self.used, self.size);
        let filled = match &mut self.memory {
            Memory::Plain { bytes, .. } => write(WriteOnly::from_mut(&mut bytes[used..])),
            Memory::Mapped {
                staging, backlog, ..
            } => staging.write(gpu, |mut memory| {
                memory
                    .slice(used - backlog.len()..used)
                    .copy_from_slice(backlog);
                backlog.clear();
                write(memory.into_slice(used..size))
            })?,
        };
        self.used += filled;
        Ok(filled)
    }
}

#[derive(Debug)]
pub(crate) struct Uploads {
    gpu: Gpu,
    contents: Contents,
    delivery: Delivery,
    pool: StagingPool,
    /// Only the last is still written.
    chunks: Vec<Chunk>,
    /// The buffer that held all of the frame before, and whether the open chunk has it now.
    kept: Option<Buffer>,
    is_reusing: bool,
    /// The vector of the last chunk's memory.
    spare: Vec<u8>,
    /// What the frame before has shown to be enough.
    measured_size: Option<usize>,
    /// Why wgpu last gave no memory. It is not asked again in this frame.
    failure: Option<Error>,
}

impl Uploads {
    pub fn new(gpu: &Gpu, contents: Contents, delivery: Delivery) -> Self {
        Self {
            gpu: gpu.clone(),
            contents,
            delivery,
            pool: StagingPool::default(),
            chunks: Vec::new(),
            kept: None,
            is_reusing: false,
            spare: Vec::new(),
            measured_size: None,
            failure: None,
        }
    }

    /// How many chunks there are, which tells the open one from the others.
    #[inline]
    pub fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    /// The size of the largest chunk.
    pub fn max_size(&self) -> usize {
        self.gpu.max_buffer_size
    }

    /// The buffer of the open chunk.
    pub fn buffer(&self) -> &Buffer {
        &self.chunks.last().expect("room was made").buffer
    }

    /// How many bytes of the open chunk are written.
    #[inline]
    pub fn used(&self) -> usize {
        self.chunks.last().map_or(0, |chunk| chunk.used)
    }

    /// How many bytes the open chunk has left.
    #[inline]
    pub fn room(&self) -> usize {
        self.chunks
            .last()
            .map_or(0, |chunk| chunk.size - chunk.used)
    }

    /// Where the next bytes will likely be written. It is only a hint for the cache.
    pub fn next_address(&self) -> *const u8 {
        match self.chunks.last().map(|chunk| (&chunk.memory, chunk.used)) {
            Some((Memory::Mapped { address, .. }, used)) => ptr::without_provenance(address + used),
            _ => ptr::null(),
        }
    }

    /// Whether `bytes` fit the open chunk, from a multiple of `stride` on.
    #[inline]
    pub fn fits(&self, stride: usize, bytes: usize) -> bool {
        self.chunks.last().is_some_and(|chunk| {
            // Aligning skips less than a stride, so most calls need no division.
            chunk.used + stride + bytes <= chunk.size
                || chunk.used.next_multiple_of(stride) + bytes <= chunk.size
        })
    }

    /// Opens a chunk unless the bytes [fit](Self::fits) this one. In all, `expected` bytes may follow.
    #[inline]
    pub fn make_room(&mut self, stride: usize, bytes: usize, expected: usize) -> Result {
        match self.fits(stride, bytes) {
            true => Ok(()),
            false => self.open_chunk(bytes, expected),
        }
    }

    #[cold]
    pub fn open_chunk(&mut self, bytes: usize, expected: usize) -> Result {
        self.failure.clone().map_or(Ok(()), Err)?;
        let chunk = self.create_chunk(bytes, expected);
        // Bytes that no buffer can hold are the fault of their command alone.
        let is_shortage = bytes <= self.max_size();
        let chunk = chunk.inspect_err(|error| self.failure = is_shortage.then(|| error.clone()))?;
        self.chunks.push(chunk);
        Ok(())
    }

    fn next_size(&self, expected: usize) -> usize {
        let written: usize = self.chunks.iter().map(|chunk| chunk.used).sum();
        let size = match (self.chunks.last(), self.measured_size) {
            (Some(last), _) => {
                (expected.min(written.saturating_mul(MAX_GROWTH))).max(last.size.saturating_mul(2))
            }
            (None, Some(measured)) => measured,
            (None, None) if self.delivery == Delivery::Lasting => expected.min(MAX_GUESS),
            (None, None) => expected.clamp(MIN_CHUNK, MAX_GUESS),
        };
        size.min(MAX_CHUNK).min(self.max_size())
    }

    fn create_chunk(&mut self, bytes: usize, expected: usize) -> Result<Chunk> {
        let (label, usage) = match self.contents {
            Contents::Vertices => ("instances and vertices", BufferUsages::VERTEX),
            Contents::Indices => ("indices", BufferUsages::INDEX),
            Contents::Arguments => ("draws", BufferUsages::INDIRECT),
        };
        let kept = self.kept.take().filter(|kept| kept.size() >= bytes as u64);
        self.is_reusing = kept.is_some();
        let (size, usage) = (
            self.next_size(expected).max(bytes),
            usage | BufferUsages::COPY_DST,
        );
        let buffer = kept.map_or_else(|| self.gpu.create_buffer(label, size, usage), Ok)?;
        let (size, mut spare) = (buffer.size() as usize, mem::take(&mut self.spare));
        // On these two backends, each view of a mapped buffer may be a copy of all of it.
        let maps_slowly = self.gpu.is_webgpu() || self.gpu.backend == wgpu::Backend::Gl;
        let memory = if maps_slowly || self.delivery == Delivery::Lasting {
            spare.resize(size, 0);
            Memory::Plain {
                bytes: spare,
                sent: 0,
            }
        } else {
            let staging = self.pool.take(&self.gpu, size)?;
            let address =
                |mut memory: WriteOnly<'_, [u8]>| memory.as_raw_element_ptr().addr().get();
            Memory::Mapped {
                address: staging.write(&self.gpu, address)?,
                staging,
                backlog: spare,
            }
        };
        Ok(Chunk {
            buffer,
            memory,
            size,
            used: 0,
        })
    }

    /// Skips to where an item of this size can start, and gives its number in the chunk.
    #[inline]
    pub fn align(&mut self, size: usize) -> u32 {
        let chunk = self.chunks.last_mut().expect("room was made");
        let number = (chunk.used as u32).div_ceil(size as u32);
        let padding = number as usize * size - chunk.used;
        if let (1.., Memory::Mapped { backlog, .. }) = (padding, &mut chunk.memory) {
            backlog.resize(backlog.len() + padding, 0);
        }
        chunk.used += padding;
        number
    }

    /// Lends the rest of the open chunk to `write`, and returns how many bytes that has filled.
    #[inline]
    pub fn fill(&mut self, write: impl FnOnce(WriteOnly<'_, [u8]>) -> usize) -> Result<usize> {
        (self.chunks.last_mut().expect("room was made")).fill(&self.gpu, write)
    }

    /// Appends bytes for which there is room. If the device is lost, the upload says so.
    #[inline]
    pub fn write(&mut self, new: &[u8]) {
        let chunk = self.chunks.last_mut().expect("room was made");
        let copy = |room: WriteOnly<'_, [u8]>| {
            room.into_slice(..new.len()).copy_from_slice(new);
            new.len()
        };
        if new.len() >= MIN_DIRECT_WRITE && chunk.fill(&self.gpu, copy).is_ok() {
            return;
        }
        match &mut chunk.memory {
            Memory::Mapped { backlog, .. } => backlog.extend_from_slice(new),
            Memory::Plain { bytes, .. } => bytes[chunk.used..][..new.len()].copy_from_slice(new),
        }
        chunk.used += new.len();
    }

    /// Gives the queue what has been written to plain memory since the last call.
    pub fn send(&mut self) {
        for Chunk {
            buffer,
            memory,
            used,
            ..
        } in &mut self.chunks
        {
            if let Memory::Plain { bytes, sent } = memory
                && *sent < *used
            {
                self.gpu.write_buffer(buffer, *sent, &bytes[*sent..*used]);
                *sent = *used;
            }
        }
    }

    /// Closes all chunks, and encodes a copy for each that is mapped.
    pub fn upload(&mut self, encoder: &mut CommandEncoder) -> Result {
        self.send();
        let total: usize = self.chunks.iter().map(|chunk| chunk.used).sum();
        let (is_whole, mut result) = (self.chunks.len() == 1, Ok(()));
        for mut chunk in self.chunks.drain(..) {
            result = result.and(chunk.fill(&self.gpu, |_| 0).map(drop));
            let vector = match chunk.memory {
                Memory::Plain { bytes, .. } => bytes,
                Memory::Mapped {
                    staging,
                    mut backlog,
                    ..
                } => {
                    let staging = self.pool.finish(staging, encoder);
                    encoder.copy_buffer_to_buffer(&staging, 0, &chunk.buffer, 0, chunk.used as u64);
                    backlog.clear();
                    backlog
                }
            };
            let is_snug = self.is_reusing || chunk.size <= MIN_CHUNK.max(MAX_WASTE * total);
            if is_whole && is_snug {
                (self.kept, self.spare) = (Some(chunk.buffer), vector);
            } else {
                // The next frame gets one chunk for all, which this pool's buffers do not suit.
                self.measured_size = Some((total + total / 4).max(MIN_CHUNK));
                self.pool = StagingPool::default();
            }
        }
        result
    }

    /// Lets the next frame ask wgpu for memory again.
    pub fn forget_failure(&mut self) {
        self.failure = None;
    }

    /// Lets go of the buffers of a [`Delivery::Lasting`]. Those draws that read them keep them alive.
    pub fn release(&mut self) {
        self.send();
        let total: usize = self.chunks.drain(..).map(|chunk| chunk.used).sum();
        (self.measured_size, self.failure) = ((total > 0).then_some(total + total / 4), None);
    }
}

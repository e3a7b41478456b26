//! Streams: data that is written anew each frame, while the GPU still reads earlier frames.
//!
//! A stream has a few regions and uses them in turn. Each frame gets a new buffer handle, which
//! goes stale when its region comes round again, so an old command can never read new data.

mod desc;
pub(super) mod pool;
mod region;
mod writer;

pub use desc::{Stream, StreamDesc, StreamMode};
pub use writer::{StreamSlice, StreamWriter};

use super::Backend;
use super::driver::checked_size;
use super::error::{Result, ensure, error};
use super::resource::{buffer::BufferRecord, sealed::Delete};
use alloc::sync::Arc;
use pool::StreamRecord;
use region::{Region, Sizing};

const MAX_REGIONS: u32 = 64;

impl Delete for Stream {
    fn delete(self, backend: &mut Backend) -> Result {
        let mut regions = backend.streams.pool.remove(self.0)?.regions;
        let mut frames = regions.iter_mut().filter_map(|region| region.frame.take());
        let removed =
            frames.try_for_each(|frame| backend.resources.buffers.remove(frame).map(drop));
        backend.streams.leased.append(&mut regions);
        backend.streams.release_returned();
        removed
    }
}

impl Backend {
    /// Makes a stream. A mode that the driver lacks falls back, with a message to `log`.
    pub fn create_stream(&mut self, desc: StreamDesc) -> Result<Stream> {
        self.driver.current()?;
        let StreamDesc { regions, .. } = desc;
        ensure!(
            (1..=MAX_REGIONS).contains(&regions),
            LimitExceeded,
            "a stream has 1 to {MAX_REGIONS} regions, not {regions}"
        );
        let mode = desc.mode.available(&self.driver.caps);
        if ![mode, StreamMode::Auto].contains(&desc.mode) {
            let lacked = if self.driver.caps.mapping {
                "buffer storage"
            } else {
                "mapping"
            };
            let asked = desc.mode;
            self.driver.logging(|| {
                log::warn!(
                    "the driver has no {lacked}, so a {asked:?} stream falls back to {mode:?}"
                )
            });
        }
        let alignment = self.stream_alignment();
        let capacity = checked_size(
            desc.capacity.max(1).div_ceil(alignment as usize) as u64,
            alignment.into(),
        )?;
        let plan = Sizing {
            mode,
            regions,
            capacity,
            first_capacity: capacity,
            shared: None,
        };
        if plan.is_shared() {
            checked_size(regions.into(), capacity.into())?;
        }
        let regions = (0..regions).map(Region::new).collect();
        self.streams
            .pool
            .insert(StreamRecord {
                plan,
                regions,
                next: 0,
            })
            .map(Stream)
    }

    fn stream_alignment(&self) -> u32 {
        self.driver.caps.uniform_alignment.next_multiple_of(16)
    }

    /// The mode that a stream really uses; never [`StreamMode::Auto`].
    pub fn stream_mode(&self, stream: Stream) -> Result<StreamMode> {
        Ok(self.streams.pool.get(stream.0)?.plan.mode)
    }

    /// Starts a frame in the stream's next region, once the GPU has finished reading that region.
    ///
    /// The [`Buffer`](super::Buffer)s of the frame that was there go stale. So a frame can be
    /// replayed, with no new upload, until the stream has been mapped as many more times as it has
    /// regions.
    pub fn map_stream(&mut self, stream: Stream) -> Result<StreamWriter> {
        self.settle_if_validating()?;
        let alignment = self.stream_alignment();
        let StreamRecord {
            plan,
            regions,
            next,
        } = self.streams.pool.get_mut(stream.0)?;
        let count = regions.len();
        let index = (*next..*next + count)
            .map(|index| index % count)
            .find(|&index| !regions[index].is_leased());
        let index = index.ok_or_else(|| {
            error!(
                InvalidUse,
                "all {count} regions of the stream are being written; commit or drop a writer"
            )
        })?;
        let (region, resources) = (&mut regions[index], &mut self.resources);
        if let Some(frame) = region.frame {
            if let BufferRecord::Streamed { last_use, .. } = resources.buffers.get(frame)?
                && plan.mode != StreamMode::Orphaned
            {
                resources
                    .timeline
                    .require(&mut self.driver, last_use.get(), self.fence_timeout)?;
            }
            resources.buffers.remove(frame)?;
            region.frame = None;
        }
        let memory = region.open(&mut self.driver, plan)?;
        let frame = *region
            .frame
            .insert(resources.buffers.insert(BufferRecord::Uncommitted)?);
        *next = index + 1;
        // SAFETY: the GPU is done with the region, and while it is leased nothing here maps,
        // unmaps, moves or deletes it; `Backend`'s `Drop` leaks it.
        Ok(unsafe { StreamWriter::new(stream, frame, alignment, memory, region.lease.clone()) })
    }

    /// Ends the writing of a frame. Commands can read it from now on.
    pub fn commit_stream(&mut self, writer: StreamWriter) -> Result {
        self.settle_if_validating()?;
        let StreamRecord { plan, regions, .. } = self.streams.pool.get_mut(writer.stream.0)?;
        let region = regions
            .iter_mut()
            .find(|region| Arc::ptr_eq(&region.lease, &writer.lease));
        let Some((Some(frame), region)) = region.map(|region| (region.frame, region)) else {
            return Err(error!(
                ForeignHandle,
                "the writer belongs to another backend"
            ));
        };
        let (first, spills) = writer.into_blocks();
        let (storage, base) = region.commit(&mut self.driver, plan, first, &spills)?;
        // A frame that outgrew its region was copied out of it by the GPU.
        let last_use = self.resources.timeline.open().into();
        *self.resources.buffers.get_mut(frame)? = BufferRecord::Streamed {
            storage,
            base,
            last_use,
        };
        Ok(())
    }

    /// Fences this frame's reads of streams, so that mapping their regions again need not wait
    /// for any later work.
    pub(super) fn fence_streams(&mut self) -> Result {
        self.streams.release_returned();
        if self
            .streams
            .pool
            .values_mut()
            .any(|stream| stream.plan.mode != StreamMode::Orphaned)
        {
            self.resources.timeline.close(&mut self.driver)?;
        }
        Ok(())
    }
}

//! The streams that a backend owns.

use super::region::{Region, Sizing};
use super::{Stream, StreamDesc, StreamMode, StreamWriter};
use crate::gl::driver::{Current, Timeline, checked_size};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Pool};
use crate::gl::objects::buffer::BufferRecord;
use alloc::{sync::Arc, vec::Vec};

const MAX_REGIONS: u32 = 64;

fn alignment(gl: &Current<'_>) -> u32 {
    gl.caps.uniform_alignment.next_multiple_of(16)
}

struct StreamRecord {
    sizing: Sizing,
    regions: Vec<Region>,
    next: usize,
}

pub(in crate::gl) struct Streams {
    pool: Pool<StreamRecord>,
    /// Regions of deleted streams that a writer still holds.
    leased: Vec<Region>,
}

impl Streams {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("stream", backend),
            leased: Vec::new(),
        }
    }

    pub fn create(&mut self, gl: &mut Current<'_>, desc: StreamDesc) -> Result<Stream> {
        let StreamDesc { regions, .. } = desc;
        ensure!(
            (1..=MAX_REGIONS).contains(&regions),
            LimitExceeded,
            "a stream has 1 to {MAX_REGIONS} regions, not {regions}"
        );
        let mode = desc.mode.available(gl.caps);
        if ![mode, StreamMode::Auto].contains(&desc.mode) {
            let lacked = if gl.caps.mapping {
                "buffer storage"
            } else {
                "mapping"
            };
            let effect = format_args!("a {:?} stream falls back to {mode:?}", desc.mode);
            gl.log(
                log::Level::Warn,
                format_args!("the driver has no {lacked}, so {effect}"),
            );
        }
        let alignment = alignment(gl);
        let capacity = checked_size(
            desc.capacity.max(1).div_ceil(alignment as usize) as u64,
            alignment.into(),
        )?;
        let sizing = Sizing {
            mode,
            regions,
            capacity,
            first_capacity: capacity,
            shared: None,
        };
        if sizing.is_shared() {
            checked_size(regions.into(), capacity.into())?;
        }
        let regions = (0..regions).map(Region::new).collect();
        self.pool
            .insert(StreamRecord {
                sizing,
                regions,
                next: 0,
            })
            .map(Stream)
    }

    pub fn delete(&mut self, stream: Stream, buffers: &mut Pool<BufferRecord>) -> Result {
        let mut regions = self.pool.remove(stream.0)?.regions;
        let mut frames = regions.iter_mut().filter_map(|region| region.frame.take());
        let removed = frames.try_for_each(|frame| buffers.remove(frame).map(drop));
        self.leased.append(&mut regions);
        self.release_returned();
        removed
    }

    pub fn mode(&self, stream: Stream) -> Result<StreamMode> {
        Ok(self.pool.get(stream.0)?.sizing.mode)
    }

    /// Starts a frame in the stream's next region, once the GPU has finished reading that.
    pub fn map(
        &mut self,
        gl: &mut Current<'_>,
        stream: Stream,
        buffers: &mut Pool<BufferRecord>,
        timeline: &mut Timeline,
    ) -> Result<StreamWriter> {
        let alignment = alignment(gl);
        let StreamRecord {
            sizing,
            regions,
            next,
        } = self.pool.get_mut(stream.0)?;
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
        let region = &mut regions[index];
        if let Some(frame) = region.frame {
            if let BufferRecord::Streamed { last_use, .. } = buffers.get(frame)?
                && sizing.mode != StreamMode::Orphaned
            {
                timeline.require(gl, last_use.get())?;
            }
            buffers.remove(frame)?;
            region.frame = None;
        }
        let memory = region.open(gl, sizing)?;
        let frame = *region
            .frame
            .insert(buffers.insert(BufferRecord::Uncommitted)?);
        *next = index + 1;
        // SAFETY: the GPU is done with the region, and while it is leased nothing here maps,
        // unmaps, moves or deletes it; `Backend`'s `Drop` leaks it.
        Ok(unsafe { StreamWriter::new(stream, frame, alignment, memory, region.lease.clone()) })
    }

    pub fn commit(
        &mut self,
        gl: &mut Current<'_>,
        writer: StreamWriter,
        buffers: &mut Pool<BufferRecord>,
        timeline: &Timeline,
    ) -> Result {
        let StreamRecord {
            sizing, regions, ..
        } = self.pool.get_mut(writer.stream.0)?;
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
        let (storage, base) = region.commit(gl, sizing, first, &spills)?;
        // A frame that outgrew its region was copied out of it by the GPU.
        let last_use = timeline.open().into();
        *buffers.get_mut(frame)? = BufferRecord::Streamed {
            storage,
            base,
            last_use,
        };
        Ok(())
    }

    /// Fences this frame's reads of streams, so that mapping their regions again need not wait
    /// for any later work.
    pub fn end_frame(&mut self, gl: &mut Current<'_>, timeline: &mut Timeline) -> Result {
        self.release_returned();
        if (self.pool.values()).any(|stream| stream.sizing.mode != StreamMode::Orphaned) {
            timeline.close(gl)?;
        }
        Ok(())
    }

    /// Undoes all growth. Each region moves when it is next mapped, since its frame may be replayed.
    pub fn shrink(&mut self) {
        for StreamRecord { sizing, .. } in self.pool.values_mut() {
            if sizing.capacity != sizing.first_capacity {
                (sizing.capacity, sizing.shared) = (sizing.first_capacity, None);
            }
        }
    }

    fn release_returned(&mut self) {
        self.leased.retain_mut(Region::is_leased);
    }

    /// Leaks the regions that writers still hold, and says whether there were any.
    pub fn leak_leased(&mut self) -> bool {
        let live = self
            .pool
            .values_mut()
            .flat_map(|stream| stream.regions.drain(..));
        let leased = live
            .chain(self.leased.drain(..))
            .filter_map(|mut region| region.is_leased().then_some(region));
        leased.map(core::mem::forget).count() > 0
    }
}

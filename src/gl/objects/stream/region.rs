//! One region of a stream, in each of the modes.

use super::desc::StreamMode;
use super::writer::{Lease, Memory};
use crate::gl::driver::{Access, Current, GlBuffer, MAX_BYTES, checked_size, zeroed};
use crate::gl::error::Result;
use crate::gl::handle::Handle;
use alloc::{rc::Rc, sync::Arc, vec::Vec};

/// The bytes of a buffer that a region lives in.
struct Allocation {
    storage: Rc<GlBuffer>,
    base: u32,
    capacity: u32,
}

pub struct Region {
    number: u32,
    home: Option<Allocation>,
    /// The buffer handle of the frame that it holds.
    pub frame: Option<Handle>,
    /// Shared with the writer, while there is one.
    pub lease: Arc<()>,
    /// Set while a pooled buffer is mapped for a frame.
    mapped: bool,
    /// Heap memory kept for the next writer.
    staging: Vec<u8>,
}

impl Region {
    pub fn new(number: u32) -> Self {
        Self {
            number,
            home: None,
            frame: None,
            lease: Arc::new(()),
            mapped: false,
            staging: Vec::new(),
        }
    }

    /// If not, all that the last writer wrote is visible to this thread.
    pub fn is_leased(&mut self) -> bool {
        Arc::get_mut(&mut self.lease).is_none()
    }

    fn unmap(&mut self, gl: &mut Current<'_>) {
        if let (true, Some(home)) = (core::mem::take(&mut self.mapped), &self.home) {
            gl.unmap(&home.storage);
        }
    }

    /// The memory for a new frame. The region is not leased, and the GPU is done with it.
    pub(super) fn open(&mut self, gl: &mut Current<'_>, sizing: &mut Sizing) -> Result<Memory> {
        self.unmap(gl);
        let kept = self
            .home
            .take()
            .filter(|home| home.capacity == sizing.capacity && home.storage.size() > 0);
        let home = self
            .home
            .insert(kept.map_or_else(|| sizing.new_home(gl, self.number), Ok)?);
        let span = home.storage.span(home.base.into(), home.capacity.into())?;
        if let Some(memory) = span.persistent() {
            return Ok(Memory::Mapped(memory, span.len()));
        }
        if sizing.mode == StreamMode::Pooled {
            let memory = gl.map_for_writing(span)?;
            self.mapped = true;
            return Ok(Memory::Mapped(memory, span.len()));
        }
        let staging = core::mem::take(&mut self.staging);
        Ok(Memory::Heap(if staging.len() == span.len() as usize {
            staging
        } else {
            zeroed(span.len() as usize)?
        }))
    }

    /// Sends the frame to the GPU, and returns the buffer and the offset that hold it.
    pub(super) fn commit(
        &mut self,
        gl: &mut Current<'_>,
        sizing: &mut Sizing,
        first: Lease,
        spills: &[Lease],
    ) -> Result<(Rc<GlBuffer>, u32)> {
        self.unmap(gl);
        let home = self.home.as_ref().expect("`open` gave the region a home");
        let written = home.storage.span(home.base.into(), first.used.into())?;
        gl.stats.bytes_streamed += spills
            .iter()
            .chain([&first])
            .map(|block| u64::from(block.used))
            .sum::<u64>();
        if let Memory::Heap(staging) = first.memory {
            self.staging = staging;
            let bytes = &self.staging[..first.used as usize];
            if sizing.mode == StreamMode::Orphaned {
                gl.discard_contents(&home.storage)?;
                gl.write_buffer(written, bytes)?;
            } else {
                gl.write_unsynchronized(written, bytes)?;
            }
        }
        let Some(last) = spills.last() else {
            return Ok((home.storage.clone(), home.base));
        };

        // The frame outgrew the region, so this once it gets a buffer of its own.
        let size = last.start + last.used;
        gl.set_errors_aside()?;
        let whole = gl.reserve_buffer(size, Access::Stream)?;
        gl.copy_buffer(written, whole.span(0, first.used.into())?)?;
        for Lease {
            start,
            used,
            memory,
        } in spills
        {
            if let Memory::Heap(bytes) = memory {
                gl.write_buffer(
                    whole.span((*start).into(), (*used).into())?,
                    &bytes[..*used as usize],
                )?;
            }
        }
        sizing.grow(size);
        Ok((Rc::new(whole), 0))
    }
}

impl Sizing {
    pub(super) fn is_shared(&self) -> bool {
        matches!(
            self.mode,
            StreamMode::SubRange | StreamMode::SubRangePersistent
        )
    }

    /// Doubles the capacity, which keeps it aligned, until it holds `size` or GL's limit is near.
    fn grow(&mut self, size: u32) {
        let limit = MAX_BYTES / if self.is_shared() { self.regions } else { 1 };
        while self.capacity < size && self.capacity <= limit / 2 {
            self.capacity *= 2;
            self.shared = None;
        }
    }

    fn new_home(&mut self, gl: &mut Current<'_>, region: u32) -> Result<Allocation> {
        gl.set_errors_aside()?;
        let persistent = matches!(
            self.mode,
            StreamMode::SubRangePersistent | StreamMode::PooledPersistent
        );
        let access = if persistent {
            Access::Persistent
        } else {
            Access::Stream
        };
        let capacity = self.capacity;
        if !self.is_shared() {
            return Ok(Allocation {
                storage: Rc::new(gl.reserve_buffer(capacity, access)?),
                base: 0,
                capacity,
            });
        }
        let storage = match &self.shared {
            Some(storage) => storage.clone(),
            None => Rc::new(
                gl.reserve_buffer(checked_size(self.regions.into(), capacity.into())?, access)?,
            ),
        };
        Ok(Allocation {
            storage: self.shared.insert(storage).clone(),
            base: region * capacity,
            capacity,
        })
    }
}

/// What all regions of a stream share.
pub(super) struct Sizing {
    pub mode: StreamMode,
    pub regions: u32,
    /// The bytes in a region. A region of another size moves when it is next mapped.
    pub capacity: u32,
    /// The capacity that was asked for.
    pub first_capacity: u32,
    /// The one buffer of the sub-range modes.
    pub shared: Option<Rc<GlBuffer>>,
}

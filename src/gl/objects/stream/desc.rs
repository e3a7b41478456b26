//! The handle of a stream, and how one is described.

use crate::gl::Capabilities;
use crate::gl::handle::handle;

handle! {
    /// A handle to a stream.
    Stream
}

/// How a stream's data reaches the GPU. All modes behave alike, and differ only in speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StreamMode {
    /// [`PooledPersistent`](Self::PooledPersistent) with buffer storage, or else
    /// [`Orphaned`](Self::Orphaned).
    #[default]
    Auto,
    /// Regions of one buffer. Workers fill heap memory, and the commit maps a range to copy it.
    SubRange,
    /// Regions of one buffer that stays mapped; workers write straight into it. Falls back to
    /// [`SubRange`](Self::SubRange).
    SubRangePersistent,
    /// Workers fill heap memory, and the commit uploads it to fresh storage. It needs neither
    /// mapping nor fences, so in WebGL every mode falls back to it.
    Orphaned,
    /// A buffer for each region, mapped for the frame; workers write straight into it.
    Pooled,
    /// A buffer for each region that stays mapped; workers write straight into it. Falls back to
    /// [`Pooled`](Self::Pooled).
    PooledPersistent,
}

impl StreamMode {
    pub(super) fn available(self, caps: &Capabilities) -> Self {
        match (self, caps.buffer_storage) {
            _ if !caps.mapping => Self::Orphaned,
            (Self::Auto, true) => Self::PooledPersistent,
            (Self::Auto, false) => Self::Orphaned,
            (Self::SubRangePersistent, false) => Self::SubRange,
            (Self::PooledPersistent, false) => Self::Pooled,
            (mode, _) => mode,
        }
    }
}

/// Describes a stream for [`Backend::create_stream`](crate::gl::Backend::create_stream).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct StreamDesc {
    pub(super) capacity: usize,
    pub(super) mode: StreamMode,
    pub(super) regions: u32,
}

impl StreamDesc {
    /// Three regions in the automatic mode, each starting with room for this many bytes.
    pub const fn new(bytes_per_frame: usize) -> Self {
        Self {
            capacity: bytes_per_frame,
            mode: StreamMode::Auto,
            regions: 3,
        }
    }

    /// Chooses the mode.
    pub const fn mode(self, mode: StreamMode) -> Self {
        Self { mode, ..self }
    }

    /// How many frames can be written, waiting or on the GPU at once: from 1 to 64.
    pub const fn regions(self, regions: u32) -> Self {
        Self { regions, ..self }
    }
}

//! Where the instances of automatic batches go.
//!
//! With buffer storage they go to persistently mapped chunks, each fenced when full and reused
//! once the GPU is past it. Without, they go to one buffer that is orphaned when full, which needs
//! neither mapping nor fences. Neither way depends on frames.

use crate::gl::driver::{Access, Driver, Epoch, GlBuffer, Span, Timeline};
use crate::gl::error::Result;
use alloc::collections::VecDeque;
use core::time::Duration;

const FIRST_CHUNK: u32 = 64 << 10;
/// Chunks double up to this size; only a larger batch gets a larger one.
const FULL_CHUNK: u32 = 4 << 20;
/// With this many chunks in flight, the CPU waits for the GPU instead of adding one.
const MAX_CHUNKS: usize = 16;

pub struct Ring {
    current: Option<GlBuffer>,
    cursor: u32,
    in_flight: VecDeque<(Epoch, GlBuffer)>,
    /// Its own, since it places fences in the middle of a draw's preparation.
    timeline: Timeline,
}

impl Default for Ring {
    fn default() -> Self {
        Self {
            current: None,
            cursor: 0,
            in_flight: VecDeque::with_capacity(MAX_CHUNKS),
            timeline: Timeline::default(),
        }
    }
}

impl Ring {
    /// Uploads `data` at a multiple of `stride`. It must be drawn before the next push.
    pub fn push(
        &mut self,
        driver: &mut Driver,
        data: &[u8],
        stride: u32,
        timeout: Duration,
    ) -> Result<Span<'_>> {
        let (len, mut start) = (data.len() as u32, self.cursor.next_multiple_of(stride));
        if self
            .current
            .as_ref()
            .is_none_or(|chunk| u64::from(start) + u64::from(len) > chunk.size().into())
        {
            self.advance(driver, len, timeout)?;
            start = 0;
        }
        self.cursor = start + len;
        let span = self
            .current
            .as_ref()
            .expect("`advance` leaves a chunk")
            .span(start.into(), len.into())?;
        if driver.caps.buffer_storage {
            driver.write_unsynchronized(span, data)?;
        } else {
            driver.write_buffer(span, data)?;
        }
        driver.stats.bytes_streamed += u64::from(len);
        Ok(span)
    }

    /// Makes the current chunk an unused one of at least `len` bytes.
    #[cold]
    fn advance(&mut self, driver: &mut Driver, len: u32, timeout: Duration) -> Result {
        driver.set_errors_aside()?;
        let full = self.current.take();
        let doubled = full.as_ref().map_or(FIRST_CHUNK, |chunk| {
            chunk.size().clamp(FIRST_CHUNK, FULL_CHUNK / 2) * 2
        });
        let size = doubled.max(len.next_power_of_two());
        let (free, access) = if driver.caps.buffer_storage {
            (self.exchange(driver, full, timeout)?, Access::Persistent)
        } else {
            (full, Access::Stream)
        };
        self.current = Some(match free.filter(|chunk| chunk.size() >= size) {
            Some(chunk) if access == Access::Stream => {
                driver.orphan(&chunk, access).map(|()| chunk)?
            }
            Some(chunk) => chunk,
            None => driver.reserve_buffer(size, access)?,
        });
        Ok(())
    }

    /// Puts a full chunk in flight, and takes out the oldest if the GPU is done with it.
    fn exchange(
        &mut self,
        driver: &mut Driver,
        full: Option<GlBuffer>,
        timeout: Duration,
    ) -> Result<Option<GlBuffer>> {
        if let Some(chunk) = full {
            self.in_flight
                .push_back((self.timeline.close(driver)?, chunk));
        }
        let Some(&(oldest, _)) = self.in_flight.front() else {
            return Ok(None);
        };
        if self.in_flight.len() >= MAX_CHUNKS {
            self.timeline.require(driver, oldest, timeout)?;
        }
        let done = self.timeline.wait(driver, oldest, Duration::ZERO)?;
        Ok(self
            .in_flight
            .pop_front_if(|_| done)
            .map(|(_, chunk)| chunk))
    }
}

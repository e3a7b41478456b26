//! Fences, timers and occlusion queries. Asking about one ends no batch.

use super::Backend;
use crate::gl::driver::Epoch;
use crate::gl::error::Result;
use crate::gl::{Fence, Occlusion, OcclusionQuery, Timer};
use core::time::Duration;

impl Backend {
    /// Makes a fence. Until it is placed, it counts as signalled.
    pub fn create_fence(&mut self) -> Result<Fence> {
        self.driver.alive()?;
        self.objects.fences.insert(Epoch::default()).map(Fence)
    }

    /// Whether the GPU reaches the fence within `timeout`. [`Duration::ZERO`] only asks.
    ///
    /// WebGL cannot wait, so there it always only asks, and the answer changes between frames.
    pub fn wait_fence(&mut self, fence: Fence, timeout: Duration) -> Result<bool> {
        let objects = &mut self.objects;
        (self.driver).with_token(|gl| {
            objects
                .timeline
                .wait(gl, *objects.fences.get(fence.0)?, timeout)
        })
    }

    /// How long streams and [`WaitFence`](crate::gl::WaitFence) wait for the GPU before they fail
    /// with [`FenceTimeout`](crate::gl::ErrorKind::FenceTimeout). It starts at 30 seconds.
    pub fn set_fence_timeout(&mut self, timeout: Duration) {
        self.driver.set_fence_timeout(timeout);
    }

    /// Makes a timer.
    pub fn create_timer(&mut self) -> Result<Timer> {
        self.driver.alive()?;
        self.objects.timers.create()
    }

    /// The newest time that the GPU has finished measuring; never waits for the GPU.
    ///
    /// It is `None` for the first frames, and always without
    /// [`Capabilities::timers`](crate::gl::Capabilities::timers). A time that the driver reports as
    /// spoiled is dropped, and the one before it stays.
    pub fn timer_result(&mut self, timer: Timer) -> Result<Option<Duration>> {
        self.driver
            .with_token(|gl| self.objects.timers.result(gl, timer))
    }

    /// Makes an occlusion query.
    pub fn create_occlusion_query(&mut self, kind: Occlusion) -> Result<OcclusionQuery> {
        self.driver.alive()?;
        self.objects.occlusions.create(self.driver.caps(), kind)
    }

    /// The newest result that the GPU has, without waiting for it. It is `None` for the first frames.
    pub fn occlusion_result(&mut self, query: OcclusionQuery) -> Result<Option<u64>> {
        self.driver
            .with_token(|gl| self.objects.occlusions.result(gl, query))
    }
}

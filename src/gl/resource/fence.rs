//! Fences, which tell when the GPU has finished earlier work.

use crate::gl::Backend;
use crate::gl::driver::Epoch;
use crate::gl::error::Result;
use core::time::Duration;

super::handle! {
    /// A handle to a reusable fence, which [`SignalFence`](crate::gl::SignalFence) places.
    Fence in resources.fences
}

impl Backend {
    /// Makes a fence. Until it is placed, it counts as signalled.
    pub fn create_fence(&mut self) -> Result<Fence> {
        self.driver.alive()?;
        self.resources.fences.insert(Epoch::default()).map(Fence)
    }

    /// Whether the GPU reaches the fence within `timeout`. [`Duration::ZERO`] only asks.
    ///
    /// WebGL cannot wait, so there it always only asks, and the answer changes between frames.
    pub fn wait_fence(&mut self, fence: Fence, timeout: Duration) -> Result<bool> {
        self.driver.current()?;
        let epoch = *self.resources.fences.get(fence.0)?;
        self.resources
            .timeline
            .wait(&mut self.driver, epoch, timeout)
    }

    /// How long streams and [`WaitFence`](crate::gl::WaitFence) wait for the GPU before they fail
    /// with [`FenceTimeout`](crate::gl::ErrorKind::FenceTimeout). It starts at 30 seconds.
    pub fn set_fence_timeout(&mut self, timeout: Duration) {
        self.fence_timeout = timeout;
    }

    pub(in crate::gl) fn signal_fence(&mut self, fence: Fence) -> Result {
        self.interrupt()?;
        let epoch = self.resources.fences.get_mut(fence.0)?;
        *epoch = self.resources.timeline.close(&mut self.driver)?;
        Ok(())
    }

    pub(in crate::gl) fn require_fence(&mut self, fence: Fence) -> Result {
        self.interrupt()?;
        let epoch = *self.resources.fences.get(fence.0)?;
        self.resources
            .timeline
            .require(&mut self.driver, epoch, self.fence_timeout)
    }
}

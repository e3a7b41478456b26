//! Fences, which divide the work that is sent to the GPU into numbered epochs.

use super::{Current, Object, WEBGL};
use crate::gl::error::{Result, ensure, error};
use alloc::collections::VecDeque;
use core::time::Duration;
use glow::HasContext;

/// The work between two fences. The default lies before all work, and so is finished.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Epoch(u64);

/// Fences signal in order, so one number says how far the GPU has come.
pub struct Timeline {
    finished: Epoch,
    /// The fences that end the epochs after `finished`.
    pending: VecDeque<Object<glow::Fence>>,
}

impl Default for Timeline {
    fn default() -> Self {
        // With room to spare, so that a GPU that falls behind does not make a frame allocate.
        Self {
            finished: Epoch::default(),
            pending: VecDeque::with_capacity(32),
        }
    }
}

impl Timeline {
    /// The epoch that work sent now belongs to.
    #[inline]
    pub fn open(&self) -> Epoch {
        Epoch(self.finished.0 + self.pending.len() as u64 + 1)
    }

    /// Whether the GPU was past `epoch` when it was last asked. It makes no GL call.
    pub fn has_finished(&self, epoch: Epoch) -> bool {
        epoch <= self.finished
    }

    /// Ends the open epoch with a fence, and deletes fences that have signalled.
    pub fn close(&mut self, gl: &mut Current<'_>) -> Result<Epoch> {
        while let Some(oldest) = self.pending.front()
            && gl.wait_once(oldest, 0, 0)?
        {
            self.finish(Epoch(self.finished.0 + 1));
        }
        let epoch = self.open();
        self.pending.push_back(gl.create_fence()?);
        Ok(epoch)
    }

    /// Whether the GPU finished `epoch` within `timeout`.
    pub fn wait(&mut self, gl: &mut Current<'_>, epoch: Epoch, timeout: Duration) -> Result<bool> {
        if epoch == self.open() {
            self.close(gl)?;
        }
        let Some(index) = epoch.0.checked_sub(self.finished.0 + 1) else {
            return Ok(true);
        };
        let signalled = gl.wait(&self.pending[index as usize], timeout)?;
        if signalled {
            self.finish(epoch);
        }
        Ok(signalled)
    }

    /// As [`wait`](Self::wait), with the backend's own timeout, and running out of time is an error.
    pub fn require(&mut self, gl: &mut Current<'_>, epoch: Epoch) -> Result {
        let timeout = gl.state.fence_timeout;
        let signalled = self.wait(gl, epoch, timeout)?;
        ensure!(
            signalled || !WEBGL,
            Unsupported,
            "the GPU has not reached the fence, and WebGL cannot wait; ask `wait_fence` in a later frame"
        );
        ensure!(
            signalled,
            FenceTimeout,
            "the GPU did not reach a fence within {timeout:?}; see `set_fence_timeout`"
        );
        Ok(())
    }

    fn finish(&mut self, epoch: Epoch) {
        self.pending.drain(..(epoch.0 - self.finished.0) as usize);
        self.finished = epoch;
    }
}

impl Current<'_> {
    pub(super) fn create_fence(&mut self) -> Result<Object<glow::Fence>> {
        // SAFETY: takes no pointer.
        let fence = unsafe { self.gl.fence_sync(glow::SYNC_GPU_COMMANDS_COMPLETE, 0) };
        #[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
        if fence.as_ref().is_ok_and(|fence| fence.0.is_null()) {
            return Err(self.explain(error!(FenceFailed, "the driver could not make a fence")));
        }
        self.own(fence)
    }

    fn wait(&mut self, fence: &Object<glow::Fence>, timeout: Duration) -> Result<bool> {
        // Without the flush, the fence might never reach the GPU.
        let flush = glow::SYNC_FLUSH_COMMANDS_BIT;
        if self.wait_once(fence, flush, 0)? {
            return Ok(true);
        }
        if WEBGL {
            // Its fences signal only between the page's tasks, so no wait could end.
            return Ok(false);
        }
        self.stats.fence_waits += u64::from(!timeout.is_zero());
        let mut left = timeout;
        while !left.is_zero() {
            // In steps, to notice a lost context, and because glow takes nanoseconds as an `i32`.
            let step = left.min(Duration::from_millis(100));
            if self.wait_once(fence, flush, step.as_nanos() as i32)? {
                return Ok(true);
            }
            self.set_errors_aside()?;
            left -= step;
        }
        Ok(false)
    }

    fn wait_once(
        &mut self,
        fence: &Object<glow::Fence>,
        flags: u32,
        nanoseconds: i32,
    ) -> Result<bool> {
        // SAFETY: the fence is alive.
        match unsafe { self.gl.client_wait_sync(fence.name, flags, nanoseconds) } {
            glow::ALREADY_SIGNALED | glow::CONDITION_SATISFIED => Ok(true),
            glow::TIMEOUT_EXPIRED => Ok(false),
            _ => Err(self.explain(error!(FenceFailed, "the driver failed to wait for a fence"))),
        }
    }
}

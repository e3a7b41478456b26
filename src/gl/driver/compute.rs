//! Dispatches and barriers.
//!
//! Every call here and in `storage` is reached only if
//! [`Capabilities::compute`](super::Capabilities::compute) is there.

use super::{Current, Feature, GlBuffer, cache::set};
use crate::gl::error::{Result, ensure};
use glow::HasContext;

impl Current<'_> {
    /// Runs the program in use.
    pub fn dispatch(&mut self, groups @ [x, y, z]: [u32; 3]) -> Result {
        let most = self.caps.compute_limits()?.max_groups;
        ensure!(
            groups.iter().zip(most).all(|(&count, most)| count <= most),
            LimitExceeded,
            "{groups:?} work groups are past the driver's limit of {most:?}"
        );
        // SAFETY: takes no pointer.
        unsafe { self.gl.dispatch_compute(x, y, z) };
        Ok(())
    }

    /// As [`dispatch`](Self::dispatch), with the first three words of a buffer.
    ///
    /// # Safety
    ///
    /// They are within the most work groups of a dispatch, which GL does not check.
    pub unsafe fn dispatch_indirect(&mut self, GlBuffer { object, .. }: &GlBuffer) {
        set! { self.cache.buffers.dispatch = Some(object.serial)
        => bind_buffer(glow::DISPATCH_INDIRECT_BUFFER, Some(object.name)) }
        // SAFETY: the caller's promise, and GL checks the offset.
        unsafe { self.gl.dispatch_compute_indirect(0) }
    }

    pub fn barrier(&mut self, bits: u32) -> Result {
        self.caps.require(Feature::Compute)?;
        // SAFETY: takes no pointer.
        unsafe { self.gl.memory_barrier(bits) };
        Ok(())
    }

    pub(super) fn reset_compute(&mut self) {
        if self.caps.compute.is_some() {
            set! { self.cache.buffers.dispatch = None
            => bind_buffer(glow::DISPATCH_INDIRECT_BUFFER, None) }
            self.unbind_storage();
        }
    }
}

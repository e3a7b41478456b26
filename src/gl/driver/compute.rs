//! Dispatches and barriers, and the limits of compute programs.
//!
//! Every call here and in `storage` and `indirect` is reached only if
//! [`Capabilities::compute`](super::Capabilities::compute) is there.

use super::functions::Functions;
use super::{Driver, Feature, GlBuffer, cache::set};
use crate::gl::error::{Result, ensure};
use glow::HasContext;

/// The driver's limits on compute programs and on storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComputeLimits {
    /// The most work groups of a dispatch, along each axis; at least 65,535.
    pub max_groups: [u32; 3],
    /// The most invocations in a work group; at least 128.
    pub max_invocations: u32,
    /// What the offset of a storage block is a multiple of, in bytes.
    pub storage_alignment: u32,
    /// The largest storage block, in bytes.
    pub max_storage_block_size: u32,
    /// The most storage blocks in a vertex shader, which may be 0.
    pub max_vertex_storage_blocks: u32,
    /// The most storage blocks in a fragment shader, which may be 0 on GLES.
    pub max_fragment_storage_blocks: u32,
}

impl ComputeLimits {
    /// # Safety
    ///
    /// The context is current.
    pub(super) unsafe fn query(gl: &glow::Context, functions: &Functions) -> Option<Self> {
        // They are loaded only for the versions that have compute programs.
        functions.get_program_interface?;
        functions.get_program_resource_name?;
        functions.get_program_resource?;
        // SAFETY: the context is current, and each name asked below has one value.
        let limit = |name| unsafe { gl.get_parameter_i32(name) } as u32;
        // SAFETY: the same.
        let groups = |axis| unsafe {
            gl.get_parameter_indexed_i32(glow::MAX_COMPUTE_WORK_GROUP_COUNT, axis)
        } as u32;
        Some(Self {
            max_groups: [0, 1, 2].map(groups),
            max_invocations: limit(glow::MAX_COMPUTE_WORK_GROUP_INVOCATIONS),
            storage_alignment: limit(glow::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT).max(1),
            max_storage_block_size: limit(glow::MAX_SHADER_STORAGE_BLOCK_SIZE),
            max_vertex_storage_blocks: limit(glow::MAX_VERTEX_SHADER_STORAGE_BLOCKS),
            max_fragment_storage_blocks: limit(glow::MAX_FRAGMENT_SHADER_STORAGE_BLOCKS),
        })
    }
}

impl Driver {
    pub fn compute_limits(&self) -> Result<ComputeLimits> {
        self.caps.require(Feature::Compute)?;
        Ok(self.caps.compute.expect("it was required"))
    }

    /// Runs the program in use. Nothing may be queued.
    pub fn dispatch(&mut self, groups @ [x, y, z]: [u32; 3]) -> Result {
        let most = self.compute_limits()?.max_groups;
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
    /// They are within [`ComputeLimits::max_groups`], which GL does not check.
    pub unsafe fn dispatch_indirect(&mut self, GlBuffer { object, .. }: &GlBuffer) {
        set!(
            self,
            self.cache.buffers.dispatch,
            Some(object.serial),
            bind_buffer(glow::DISPATCH_INDIRECT_BUFFER, Some(object.name))
        );
        // SAFETY: the caller's promise, and GL checks the offset.
        unsafe { self.gl.dispatch_compute_indirect(0) }
    }

    /// Nothing may be queued.
    pub fn barrier(&mut self, bits: u32) -> Result {
        self.caps.require(Feature::Compute)?;
        // SAFETY: takes no pointer.
        unsafe { self.gl.memory_barrier(bits) };
        Ok(())
    }

    pub(super) fn reset_compute(&mut self) {
        if self.caps.compute.is_some() {
            set!(
                self,
                self.cache.buffers.dispatch,
                None,
                bind_buffer(glow::DISPATCH_INDIRECT_BUFFER, None)
            );
            self.unbind_storage();
        }
    }
}

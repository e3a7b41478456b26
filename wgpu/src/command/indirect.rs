//! The command whose draws lie in a buffer.

use command_buffer::Command;

use super::state::{DrawState, with_overrides};
use crate::context::{Context, IndirectDraws};
use crate::resource::handle::{BufferHandle, MeshHandle};

/// Draws from arguments in a buffer of yours, such as those that a compute shader has written, with
/// the material of its key.
///
/// The arguments are [`DrawIndexedIndirectArgs`](wgpu::util::DrawIndexedIndirectArgs) if the mesh has
/// indices, and else [`DrawIndirectArgs`](wgpu::util::DrawIndirectArgs). The backend cannot see them.
/// wgpu drops a draw that reaches outside its buffers, or that has a first instance on a device
/// without [`INDIRECT_FIRST_INSTANCE`](wgpu::Features::INDIRECT_FIRST_INSTANCE).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct DrawIndirect<S = ()> {
    draws: IndirectDraws,
    state: S,
}

impl DrawIndirect {
    /// Draws `draws` times, from arguments that start `offset` bytes into their buffer. `mesh` only
    /// gives the vertex and index buffers, so any mesh of a pool will do.
    pub const fn new(mesh: MeshHandle, arguments: BufferHandle, offset: u64, draws: u32) -> Self {
        let draws = IndirectDraws {
            mesh,
            instances: None,
            arguments: (arguments, offset),
            draws,
            count: None,
        };
        Self { draws, state: () }
    }
}

impl<S> DrawIndirect<S> {
    /// Names the buffer of instances, for a pipeline that reads one.
    pub fn instances(mut self, buffer: BufferHandle) -> Self {
        self.draws.instances = Some(buffer);
        self
    }

    /// Draws no more times than the `u32` at `offset` bytes into a buffer says. This needs
    /// [`MULTI_DRAW_INDIRECT_COUNT`](wgpu::Features::MULTI_DRAW_INDIRECT_COUNT), and a render pass.
    pub fn count(mut self, buffer: BufferHandle, offset: u64) -> Self {
        self.draws.count = Some((buffer, offset));
        self
    }

    /// Adds state that holds for these draws alone.
    pub fn with<T: DrawState>(self, state: T) -> DrawIndirect<(S, T)> {
        DrawIndirect {
            draws: self.draws,
            state: (self.state, state),
        }
    }
}

impl<S: DrawState> Command<Context<'_>> for DrawIndirect<S> {
    fn execute(&self, context: &mut Context<'_>) {
        with_overrides(&self.state, |own| context.draw_indirect(&self.draws, own));
    }
}

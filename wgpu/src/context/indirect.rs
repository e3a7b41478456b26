//! Draws whose arguments lie in a buffer of the user's.

use command_buffer::backend::BatchEnd;
use wgpu::util::{DrawIndexedIndirectArgs, DrawIndirectArgs};
use wgpu::{Buffer, BufferUsages, Features};

use super::{Context, DrawOverrides};
use crate::destination::send;
use crate::error::{Result, ensure};
use crate::resource::handle::{BufferHandle, MeshHandle};
use crate::resource::pipeline::PipelineRecord;

/// All of a [`DrawIndirect`](crate::DrawIndirect) but its state. Offsets are in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IndirectDraws {
    pub mesh: MeshHandle,
    pub instances: Option<BufferHandle>,
    pub arguments: (BufferHandle, u64),
    pub draws: u32,
    pub count: Option<(BufferHandle, u64)>,
}

impl<'a> Context<'a> {
    pub(crate) fn draw_indirect(
        &mut self,
        command: &IndirectDraws,
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.queue.flush(BatchEnd::Command);
        self.for_each_pass((None, false), own, |context, pipeline| {
            context.issue_indirect(pipeline, command)
        });
    }

    fn issue_indirect(&mut self, pipeline: &PipelineRecord, command: &IndirectDraws) -> Result {
        let (mesh, draws) = (self.resources.meshes.get(command.mesh)?, command.draws);
        let is_indexed = mesh.geometry.indices.is_some();
        let stride = match is_indexed {
            true => size_of::<DrawIndexedIndirectArgs>() as u64,
            false => size_of::<DrawIndirectArgs>() as u64,
        };
        let (buffer, start) = self.indirect_data(command.arguments, stride * u64::from(draws))?;
        let count = command
            .count
            .map(|count| self.indirect_count(count))
            .transpose()?;
        self.set_instance_buffer(pipeline, command.instances)?;
        self.state
            .buffers
            .set_pool(&mut self.queue, pipeline, &mesh.geometry, 0)?;

        let sink = self.queue.sink();
        let in_pass = sink.in_pass(|pass| match (count, is_indexed) {
            (None, true) => pass.multi_draw_indexed_indirect(buffer, start, draws),
            (None, false) => pass.multi_draw_indirect(buffer, start, draws),
            (Some((counts, at)), true) => {
                pass.multi_draw_indexed_indirect_count(buffer, start, counts, at, draws)
            }
            (Some((counts, at)), false) => {
                pass.multi_draw_indirect_count(buffer, start, counts, at, draws)
            }
        });
        if in_pass.is_none() {
            // A bundle has no call for several.
            for offset in (0..u64::from(draws)).map(|draw| start + draw * stride) {
                match is_indexed {
                    true => send!(sink, draw_indexed_indirect(buffer, offset)),
                    false => send!(sink, draw_indirect(buffer, offset)),
                }
            }
        }
        self.queue
            .count_indirect(in_pass.map_or(draws, |()| 1), draws);
        Ok(())
    }

    fn indirect_count(&self, place: (BufferHandle, u64)) -> Result<(&'a Buffer, u64)> {
        ensure!(
            self.resources
                .features
                .contains(Features::MULTI_DRAW_INDIRECT_COUNT),
            InvalidUse,
            "a count in a buffer needs `Features::MULTI_DRAW_INDIRECT_COUNT`; without it, give the \
             unused draws no instances"
        );
        ensure!(
            !self.queue.is_bundle(),
            InvalidUse,
            "a render bundle cannot take a count from a buffer"
        );
        self.indirect_data(place, size_of::<u32>() as u64)
    }

    /// The buffer that has `size` bytes at an offset in its registered slice, and where they start.
    fn indirect_data(
        &self,
        (handle, offset): (BufferHandle, u64),
        size: u64,
    ) -> Result<(&'a Buffer, u64)> {
        let slice = &self.resources.buffers.get(handle.0)?.slice;
        slice.require(BufferUsages::INDIRECT)?;
        ensure!(
            offset.is_multiple_of(4),
            Misaligned,
            "an indirect draw reads from a multiple of 4, not from {offset}"
        );
        ensure!(
            offset
                .checked_add(size)
                .is_some_and(|end| end <= slice.size),
            OutOfRange,
            "{size} bytes at offset {offset} do not fit a buffer of {}",
            slice.size
        );
        Ok((slice.raw().buffer(), slice.offset + offset))
    }
}

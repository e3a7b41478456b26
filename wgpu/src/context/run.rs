//! Issuing the draws that share all their state.

use command_buffer::backend::BatchEnd;
use wgpu::util::{DrawIndexedIndirectArgs, DrawIndirectArgs};
use wgpu::{Backend, Device, Features, RenderPass};

use super::{Context, Tools};
use crate::destination::send;
use crate::uploads::Uploads;

/// Fewer draws than this cost less one by one.
const MIN_MULTI_DRAW: usize = 4;
/// As many as every Vulkan driver with multi-draw takes in a call.
const MAX_MULTI_DRAW: usize = 65_535;

/// The draws that wait to be issued.
pub(crate) type Run = Vec<DrawIndexedIndirectArgs>;

/// The call that carries many draws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MultiDraw {
    /// wgpu checks each draw once more, partly on the CPU and partly in a compute pass.
    Indirect,
    /// wgpu passes the draws on as they are. Direct3D 12 would then get `vertex_index` wrong.
    IndirectCount,
}

impl MultiDraw {
    pub fn best_of(device: &Device) -> Option<Self> {
        let has = |feature| device.features().contains(feature);
        match device.adapter_info().backend {
            _ if !has(Features::INDIRECT_FIRST_INSTANCE) => None,
            // It would only loop over the draws.
            Backend::BrowserWebGpu => None,
            Backend::Vulkan | Backend::Noop if has(Features::MULTI_DRAW_INDIRECT_COUNT) => {
                Some(Self::IndirectCount)
            }
            _ => Some(Self::Indirect),
        }
    }

    /// `uploads` has room for the draws and their count.
    fn issue(
        self,
        pass: &mut RenderPass<'_>,
        uploads: &mut Uploads,
        draws: &[DrawIndexedIndirectArgs],
        is_indexed: bool,
    ) {
        let count = draws.len() as u32;
        let count_at = uploads.write(&count.to_ne_bytes());
        let start = count_at + size_of_val(&count) as u64;
        if is_indexed {
            uploads.write(bytemuck::cast_slice(draws));
        } else {
            for draw in draws {
                uploads.write(without_indices(draw).as_bytes());
            }
        }
        let buffer = uploads.buffer();
        match (self, is_indexed) {
            (Self::Indirect, true) => pass.multi_draw_indexed_indirect(buffer, start, count),
            (Self::Indirect, false) => pass.multi_draw_indirect(buffer, start, count),
            (Self::IndirectCount, true) => {
                pass.multi_draw_indexed_indirect_count(buffer, start, buffer, count_at, count);
            }
            (Self::IndirectCount, false) => {
                pass.multi_draw_indirect_count(buffer, start, buffer, count_at, count);
            }
        }
    }
}

impl Context<'_> {
    #[inline]
    pub(super) fn end_batch(&mut self, reason: BatchEnd) {
        if self.batch.take().is_some() {
            self.tools.report.stats.batch_ends.count(reason);
        }
    }

    /// Ends the open batch, and issues the run.
    #[inline]
    pub(super) fn flush(&mut self, reason: BatchEnd) {
        self.end_batch(reason);
        if !self.tools.run.is_empty() {
            self.tools.issue(self.cache.is_indexed);
        }
    }
}

impl Tools<'_> {
    fn issue(&mut self, is_indexed: bool) {
        for draws in self.run.chunks(MAX_MULTI_DRAW) {
            let bytes = size_of::<u32>() + size_of_val(draws);
            if let Some(call) = self.multi_draw
                && draws.len() >= MIN_MULTI_DRAW
                && self.arguments.make_room(bytes, bytes).is_ok()
            {
                (self.sink).in_pass(|pass| call.issue(pass, self.arguments, draws, is_indexed));
                self.report.stats.draw_calls += 1;
                continue;
            }
            for draw in draws {
                let range = || draw.first_index..draw.first_index + draw.index_count;
                let instances = || draw.first_instance..draw.first_instance + draw.instance_count;
                match is_indexed {
                    true => send!(
                        self.sink,
                        draw_indexed(range(), draw.base_vertex, instances())
                    ),
                    false => send!(self.sink, draw(range(), instances())),
                }
            }
            self.report.stats.draw_calls += draws.len() as u64;
        }
        self.run.clear();
    }
}

fn without_indices(draw: &DrawIndexedIndirectArgs) -> DrawIndirectArgs {
    DrawIndirectArgs {
        vertex_count: draw.index_count,
        instance_count: draw.instance_count,
        first_vertex: draw.first_index,
        first_instance: draw.first_instance,
    }
}

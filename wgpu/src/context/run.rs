//! Issuing the draws that share all their state.

use command_buffer::backend::BatchEnd;
use wgpu::util::DrawIndexedIndirectArgs;

use super::{Context, Tools};
use crate::destination::send;
use crate::multi_draw::MAX_DRAWS;

/// Fewer draws than this cost less one by one.
const MIN_MULTI_DRAW: usize = 4;

/// The draws that wait to be issued.
pub(crate) type Run = Vec<DrawIndexedIndirectArgs>;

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
        for draws in self.run.chunks(MAX_DRAWS as usize) {
            let bytes = size_of_val(draws);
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
                let items = || draw.first_instance..draw.first_instance + draw.instance_count;
                match is_indexed {
                    true => send!(self.sink, draw_indexed(range(), draw.base_vertex, items())),
                    false => send!(self.sink, draw(range(), items())),
                }
            }
            self.report.stats.draw_calls += draws.len() as u64;
        }
        self.run.clear();
    }
}

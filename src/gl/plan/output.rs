//! The last step: a run becomes an operation, and the plan is handed over.

use super::planner::Planner;
use crate::Site;
use crate::gl::FrameStats;
use crate::gl::driver::{DrawMethod, OpList, Plan};
use crate::gl::objects::Objects;
use core::mem;

/// A plan of this many operations is executed, while they are still in the cache.
const LONG_OPS: usize = 256;
/// The same for draws that are copied to an indirect buffer, which is quickest from the L1 cache.
const LONG_INDIRECT_DRAWS: usize = 512;
/// Draws that get a call each are quicker in fewer, longer bursts. This many stay in the L2 cache.
const LONG_DRAWS: usize = 8192;

impl Planner {
    /// Makes an operation of the draws that have none yet. The open batch is not among them.
    #[inline(always)]
    pub(super) fn end_run(&mut self) {
        let draws = &mut self.batches.draws_mut()[self.assigned_draws..];
        if draws.is_empty() {
            return;
        }
        let run = self.run_input.as_ref().expect("a draw binds its input");
        let method = run.method(draws, &self.caps);
        if method == DrawMethod::Indirect && run.input.indices.is_none() {
            (draws.iter_mut()).for_each(|draw| *draw = run.indirect_command(*draw, &self.caps));
        }
        let (count, calls) = (draws.len(), method.calls(draws));
        self.assigned_draws += count;
        let cause = self.calls.count(calls, self.unshared_cause);
        match self.annotates {
            true => self.write_annotated_run(method, count, calls, cause),
            false => self.ops.draw(method, count as u32),
        }
    }

    /// Whether there is anything to execute, apart from the open batch.
    #[inline(always)]
    pub fn has_plan(&self) -> bool {
        self.ops.len() > 0 || !self.batches.draws().is_empty()
    }

    /// Whether the plan had better be executed now.
    #[inline(always)]
    pub fn is_long(&self) -> bool {
        let most = match self.ops.has_indirect_draws() {
            true => LONG_INDIRECT_DRAWS,
            false => LONG_DRAWS,
        };
        self.ops.len() >= LONG_OPS || self.batches.draws().len() >= most
    }

    /// All that has been planned, but for the open batch.
    pub fn finish(&mut self) -> Plan<'_> {
        self.end_run();
        Plan {
            ops: &self.ops,
            draws: self.batches.draws(),
        }
    }

    /// The plan has been executed. The open batch stays.
    pub fn clear(&mut self) {
        self.ops.clear();
        self.batches.clear_draws();
        self.assigned_draws = 0;
    }

    /// Drops the plan and the open batch, which will never be executed. Returns how many instances
    /// they had, and a command that is among them.
    #[cold]
    pub fn discard(&mut self, objects: &mut Objects) -> (u64, Option<Site>) {
        let site = self.batches.open_mesh().and(self.origin.site).or(self.site);
        let instances = self.batches.discard();
        objects.forget_planned_values();
        self.clear();
        self.state.mark_stale();
        (instances, site)
    }

    /// Gives back the memory that plans have needed so far. Nothing may be pending.
    pub fn shrink_to_fit(&mut self) {
        self.ops = OpList::default();
        self.batches.shrink_to_fit();
    }

    /// Adds the figures since the last call to a frame's.
    pub fn take_stats(&mut self, stats: &mut FrameStats) {
        let batches = self.batches.take_stats();
        stats.draws_recorded += batches.draws_recorded;
        stats.draws_issued += batches.draws_issued;
        stats.bytes_streamed += batches.bytes_streamed;
        stats.call_causes += self.calls.take();
        stats.batch_ends += batches.batch_ends;
        stats.state_calls_skipped += mem::take(&mut self.unchanged_uniforms);
    }
}

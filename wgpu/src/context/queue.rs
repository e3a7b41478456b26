//! The draws that share all their state, and the calls that issue them.
//!
//! Draws come in through [`Batches`], and go out as one multi-draw call or as a call for each. It
//! holds the destination, so every other call to wgpu goes through it too. It writes the arguments of
//! multi-draw calls and the statistics, and knows no handle.

use std::mem;

use command_buffer::MaterialPass;
use command_buffer::backend::diagnostics::CallCounter;
use command_buffer::backend::{BatchEnd, Batches, CallCause, DrawArgs};

use crate::destination::{Sink, send};
use crate::multi_draw::MultiDraw;
use crate::resource::Resources;
use crate::resource::handle::MeshHandle;
use crate::stats::FrameStats;
use crate::upload::chunks::{Delivery, Uploads};
use crate::upload::order::UploadOrder;

/// Memory for the arguments of multi-draw calls.
#[derive(Debug)]
pub(crate) struct Arguments {
    pub per_frame: Uploads,
    /// For draws that have nothing else to upload. A list of those may then reach the queue at any
    /// time, however many it has.
    pub lasting: Uploads,
}

/// Defers draws until the state changes. Dropping it adds their figures to the statistics.
pub(crate) struct DrawQueue<'a> {
    sink: &'a mut dyn Sink,
    is_bundle: bool,
    multi_draw: Option<&'a MultiDraw>,
    order: &'a UploadOrder,
    arguments: &'a mut Arguments,
    /// Whether the pass has needed the frame's upload so far.
    delivery: Delivery,
    batches: &'a mut Batches,
    /// Where the queued instances end that the user has numbered, if there are such.
    numbered_end: Option<u32>,
    /// Whether the queued draws have indices.
    is_indexed: bool,
    calls: CallCounter,
    stats: &'a mut FrameStats,
}

impl<'a> DrawQueue<'a> {
    /// `batches` is empty, and is left so.
    pub fn new(
        sink: &'a mut dyn Sink,
        (multi_draw, order): (Option<&'a MultiDraw>, &'a UploadOrder),
        arguments: &'a mut Arguments,
        batches: &'a mut Batches,
        stats: &'a mut FrameStats,
    ) -> Self {
        let is_bundle = sink.is_bundle();
        let mut calls = CallCounter::default();
        calls.blame(CallCause::Pass);
        Self {
            calls,
            sink,
            is_bundle,
            multi_draw: multi_draw.filter(|_| !is_bundle),
            order,
            arguments,
            delivery: Delivery::Lasting,
            numbered_end: None,
            batches,
            is_indexed: false,
            stats,
        }
    }

    /// Whether the destination is a render bundle.
    #[inline]
    pub fn is_bundle(&self) -> bool {
        self.is_bundle
    }

    /// The destination, for a call that is not a draw. The queue must have been flushed.
    #[inline]
    pub fn sink(&mut self) -> &mut (dyn Sink + 'a) {
        debug_assert!(self.batches.draws().is_empty() && self.batches.open_mesh().is_none());
        self.sink
    }

    #[inline]
    pub fn batches(&mut self) -> &mut Batches {
        self.batches
    }

    /// Where the queued draws will likely be copied to. It is only a hint for the cache.
    #[inline]
    pub fn upload_address(&mut self) -> *const u8 {
        self.arguments.per_frame.next_address()
    }

    /// Notes that the pass is wrong unless the frame's upload runs before it.
    #[inline]
    pub fn require_upload(&mut self) {
        if mem::replace(&mut self.delivery, Delivery::PerFrame) == Delivery::Lasting {
            self.sink.in_pass(|pass| self.order.watch(pass));
        }
    }

    /// Queues a draw whose instances the user has numbered. No batch may be open.
    #[inline]
    pub fn push(&mut self, mesh: MeshHandle, draw: DrawArgs) {
        if let Some(capture) = self.batches.capture() {
            capture.set_mesh(Some(mesh.0));
        }
        self.numbered_end = (self.numbered_end).max(Some(draw.base_instance + draw.instances));
        self.batches.push_or_extend(draw);
    }

    /// Counts one command that has made so many calls, which read so many draws from a buffer.
    pub fn count_indirect(&mut self, calls: u32, draws: u32) {
        self.batches.skip(1);
        self.batches.count_indirect(draws.into());
        self.stats.draw_calls += u64::from(calls);
        if calls > 0 {
            let cause = self.calls.count(calls.into(), CallCause::Mesh);
            if let Some(capture) = self.batches.capture() {
                capture.issue_indirect(draws.into(), calls.into(), cause);
            }
        }
    }

    /// Notes what keeps the next call from joining the last. The queue must have been flushed.
    #[inline]
    pub fn blame(&mut self, cause: CallCause) {
        self.calls.blame(cause);
    }

    /// The state of another material has been set. Names it for a capture and for graphics debuggers,
    /// unless it needed no change, so that its draws join the queued ones.
    #[inline]
    pub fn name_material(&mut self, resources: &Resources, name: MaterialPass, alternates: bool) {
        if !self.batches.draws().is_empty() || self.batches.open_mesh().is_some() {
            return;
        }
        self.calls.blame_if(alternates, CallCause::MaterialPasses);
        if let Some(capture) = self.batches.capture() {
            capture.set_material(resources.materials.name(name));
        }
        if let (_, Some(label)) = resources.materials.named(name.material) {
            send!(self.sink, insert_debug_marker(label));
        }
    }

    /// Says whether the next draws have indices. One call cannot carry both kinds.
    #[inline]
    pub fn set_indexed(&mut self, is_indexed: bool) {
        if is_indexed != self.is_indexed {
            self.flush(BatchEnd::Mesh);
            self.is_indexed = is_indexed;
        }
    }

    /// Counts a call that sets state, and issues the draws that must come before it.
    #[inline]
    pub fn begin_state_call(&mut self, reason: BatchEnd) {
        self.flush(reason);
        self.stats.state_calls += 1;
    }

    /// Begins a state call if the state `differs`, and otherwise counts it as skipped. Returns
    /// whether the call is to be made.
    #[inline]
    pub fn begin_state_call_if(&mut self, differs: bool, reason: BatchEnd) -> bool {
        match differs {
            true => self.begin_state_call(reason),
            false => self.skip_state_call(),
        }
        differs
    }

    /// Counts a call that is not made because its state is already set.
    #[inline]
    pub fn skip_state_call(&mut self) {
        self.stats.state_calls_skipped += 1;
    }

    /// Ends the open batch, and issues all queued draws.
    #[inline]
    pub fn flush(&mut self, reason: BatchEnd) {
        self.batches.end(reason);
        if !self.batches.draws().is_empty() {
            self.issue();
        }
        match reason {
            BatchEnd::Material => self.blame(CallCause::Material),
            BatchEnd::Texture => self.blame(CallCause::Texture),
            BatchEnd::State => self.blame(CallCause::RenderState),
            BatchEnd::Mesh => self.blame(CallCause::Buffers),
            _ => {}
        }
    }

    fn issue(&mut self) {
        let is_indexed = self.is_indexed;
        let (delivery, instances_end) = match self.numbered_end.take() {
            Some(end) => (Delivery::Lasting, end),
            None => (self.delivery, 0),
        };
        let arguments = match delivery {
            Delivery::PerFrame => &mut self.arguments.per_frame,
            Delivery::Lasting => &mut self.arguments.lasting,
        };
        let most = self.multi_draw.map_or(usize::MAX, |call| call.max_draws);
        let queued = self.batches.draws().len();
        for start in (0..queued).step_by(most) {
            let draws = &self.batches.draws()[start..queued.min(start.saturating_add(most))];
            let (len, bytes) = (draws.len(), size_of_val(draws));
            if let (Some(call), [.., last]) = (self.multi_draw, draws)
                && draws.len() >= call.min_draws
                && arguments.make_room(1, bytes, bytes).is_ok()
            {
                let end = instances_end.max(last.base_instance + last.instances);
                (self.sink).in_pass(|pass| {
                    call.issue(pass, (arguments, delivery), draws, is_indexed, end)
                });
                count_calls((&mut self.calls, self.stats), self.batches, len, 1);
                continue;
            }
            for draw in draws {
                let range = || draw.first..draw.first + draw.count;
                let items = || draw.base_instance..draw.base_instance + draw.instances;
                match is_indexed {
                    true => send!(self.sink, draw_indexed(range(), draw.base_vertex, items())),
                    false => send!(self.sink, draw(range(), items())),
                }
            }
            count_calls((&mut self.calls, self.stats), self.batches, len, len as u64);
        }
        self.batches.clear_draws();
    }
}

/// Counts the `calls` that have carried the next `draws` of the list.
#[inline]
fn count_calls(
    (counter, stats): (&mut CallCounter, &mut FrameStats),
    batches: &mut Batches,
    draws: usize,
    calls: u64,
) {
    stats.draw_calls += calls;
    let cause = counter.count(calls, CallCause::Mesh);
    if let Some(capture) = batches.capture() {
        capture.issue(draws, calls, cause, CallCause::Mesh);
    }
}

impl Drop for DrawQueue<'_> {
    fn drop(&mut self) {
        // Draws are left only if a panic has ended the submit. They must not reach the next one, but
        // they count like any others. The open batch has no reason for ending to count.
        self.stats.draws_issued += u64::from(self.batches.open_mesh().is_some());
        self.batches.split();
        self.batches.clear_draws();

        let batched = self.batches.take_stats();
        self.stats.draws_recorded += batched.draws_recorded;
        self.stats.draws_issued += batched.draws_issued;
        self.stats.bytes_streamed += batched.bytes_streamed;
        self.stats.call_causes += self.calls.take();
        self.stats.batch_ends += batched.batch_ends;
    }
}

//! Automatic instancing: neighbours of one mesh become one draw.

use super::pending::Batch;
use crate::backend::BatchSpan;
use crate::gl::driver::{DrawArgs, Uploads};
use crate::gl::error::Result;
use crate::gl::layout::Layout;
use crate::gl::parts::Parts;
use crate::gl::stats::BatchEnd;
use crate::gl::{Backend, Draw, DrawInstance, Mesh, Vertex};
use crate::record::Followers;
use alloc::{boxed::Box, vec::Vec};
use core::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A longer batch becomes several draws, since GL counts instances in an `i32`.
const MAX_INSTANCES: u32 = i32::MAX as u32;
/// A mesh's place is fetched this many commands before it is needed.
const LOOK_AHEAD: usize = 16;

impl Backend {
    /// Calls `submit`, and also returns the batches that its
    /// [`DrawInstance`] commands made, for a
    /// [`FramePage`](crate::FramePage). The pixels are the same, but the submit is slower.
    ///
    /// If it submits several times, as in chunks, the commands are counted through. A prepared batch
    /// also ends with `Mesh` where a hidden object or the end of its list cuts it.
    ///
    /// ```
    /// # use command_buffer::{gl::*, FramePage};
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// # let mut buffer: DrawBuffer = DrawBuffer::new();
    /// let (_, batches) = backend.trace_batches(|backend| buffer.submit(backend));
    /// let mut page = FramePage::new("my game");
    /// page.add_traced("scene", buffer.inspect().commands(), &batches);
    /// let html = page.to_string();
    /// # Ok::<(), Error>(())
    /// ```
    pub fn trace_batches<R>(&mut self, submit: impl FnOnce(&mut Self) -> R) -> (R, Vec<BatchSpan>) {
        let outer = self.trace.replace(Box::default());
        let outcome = catch_unwind(AssertUnwindSafe(|| submit(self)));
        let trace = mem::replace(&mut self.trace, outer).unwrap_or_default();
        let result = outcome.unwrap_or_else(|panic| resume_unwind(panic));
        (result, trace.batches)
    }

    /// Whether no command may be run by its neighbour's loop, where nothing would see it.
    #[inline(always)]
    pub(super) fn watches_each_command(&self) -> bool {
        self.validation || self.trace.is_some()
    }

    #[inline]
    pub(in crate::gl) fn draw_instance<I: Vertex>(&mut self, mesh: Mesh, instance: &I) {
        let (layout, bytes) = (Layout::of::<I>(), bytemuck::bytes_of(instance));
        match &mut self.pending.batch {
            Some(batch)
                if self.layers.dirty == Parts::NONE
                    && batch.mesh == mesh
                    && core::ptr::eq(batch.layout, layout)
                    && batch.instances < MAX_INSTANCES
                    && self.pending.instances.takes(bytes.len()) =>
            {
                batch.instances += 1;
                self.pending.instances.write(bytes);
            }
            _ => self.draw_instance_in_full(mesh, layout, bytes),
        }
    }

    /// Does what `draw_instance` would for as many commands as need no check beyond their mesh's
    /// place, and says how many. Most objects of a frame are drawn here.
    #[inline]
    pub(in crate::gl) fn draw_followers<I: Vertex>(
        &mut self,
        followers: Followers<'_, DrawInstance<I>>,
    ) -> usize {
        let may_queue = !self.pending.eager && !self.watches_each_command();
        let (layout, pending) = (Layout::of::<I>(), &mut self.pending);
        let simple = size_of::<I>() > 0 && self.layers.dirty == Parts::NONE && may_queue;
        let Some(batch) = pending
            .batch
            .as_mut()
            .filter(|batch| simple && batch.layout.is(layout))
        else {
            return 0;
        };
        let (geometry, group) = (
            self.resources.geometry.places(),
            pending.run.shortcut.batched(layout),
        );
        let Some(mut open) = geometry.locate(batch.mesh, group) else {
            return 0;
        };
        let (mut mesh, earlier) = (batch.mesh, batch.instances);
        let first = batch.base_instance(&pending.instances);
        open.base_instance = first;
        let draws = self.driver.queue.draws_mut();
        let queued = draws.len();
        let mut room = pending.instances.room::<I>();
        let taken = followers.take_while(room.len(), |position, command| {
            // For every command, since any may be the first of its mesh.
            if let Some(later) = followers.peek(position + LOOK_AHEAD) {
                geometry.prefetch(later.mesh);
            }
            if command.mesh != mesh {
                let Some(next) = geometry.locate(command.mesh, group) else {
                    return false;
                };
                let base_instance = first + earlier + position as u32;
                draws.push(DrawArgs {
                    instances: base_instance - open.base_instance,
                    ..open
                });
                (mesh, open) = (
                    command.mesh,
                    DrawArgs {
                        base_instance,
                        ..next
                    },
                );
            }
            room.push(&command.instance);
            true
        });
        drop(room);
        let (ended, drawn) = ((draws.len() - queued) as u64, open.base_instance - first);
        (batch.mesh, batch.instances) = (mesh, earlier + taken as u32 - drawn);
        if ended > 0 {
            batch.site = Some(followers.site((drawn - earlier) as usize));
            self.driver.stats.batch_ends.mesh += ended;
            self.driver.stats.draws_recorded += u64::from(drawn);
            self.count_batches(ended, drawn, layout);
        }
        taken
    }

    #[inline(never)]
    fn draw_instance_in_full(&mut self, mesh: Mesh, layout: &'static Layout, bytes: &[u8]) {
        let opened = self
            .prepare()
            .and_then(|()| self.end_unlike_batch(mesh, layout));
        if self.pending.eager {
            self.issue();
        }
        if let Err(error) = opened.and_then(|()| self.make_room(layout.size)) {
            self.driver.stats.draws_recorded += 1;
            return self.errors.push(error, self.site);
        }
        let batch = self.pending.batch.get_or_insert(Batch {
            mesh,
            layout,
            instances: 0,
            site: self.site,
        });
        (batch.layout, batch.instances) = (layout, batch.instances + 1);
        self.pending.instances.write(bytes);
    }

    /// Leaves the batch open only if this instance can join it.
    #[inline]
    fn end_unlike_batch(&mut self, mesh: Mesh, layout: &'static Layout) -> Result {
        let Some(batch) = self
            .pending
            .batch
            .as_ref()
            .filter(|batch| batch.mesh == mesh && batch.layout.is(layout))
        else {
            self.end_batch(BatchEnd::Mesh);
            return self.check_inputs(mesh, Some(layout));
        };
        let bytes = u64::from(batch.instances + 1) * u64::from(layout.size);
        if batch.instances == MAX_INSTANCES || bytes > Uploads::MAX_BYTES.into() {
            self.queue_batch();
        }
        Ok(())
    }

    /// Makes `size` bytes writable, right after the open batch's. A batch that has filled its chunk
    /// moves to the next, so that it stays one draw.
    #[inline]
    fn make_room(&mut self, size: u32) -> Result {
        if size == 0 {
            return Ok(());
        }
        let kept = self
            .pending
            .batch
            .as_ref()
            .map_or(0, |batch| batch.instances * size);
        if kept == 0 {
            self.pending.instances.align(size);
        }
        if self.pending.instances.takes(size as usize) {
            return Ok(());
        }
        if !self.pending.instances.has_room(size) {
            self.issue();
            self.pending.run.forget();
            self.pending
                .instances
                .advance(&mut self.driver, kept, size, self.fence_timeout)?;
        }
        self.pending.instances.open(&mut self.driver)
    }

    /// Adds the open batch, if there is one, to the run.
    #[inline]
    pub(super) fn end_batch(&mut self, reason: BatchEnd) {
        if let Some(trace) = &mut self.trace {
            trace.end_batch(self.pending.batch.as_ref(), self.site.as_ref(), reason);
        }
        if self.pending.batch.is_some() {
            self.driver.stats.batch_ends.count(reason);
            self.queue_batch();
        }
    }

    fn queue_batch(&mut self) {
        let Some(
            batch @ Batch {
                mesh,
                layout,
                instances,
                site,
            },
        ) = self.pending.batch.take()
        else {
            return;
        };
        self.driver.stats.draws_recorded += u64::from(instances);
        let base_instance = batch.base_instance(&self.pending.instances);
        let group = self.pending.run.shortcut.batched(layout);
        let draw = match self.resources.geometry.places().locate(mesh, group) {
            Some(draw) => draw,
            None => match self.aim_at(&Draw::new(mesh), Some(layout)) {
                Ok(Some(draw)) => draw,
                Ok(None) => return,
                // One error stands for the whole batch.
                Err(error) => return self.errors.push(error, site),
            },
        };
        self.count_batches(1, instances, layout);
        self.queue_draw(
            DrawArgs {
                instances,
                base_instance,
                ..draw
            },
            site,
        );
    }

    fn count_batches(&mut self, batches: u64, instances: u32, layout: &Layout) {
        let stats = &mut self.driver.stats;
        stats.draws_issued += if self.instancing {
            batches
        } else {
            instances.into()
        };
        stats.bytes_streamed += u64::from(instances) * u64::from(layout.size);
    }
}

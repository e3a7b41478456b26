//! Automatic instancing: neighbours of one mesh become one draw.

use super::pending::Batch;
use crate::gl::driver::{DrawArgs, Uploads};
use crate::gl::error::Result;
use crate::gl::layout::Layout;
use crate::gl::parts::Parts;
use crate::gl::stats::BatchEnd;
use crate::gl::{Backend, Draw, Mesh, Vertex};

/// A longer batch becomes several draws, since GL counts instances in an `i32`.
const MAX_INSTANCES: u32 = i32::MAX as u32;

impl Backend {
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
            return self.report(error, self.site);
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
        let draw = match mesh.locate(self.resources.geometry.places(), group) {
            Some(draw) => draw,
            None => match self.aim_at(&Draw::new(mesh), Some(layout)) {
                Ok(Some(draw)) => draw,
                Ok(None) => return,
                // One error stands for the whole batch.
                Err(error) => return self.report(error, site),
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

    #[inline]
    pub(super) fn count_batches(&mut self, batches: u64, instances: u32, layout: &Layout) {
        let stats = &mut self.driver.stats;
        stats.draws_issued += if self.instancing {
            batches
        } else {
            instances.into()
        };
        stats.bytes_streamed += u64::from(instances) * u64::from(layout.size);
    }
}

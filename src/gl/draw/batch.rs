//! Automatic instancing: neighbours of one mesh become one draw.

use super::run::Shortcut;
use super::state::Parts;
use crate::Site;
use crate::gl::driver::{DrawArgs, Uploads};
use crate::gl::error::Result;
use crate::gl::layout::Layout;
use crate::gl::stats::BatchEnd;
use crate::gl::{Backend, Draw, Mesh, Vertex};

pub(super) struct Batch {
    mesh: Mesh,
    layout: &'static Layout,
    /// Its instances are the last that were written. With no elements, it only counts them: the
    /// draw is faulty, or would show nothing.
    draw: DrawArgs,
    /// The first command, which is blamed if the draw fails.
    pub site: Option<Site>,
}

impl Batch {
    /// A longer batch becomes several draws, since GL counts instances in an `i32`.
    const MAX_LEN: u32 = i32::MAX as u32;

    pub fn len(&self) -> u64 {
        self.draw.instances.into()
    }
}

impl Backend {
    #[inline]
    pub(in crate::gl) fn draw_instance<I: Vertex>(&mut self, mesh: Mesh, instance: &I) {
        let (layout, bytes) = (Layout::of::<I>(), bytemuck::bytes_of(instance));
        let pending = &mut self.pending;
        if let Some(batch) = &mut pending.batch
            && self.layers.dirty == Parts::NONE
            && core::ptr::eq(batch.layout, layout)
            && batch.draw.count > 0
            && pending.instances.takes(bytes.len())
            && (!bytes.is_empty() || batch.draw.instances < Batch::MAX_LEN)
        {
            if batch.mesh == mesh {
                pending.instances.write(bytes);
                batch.draw.instances += 1;
                return;
            }
            if let Some(next) = self
                .resources
                .geometry
                .locate(mesh, pending.run.shortcut.batched)
            {
                pending.instances.write(bytes);
                let step = if bytes.is_empty() {
                    0
                } else {
                    batch.draw.instances
                };
                let base_instance = batch.draw.base_instance + step;
                let done = core::mem::replace(
                    &mut batch.draw,
                    DrawArgs {
                        instances: 1,
                        base_instance,
                        ..next
                    },
                );
                (batch.mesh, batch.site) = (mesh, self.site);
                let stats = &mut self.driver.stats;
                stats.batch_ends.mesh += 1;
                stats.draws_issued += 1;
                stats.draws_recorded += u64::from(done.instances);
                stats.bytes_streamed += u64::from(done.instances) * bytes.len() as u64;
                return self.driver.queue.push_draw(done);
            }
        }
        self.draw_instance_in_full(mesh, layout, bytes);
    }

    #[inline(never)]
    fn draw_instance_in_full(&mut self, mesh: Mesh, layout: &'static Layout, bytes: &[u8]) {
        let opened = self.prepare().and_then(|()| self.open_batch(mesh, layout));
        if self.pending.eager {
            self.issue();
        }
        if let Err(error) = opened.and_then(|()| self.add_instance(bytes)) {
            self.driver.stats.draws_recorded += 1;
            self.errors.push(error, self.site);
        }
    }

    /// Makes sure that the open batch is one that this instance can join.
    #[inline]
    fn open_batch(&mut self, mesh: Mesh, layout: &'static Layout) -> Result {
        if let Some(batch) = &mut self.pending.batch
            && batch.mesh == mesh
            && batch.layout.is(layout)
        {
            batch.layout = layout;
            return Ok(());
        }
        self.end_batch(BatchEnd::Mesh);
        let (shortcut, instances) = (self.pending.run.shortcut, &self.pending.instances);
        let fits = shortcut.layout.is_some_and(|known| known.is(layout))
            && instances.has_room(layout.size);
        let draw = match self
            .resources
            .geometry
            .locate(mesh, shortcut.batched)
            .filter(|_| fits)
        {
            Some(draw) => DrawArgs {
                base_instance: instances.cursor().checked_div(layout.size).unwrap_or(0),
                ..draw
            },
            None => {
                self.check_inputs(mesh, Some(layout))?;
                // One error stands for the whole batch.
                self.place_batch(mesh, layout, 0).unwrap_or_else(|error| {
                    self.errors.push(error, self.site);
                    DrawArgs::default()
                })
            }
        };
        self.note_run_site(self.site);
        self.pending.batch = Some(Batch {
            mesh,
            layout,
            draw,
            site: self.site,
        });
        Ok(())
    }

    /// The draw of a batch that has `len` instances so far, with room for one more after them.
    fn place_batch(&mut self, mesh: Mesh, layout: &'static Layout, len: u32) -> Result<DrawArgs> {
        let kept = len * layout.size;
        if layout.size > 0 && self.visible {
            if len == 0 {
                // It counts on the cursor's alignment.
                self.pending.run.shortcut = Shortcut::default();
                self.pending.instances.align(layout.size);
            }
            if !self.pending.instances.has_room(layout.size) {
                self.issue();
                self.pending.run.forget();
                self.pending.instances.advance(
                    &mut self.driver,
                    kept,
                    layout.size,
                    self.fence_timeout,
                )?;
            }
        }
        let draw = self
            .aim_at(&Draw::new(mesh), Some(layout))?
            .unwrap_or_default();
        let first = (self.pending.instances.cursor() - kept).checked_div(layout.size);
        Ok(DrawArgs {
            instances: len,
            base_instance: first.unwrap_or(0),
            ..draw
        })
    }

    #[inline]
    fn add_instance(&mut self, bytes: &[u8]) -> Result {
        let full = |batch: &Batch| {
            batch.draw.instances == Batch::MAX_LEN
                || batch.draw.count > 0 && !self.pending.instances.has_room(batch.layout.size)
        };
        if self.pending.batch.as_ref().is_some_and(full) {
            self.move_batch();
        }
        // Only the loss of the context takes the batch away.
        let Some(batch) = &mut self.pending.batch else {
            return self.driver.alive();
        };
        if batch.draw.count > 0 && !bytes.is_empty() {
            self.pending.instances.open(&mut self.driver)?;
            self.pending.instances.write(bytes);
        }
        batch.draw.instances += 1;
        Ok(())
    }

    /// Takes a batch that has filled its chunk to the next, so that it stays one draw if it can.
    #[cold]
    fn move_batch(&mut self) {
        let Some(mut batch) = self.pending.batch.take() else {
            return;
        };
        let Batch {
            mesh,
            layout,
            draw,
            site,
        } = batch;
        if draw.instances == Batch::MAX_LEN
            || (draw.instances + 1) * layout.size > Uploads::MAX_BYTES
        {
            self.queue_batch(&batch);
            batch.draw.instances = 0;
        }
        if draw.count > 0 {
            let instances = batch.draw.instances;
            batch.draw = self
                .place_batch(mesh, layout, instances)
                .unwrap_or_else(|error| {
                    self.errors.push(error, site);
                    DrawArgs {
                        instances,
                        ..DrawArgs::default()
                    }
                });
        }
        self.note_run_site(site);
        self.pending.batch = Some(batch);
    }

    /// Adds the open batch, if there is one, to the run.
    #[inline]
    pub(super) fn end_batch(&mut self, reason: BatchEnd) {
        if let Some(batch) = &self.pending.batch {
            let batch = Batch { ..*batch };
            self.pending.batch = None;
            self.driver.stats.batch_ends.count(reason);
            self.queue_batch(&batch);
        }
    }

    fn queue_batch(&mut self, batch: &Batch) {
        let stats = &mut self.driver.stats;
        stats.draws_recorded += batch.len();
        if batch.draw.count > 0 && batch.len() > 0 {
            stats.draws_issued += if self.instancing { 1 } else { batch.len() };
            stats.bytes_streamed += batch.len() * u64::from(batch.layout.size);
            self.note_run_site(batch.site);
            self.driver.queue.push_draw(batch.draw);
        }
    }
}

//! From draw commands to draw calls.
//!
//! | word | what it is | ends when |
//! | --- | --- | --- |
//! | batch | [`DrawInstance`](super::DrawInstance) commands of one mesh: one draw | the mesh changes |
//! | run | draws that read the same buffers: one call, with multi-draw | any state changes |
//! | queue | runs and the state calls between them | anything else needs GL |
//!
//! A draw is checked before it is queued, so errors keep their order and their site. Only neighbours
//! are joined, and whatever else would call GL issues the queue first, so order is always kept.

mod apply;
mod batch;
mod followers;
pub(super) mod gathered;
mod indirect;
pub(super) mod layers;
mod mistakes;
pub(super) mod pass;
pub(super) mod pending;
mod per_draw;
mod run;
mod sources;
pub(super) mod trace;
mod tracing;

use super::driver::{DrawArgs, MAX_BYTES, Queue, Uploads};
use super::error::{Result, error};
use super::stats::BatchEnd;
use super::{Backend, Draw};
use crate::Site;
use crate::gl::parts::Parts;
use pending::Pending;

impl Backend {
    #[inline]
    pub(super) fn draw(&mut self, draw: &Draw) -> Result {
        self.driver.stats.draws_recorded += 1;
        self.end_batch(BatchEnd::Command);
        let drawn = self.prepare().and_then(|()| {
            let args = match self.locate(draw) {
                Some(args) => Some(args),
                None => self.aim_at_draw(draw)?,
            };
            if let Some(args) = args {
                self.driver.stats.draws_issued += 1;
                self.queue_draw(args, self.site);
            }
            Ok(())
        });
        if self.pending.eager {
            self.issue();
        }
        drawn
    }

    /// The draw, if it can join the run with no other check.
    #[inline(always)]
    fn locate(&self, draw: &Draw) -> Option<DrawArgs> {
        let (places, instances) = (self.resources.geometry.places(), draw.instance_count);
        let simple = draw.instances.is_none()
            && draw.base_vertex == 0
            && (1..=MAX_BYTES).contains(&instances);
        let args = draw
            .mesh
            .locate(places, self.pending.run.shortcut.plain)
            .filter(|_| simple)?;
        Some(DrawArgs { instances, ..args })
    }

    #[inline(never)]
    fn aim_at_draw(&mut self, draw: &Draw) -> Result<Option<DrawArgs>> {
        self.check_inputs(draw.mesh, draw.instances.map(|items| items.layout))?;
        self.aim_at(draw, None)
    }

    #[inline(always)]
    fn queue_draw(&mut self, draw: DrawArgs, site: Option<Site>) {
        if self.validation && self.driver.queue.open_run().is_empty() {
            self.pending.run.site = site;
        }
        self.driver.queue.push(draw);
    }

    /// Makes the queued state that of the next draw, first ending the batch and the run if they differ.
    #[inline]
    pub(super) fn prepare(&mut self) -> Result {
        if self.layers.dirty == Parts::NONE {
            Ok(())
        } else {
            self.change_state()
        }
    }

    fn change_state(&mut self) -> Result {
        let changed = self.layers.changes();
        if changed == Parts::NONE {
            self.layers.dirty = Parts::NONE;
            return Ok(());
        }
        self.end_batch(if changed.has(Parts::PROGRAM) {
            BatchEnd::Material
        } else if changed.has(Parts::TEXTURES) {
            BatchEnd::Texture
        } else if changed.has(Parts::VERTICES) {
            BatchEnd::Mesh
        } else {
            BatchEnd::State
        });
        self.pending.run.end(&mut self.driver, self.validation);
        if self.driver.queue.is_long() && !self.pending.instances.is_collecting() {
            self.issue();
        }
        // Only now, since a logger may have panicked above.
        let changed = self.layers.count_as_set(changed);
        let (pending, wanted) = (&mut self.pending, &self.layers.wanted);
        if changed.has(Parts::STALE | Parts::VERTICES) || pending.program != wanted.program {
            (pending.program, pending.vertices) = (wanted.program, wanted.vertices);
            pending.run.forget();
        }
        let current = if changed.has(Parts::STALE) {
            self.driver.still_current()
        } else {
            Ok(())
        };
        self.driver.set_gathering(true);
        let applied = current.and_then(|()| self.apply(changed));
        self.driver.set_gathering(false);
        applied.inspect_err(|_| self.layers.dirty |= Parts::STALE)
    }

    /// Hands GL all that is pending but the open batch.
    #[inline]
    pub(super) fn issue(&mut self) {
        if !self.driver.queue.is_empty() {
            self.issue_queue();
        }
    }

    fn issue_queue(&mut self) {
        self.pending.run.end(&mut self.driver, self.validation);
        let (
            driver,
            Pending {
                instances,
                commands,
                ..
            },
        ) = (&mut self.driver, &mut self.pending);
        if let Err(error) = driver.still_current().and_then(|()| instances.send(driver)) {
            self.report(error, self.site);
            return self.drop_queue();
        }
        let len = driver
            .queue
            .indirect_commands()
            .and_then(|bytes| u32::try_from(bytes.len()).ok());
        // If they cannot be uploaded, each draw gets a call of its own.
        let uploaded = len
            .filter(|&len| len <= Uploads::MAX_BYTES)
            .and_then(|len| {
                commands.start(driver, len, self.fence_timeout).ok()?;
                commands.write(driver.queue.indirect_commands()?);
                commands.finish(driver).ok()?
            });
        // Uploading may have run a logger.
        if let Err(error) = driver.alive() {
            self.report(error, self.site);
            return self.drop_queue();
        }
        driver.issue(uploaded, |error, site| self.errors.push(error, site));
        if driver.is_lost() {
            self.layers.dirty |= Parts::STALE;
        }
    }

    /// Hands GL all that is pending.
    #[inline]
    pub(super) fn flush(&mut self, reason: BatchEnd) {
        // A logger may have panicked while it was on.
        self.driver.set_gathering(false);
        self.end_batch(reason);
        self.issue();
    }

    /// Makes way for code of the user's.
    pub(super) fn become_eager(&mut self) {
        self.issue();
        self.pending.eager = true;
    }

    /// Fails the pending draws, whose state other code has changed.
    pub(super) fn abandon_pending(&mut self) {
        let (batched, site) = self
            .pending
            .batch
            .take()
            .map_or((0, None), |batch| (batch.instances, batch.site));
        let count = u64::from(batched) + self.driver.queue.instances();
        if count > 0 {
            let advice = "run it through `with_glow`";
            let error = error!(
                InvalidUse,
                "other GL code ran while {count} draws were pending; {advice}"
            );
            self.report(error, site.or(self.site));
        }
        if !self.driver.queue.is_empty() {
            self.drop_queue();
        }
    }

    /// Drops the queue, and all that the caches believe because of it.
    #[cold]
    fn drop_queue(&mut self) {
        // Vertex arrays are deleted below, unless this finds the context lost.
        drop(self.driver.current());
        self.driver.drop_queue();
        (self.resources.textures.values_mut()).for_each(|texture| texture.forget_levels());
        self.resources.geometry.drop_arrays();
        self.resources
            .programs
            .values_mut()
            .for_each(|program| program.constants.forget());
        self.pending.run.forget();
        self.layers.dirty |= Parts::STALE;
    }

    /// Gives back the memory that draws have needed so far. Nothing may be pending.
    pub(super) fn release_draw_memory(&mut self) {
        self.pending = Pending {
            eager: self.pending.eager,
            ..Pending::default()
        };
        self.driver.queue = Queue::default();
        self.resources.geometry.drop_arrays();
    }
}

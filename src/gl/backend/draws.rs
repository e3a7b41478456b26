//! The way of every draw into the planner: its state, room for its instance, and then the draw.

use super::Backend;
use crate::backend::{BatchEnd, CallCause, Followers, Places};
use crate::batch::MeshPart;
use crate::gl::driver::Uploads;
use crate::gl::error::Result;
use crate::gl::handle::Handle;
use crate::gl::objects::Objects;
use crate::gl::plan::{Failure, InstanceData, InstanceSource, Planner, Refusal};
use crate::gl::vertex::layout_of;
use crate::gl::{Draw, Mesh, Vertex};
use crate::vertex::Layout;
use crate::{Command, Site};
use core::ops::Range;

impl Backend {
    /// Runs a command that only sets state, which is the planner's alone.
    #[inline(always)]
    pub(in crate::gl) fn set_state(
        &mut self,
        set: impl FnOnce(&mut Planner, &mut Objects) -> Result,
    ) {
        if let Err(error) = set(&mut self.planner, &mut self.objects) {
            self.report(error);
        }
        self.warn_for_planner();
    }

    /// Runs commands, and undoes the state that they set.
    #[inline(always)]
    pub(in crate::gl) fn scoped(&mut self, body: impl FnOnce(&mut Self)) {
        if self.planner.state().has_overrides() {
            return self.scoped_in_chain(body);
        }
        body(self);
        self.planner.state().drop_overrides();
    }

    #[inline(never)]
    fn scoped_in_chain(&mut self, body: impl FnOnce(&mut Self)) {
        let saved = self.planner.state().save();
        body(self);
        self.planner
            .state()
            .restore(&saved, &self.objects.materials);
    }

    /// Plans the state of the next draw. A change of state is also where a long plan is executed.
    #[inline(always)]
    pub(super) fn update_state(&mut self) -> Result {
        // If executing fails, the state has to be planned again.
        while !self.planner.state().is_clean() {
            self.change_state()?;
        }
        Ok(())
    }

    fn change_state(&mut self) -> Result {
        self.driver.alive()?;
        if self.planner.repetition().is_active() {
            self.draw_in_repeated_chain();
        }
        self.upload_tables();
        let changed = self.planner.update_state(&mut self.objects);
        self.warn_for_planner();
        // Data that is not mapped for good goes up in as few pieces as can be.
        let is_collecting = || self.instances.is_collecting() || self.geometry.is_collecting();
        if changed? && self.planner.is_long() && !is_collecting() {
            self.execute_plan();
        }
        Ok(())
    }

    /// Plans a draw or a batch, after its state and anything that it needs made.
    #[inline(always)]
    pub(super) fn plan(
        &mut self,
        step: impl Fn(&mut Self) -> Result<(), Refusal>,
    ) -> Result<(), Failure> {
        let planned = loop {
            let planned = self
                .update_state()
                .map_err(Refusal::from)
                .and_then(|()| step(self));
            match planned {
                Ok(()) => break Ok(()),
                Err(Refusal::Failed(failure)) => break Err(failure),
                Err(Refusal::NeedsPlainIndices(mesh)) => {
                    self.add_plain_indices(mesh).map_err(Failure::Commands)?
                }
            }
        };
        self.warn_for_planner();
        if !self.submits.may_defer {
            self.execute_plan();
        }
        planned
    }

    #[cold]
    pub(super) fn add_plain_indices(&mut self, mesh: Handle) -> Result {
        self.with_gl(|gl, objects| objects.geometry.add_plain_indices(gl, mesh))
    }

    /// Reports the failure of a batch of `len` commands, whose sites `site_of` gives by position.
    #[cold]
    pub(super) fn report_batch(
        &mut self,
        failure: Failure,
        (mesh, len): (Option<Mesh>, u32),
        site_of: impl Fn(u32) -> Option<Site>,
    ) {
        match failure {
            Failure::Batch(error) => {
                let error = self.naming_draw(error, mesh);
                self.report(error);
            }
            Failure::Commands(error) => {
                let (error, format) = (self.naming_draw(error, mesh), self.key_format());
                self.planner.batches().skip(len);
                for position in 0..len {
                    self.report_at(
                        error.clone(),
                        site_of(position).map(|it| it.with_format(format)),
                    );
                    if self.frame.errors.is_full() {
                        return self.frame.errors.count_more((len - position - 1).into());
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub(in crate::gl) fn draw(&mut self, draw: &Draw) -> Result {
        self.planner.batches().end(BatchEnd::Command);
        if self.repeats_failure() {
            self.count_failed_draws(1);
            return Ok(());
        }
        let planned = self.plan(|backend| backend.planner.draw(&backend.objects, draw));
        planned.map_err(|failure| {
            self.planner.batches().skip(1);
            self.naming_draw(failure.into_error(), Some(draw.mesh))
        })
    }

    /// Adds one object to a batch, and copies its instance to the upload ring.
    #[inline(always)]
    pub(in crate::gl) fn draw_instance(
        &mut self,
        mesh: Mesh,
        layout: &'static Layout,
        bytes: &[u8],
    ) {
        if self.instances.takes(bytes.len()) && self.planner.join_uploaded(mesh, layout) {
            self.instances.write(bytes);
        } else {
            self.begin_batch(mesh, layout, bytes);
        }
    }

    #[inline(never)]
    fn begin_batch(&mut self, mesh: Mesh, layout: &'static Layout, bytes: &[u8]) {
        if self.repeats_failure() {
            return self.count_failed_draws(1);
        }
        let planned = self.plan(|backend| {
            let (data, slot) = backend.make_room(mesh, layout)?;
            let (source, objects) = (InstanceSource { layout, data }, &backend.objects);
            backend
                .planner
                .add_instances(objects, mesh, source, slot..slot + 1)?;
            backend.instances.write(bytes);
            Ok(())
        });
        if let Err(failure) = planned {
            let site = self.planner.site();
            self.report_batch(failure, (Some(mesh), 1), |_| site);
        }
    }

    /// Makes the next instance writable, straight after those of the open batch if it can join that.
    /// Returns where it will lie.
    #[inline(always)]
    fn make_room(&mut self, mesh: Mesh, layout: &'static Layout) -> Result<(InstanceData, u32)> {
        let size = layout.size;
        if size == 0 {
            return Ok((InstanceData::Empty, 0));
        }
        let kept = size * (self.planner).end_unlike_batch(mesh, layout, Uploads::MAX_BYTES / size);
        if kept == 0 {
            self.instances.align(size);
        }
        if !self.instances.takes(size as usize) {
            self.open_chunk(kept, size)?;
        }
        let chunk = InstanceData::Uploaded(self.instances.chunk());
        Ok((chunk, self.instances.cursor() / size))
    }

    /// Makes `size` bytes writable. If the chunk is full, the open batch and its `kept` bytes move to
    /// the next, so that the batch stays one draw.
    #[cold]
    pub(super) fn open_chunk(&mut self, kept: u32, size: u32) -> Result {
        let is_full = !self.instances.has_room(size);
        if is_full {
            self.execute_plan();
            self.planner.blame(CallCause::UploadBuffer);
            self.update_state()?;
        }
        self.driver.with_token(|gl| {
            if is_full {
                self.instances.advance(gl, kept, size)?;
                self.planner
                    .move_batch(&self.objects, self.instances.chunk());
            }
            self.instances.open(gl)
        })
    }

    /// Batches as many as it can of the objects that follow one with instances of type `I`, and
    /// says how many. Most objects of a frame are drawn here.
    #[inline]
    pub(in crate::gl) fn draw_followers<I: Vertex, C: Command<Self>>(
        &mut self,
        followers: Followers<'_, C>,
    ) -> usize {
        // Any crate can call a `FOLLOW`, and no draw may wait while its code runs.
        if size_of::<I>() == 0 || !self.submits.may_defer {
            return 0;
        }
        if self.repeats_failure() && self.capture().is_none() {
            let failed = followers.take_while(u32::MAX as usize, |_, _| true);
            self.count_failed_draws(failed as u32);
            return failed;
        }
        let tables = (
            self.objects.geometry.places(),
            self.objects.staging.next_address(),
        );
        let mut room = self.instances.room::<I>();
        let taken = self.planner.take_followers(
            (&followers, layout_of::<I>()),
            room.len(),
            tables,
            #[inline(always)]
            |_, bytes| room.push(bytes),
        );
        room.keep();
        taken
    }

    /// Adds objects of one mesh to a batch. Their instances are `slots` of `source`, unless that
    /// could not be uploaded, and `site_of` gives their sites by position.
    pub(in crate::gl) fn draw_stored(
        &mut self,
        mesh: Mesh,
        source: &Result<InstanceSource>,
        slots: Range<u32>,
        site_of: impl Fn(u32) -> Site,
    ) {
        let planned = self.plan(|backend| {
            (backend.planner).add_instances(&backend.objects, mesh, source.clone()?, slots.clone())
        });
        let format = self.key_format();
        if let Some(capture) = self.capture() {
            (1..slots.len() as u32)
                .for_each(|position| capture.join_as(site_of(position).with_format(format)));
        }
        if let Err(failure) = planned {
            self.report_batch(failure, (Some(mesh), slots.len() as u32), |position| {
                Some(site_of(position))
            });
        }
    }

    /// Draws up to `most` batches that follow one from [`draw_stored`](Self::draw_stored), with the
    /// same state, and whose instances follow each other from slot `first` on. `batch` gives each
    /// one's mesh and length by position. Returns how many it drew, and their objects.
    #[inline(always)]
    pub(in crate::gl) fn draw_stored_batches(
        &mut self,
        (source, first): (InstanceSource, u32),
        most: usize,
        batch: impl Fn(Places<'_>, usize) -> Option<(MeshPart, u32)>,
    ) -> (usize, u32) {
        let places = self.objects.geometry.places();
        self.planner.take_stored_batches(
            (source, first),
            most,
            (places, self.objects.staging.next_address()),
            #[inline(always)]
            |position| batch(places, position),
        )
    }

    /// The objects, for a caller that changes none.
    pub(in crate::gl) fn objects(&self) -> &Objects {
        &self.objects
    }
}

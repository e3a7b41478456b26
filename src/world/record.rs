//! Adding a world to a frame.

use super::commands::UploadRows;
use super::cull::Scene;
use super::edit::World;
use super::jobs::{ThisThread, Threads, WorldBinder};
use super::view::WorldView;
use crate::error::or_panic;
use crate::key::WorldKey;
use crate::{RecordError, Recorder};
use bytemuck::Pod;

impl<T: Pod + Send + Sync> World<T> {
    /// Culls the world for each view, records the draws of what they see, and returns how many objects
    /// those draw. The commands borrow nothing, so the world can be edited while the frame is in flight.
    ///
    /// Opaque objects become about one command for each material. They are not ordered by depth.
    /// Translucent ones get a key each, and so sort back to front with the frame's other draws. So
    /// does an object whose result could depend on the draw order. That is the case if its material
    /// neither writes depth nor tests it for equality, increments or decrements the stencil, or is
    /// `followed_by` another pass.
    ///
    /// The changes since the last call are uploaded ahead of the first view's draws, at priority 0.
    /// Frames may be dropped, but must not be submitted out of order. At most 16 frames with
    /// changes can await submission.
    ///
    /// # Panics
    /// As [`Recorder::draw`] does.
    #[track_caller]
    pub fn record<K: WorldKey, B: WorldBinder>(
        &mut self,
        views: &[WorldView],
        recorder: &mut Recorder<'_, K, B>,
    ) -> usize {
        or_panic(self.try_record(views, recorder))
    }

    /// Like [`record`](Self::record), but returns the error.
    pub fn try_record<K: WorldKey, B: WorldBinder>(
        &mut self,
        views: &[WorldView],
        recorder: &mut Recorder<'_, K, B>,
    ) -> Result<usize, RecordError> {
        self.record_on(ThisThread, views, recorder)
    }

    /// Like [`try_record`](Self::try_record), on the threads of rayon's pool. The picture is the same.
    #[cfg(feature = "rayon")]
    pub fn par_record<K: WorldKey, B: WorldBinder>(
        &mut self,
        views: &[WorldView],
        recorder: &mut Recorder<'_, K, B>,
    ) -> Result<usize, RecordError> {
        self.record_on(super::jobs::RayonPool, views, recorder)
    }

    fn record_on<K: WorldKey, B: WorldBinder>(
        &mut self,
        threads: impl Threads,
        views: &[WorldView],
        recorder: &mut Recorder<'_, K, B>,
    ) -> Result<usize, RecordError> {
        crate::profile::scope!("world");
        let (records, groups, bins) = (&mut self.records, &mut self.groups, &mut self.bins);
        groups.tidy(|position, lane| records.set_lane(bins.objects()[position.0 as usize], lane));
        bins.tidy(records, groups);
        let upload = UploadRows {
            table: self.table,
            version: self.rows.publish(records.indices()),
        };
        let scene = Scene {
            records,
            groups,
            bins,
        };
        self.jobs.divide(scene, threads.count());
        views.iter().try_fold(0, |drawn, view| {
            self.jobs.run(scene, view, threads);
            Ok(drawn + self.jobs.record(view, upload, recorder)?)
        })
    }
}

//! Making timers and occlusion queries, and fetching their results.

use super::occlusion::{Occlusion, OcclusionQuery, OcclusionRecord, Occlusions};
use super::sealed::Delete;
use super::timer::{Timer, TimerRecord};
use crate::gl::Backend;
use crate::gl::driver::{Feature, Measure};
use crate::gl::error::Result;
use alloc::{collections::VecDeque, vec::Vec};
use core::time::Duration;

impl Backend {
    /// Makes a timer.
    pub fn create_timer(&mut self) -> Result<Timer> {
        self.driver.alive()?;
        self.timers.pool.insert(TimerRecord::default()).map(Timer)
    }

    /// The newest time that the GPU has finished measuring; never waits for the GPU.
    ///
    /// It is `None` for the first frames, and always without
    /// [`Capabilities::timers`](crate::gl::Capabilities::timers). A time that the driver reports as
    /// spoiled is dropped, and the one before it stays.
    pub fn timer_result(&mut self, timer: Timer) -> Result<Option<Duration>> {
        self.driver.current()?;
        if !self.timers.events.is_empty() {
            self.timers.collect(&mut self.driver);
        }
        Ok(self.timers.pool.get(timer.0)?.result)
    }

    /// Makes an occlusion query.
    pub fn create_occlusion_query(&mut self, kind: Occlusion) -> Result<OcclusionQuery> {
        self.driver.alive()?;
        self.driver.caps.require(Feature::OcclusionQueries)?;
        let measure = match kind {
            Occlusion::Any => Measure::AnySample,
            Occlusion::Count => {
                self.driver.caps.require(Feature::SampleCounts)?;
                Measure::Samples
            }
        };
        let record = OcclusionRecord {
            measure,
            pending: VecDeque::new(),
            spare: Vec::new(),
            result: None,
        };
        self.resources
            .occlusions
            .pool
            .insert(record)
            .map(OcclusionQuery)
    }

    /// The newest result that the GPU has, without waiting for it. It is `None` for the first frames.
    pub fn occlusion_result(&mut self, query: OcclusionQuery) -> Result<Option<u64>> {
        self.driver.current()?;
        let Occlusions { pool, running } = &mut self.resources.occlusions;
        let record = pool.get_mut(query.0)?;
        record.collect(&self.driver, *running == Some(query));
        Ok(record.result)
    }
}

impl Delete for OcclusionQuery {
    fn delete(self, backend: &mut Backend) -> Result {
        let occlusions = &mut backend.resources.occlusions;
        if occlusions.running == Some(self) {
            occlusions.end(&mut backend.driver, self)?;
        }
        occlusions.pool.remove(self.0).map(drop)
    }
}

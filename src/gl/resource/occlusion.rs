//! Occlusion queries: whether draws were seen.

use super::sealed::Delete;
use crate::gl::Backend;
use crate::gl::driver::{Driver, Feature, Measure, Object};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Pool};
use alloc::{collections::VecDeque, vec::Vec};

super::handle! {
    /// A handle to an occlusion query, for [`BeginOcclusion`](crate::gl::BeginOcclusion) and
    /// [`EndOcclusion`](crate::gl::EndOcclusion). It can be used again every frame.
    OcclusionQuery
}

/// What an [`OcclusionQuery`] tells of the samples that pass the depth and stencil tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Occlusion {
    /// 1 if there were any, or else 0.
    Any,
    /// Their number. Needs [`Capabilities::sample_counts`](crate::gl::Capabilities::sample_counts).
    Count,
}

struct Record {
    measure: Measure,
    /// Oldest first. The last may still be running.
    pending: VecDeque<Object<glow::Query>>,
    /// GL ties a query to its first measure, so these are not shared.
    spare: Vec<Object<glow::Query>>,
    result: Option<u64>,
}

impl Record {
    fn collect(&mut self, driver: &Driver, running: bool) {
        while self.pending.len() > usize::from(running) && driver.has_result(&self.pending[0]) {
            self.result = Some(driver.samples(&self.pending[0]).into());
            self.spare.extend(self.pending.pop_front());
        }
    }
}

pub(in crate::gl) struct Occlusions {
    pool: Pool<Record>,
    running: Option<OcclusionQuery>,
}

impl Occlusions {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("occlusion query", backend),
            running: None,
        }
    }

    pub fn begin(&mut self, driver: &mut Driver, query: OcclusionQuery) -> Result {
        let record = self.pool.get_mut(query.0)?;
        if let Some(other) = self.running {
            return Err(error!(
                Unbalanced,
                "{other:?} is still running, and occlusion queries do not nest"
            ));
        }
        record.collect(driver, false);
        let object = record
            .spare
            .pop()
            .map_or_else(|| driver.create_query(), Ok)?;
        driver.begin_query(record.measure, &object);
        record.pending.push_back(object);
        self.running = Some(query);
        Ok(())
    }

    pub fn end(&mut self, driver: &mut Driver, query: OcclusionQuery) -> Result {
        let record = self.pool.get(query.0)?;
        ensure!(
            self.running == Some(query),
            Unbalanced,
            "{query:?} is not running"
        );
        driver.end_query(record.measure);
        self.running = None;
        Ok(())
    }

    pub fn end_frame(&mut self, driver: &mut Driver) -> Result {
        self.running.map_or(Ok(()), |query| {
            self.end(driver, query)?;
            Err(error!(
                Unbalanced,
                "{query:?} was still running at the end of the frame"
            ))
        })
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

impl Backend {
    /// Makes an occlusion query.
    pub fn create_occlusion_query(&mut self, kind: Occlusion) -> Result<OcclusionQuery> {
        self.driver.alive()?;
        let measure = match kind {
            Occlusion::Any => Measure::AnySample,
            Occlusion::Count => {
                self.driver.caps.require(Feature::SampleCounts)?;
                Measure::Samples
            }
        };
        let record = Record {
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

    /// The newest result that the GPU has; never waits. It is `None` for the first frames.
    pub fn occlusion_result(&mut self, query: OcclusionQuery) -> Result<Option<u64>> {
        self.driver.current()?;
        let Occlusions { pool, running } = &mut self.resources.occlusions;
        let record = pool.get_mut(query.0)?;
        record.collect(&self.driver, *running == Some(query));
        Ok(record.result)
    }
}

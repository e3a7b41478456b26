//! Occlusion queries: whether draws were seen.

use crate::gl::driver::{Driver, Measure, Object};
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

/// Asking for results waits for the driver, so the backend does so unbidden only to reuse the GL
/// objects of this many that the user has not read.
const MAX_UNREAD: usize = 8;

pub(super) struct OcclusionRecord {
    pub(super) measure: Measure,
    /// Oldest first. The last may still be running.
    pub(super) pending: VecDeque<Object<glow::Query>>,
    /// GL ties a query to its first measure, so these are not shared.
    pub(super) spare: Vec<Object<glow::Query>>,
    pub(super) result: Option<u64>,
}

impl OcclusionRecord {
    pub(super) fn collect(&mut self, driver: &Driver, running: bool) {
        while self.pending.len() > usize::from(running) && driver.has_result(&self.pending[0]) {
            self.result = Some(driver.samples(&self.pending[0]).into());
            self.spare.extend(self.pending.pop_front());
        }
    }
}

pub(in crate::gl) struct Occlusions {
    pub(super) pool: Pool<OcclusionRecord>,
    pub(super) running: Option<OcclusionQuery>,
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
        if record.pending.len() >= MAX_UNREAD {
            record.collect(driver, false);
        }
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

//! Occlusion queries: whether draws were seen.

use super::pass_turn::PassTurn;
use crate::gl::Capabilities;
use crate::gl::driver::{Current, Feature, Measure, Object};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Pool};
use alloc::{collections::VecDeque, vec::Vec};

crate::gl::handle::handle! {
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

struct OcclusionRecord {
    measure: Measure,
    /// Oldest first, each with whether it ends a result. A chain has one for each pass of its
    /// material, and their samples add up. The last may still be running.
    pending: VecDeque<(Object<glow::Query>, bool)>,
    /// The samples of the passes so far.
    sum: u64,
    /// GL ties a query to its first measure, so these are not shared.
    spare: Vec<Object<glow::Query>>,
    result: Option<u64>,
}

impl OcclusionRecord {
    fn collect(&mut self, gl: &Current<'_>, running: bool) {
        while self.pending.len() > usize::from(running) && gl.has_result(&self.pending[0].0) {
            let (query, ends_result) = self.pending.pop_front().expect("one is pending");
            self.sum += u64::from(gl.samples(&query));
            if ends_result {
                let most = if self.measure == Measure::AnySample {
                    1
                } else {
                    u64::MAX
                };
                self.result = Some(core::mem::take(&mut self.sum).min(most));
            }
            self.spare.push(query);
        }
    }
}

pub(in crate::gl) struct Occlusions {
    pool: Pool<OcclusionRecord>,
    running: Option<OcclusionQuery>,
    /// Whether the chain that began it will do so again, for another pass.
    begins_again: bool,
}

impl Occlusions {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("occlusion query", backend),
            running: None,
            begins_again: false,
        }
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn create(&mut self, caps: &Capabilities, kind: Occlusion) -> Result<OcclusionQuery> {
        caps.require(Feature::OcclusionQueries)?;
        let measure = match kind {
            Occlusion::Any => Measure::AnySample,
            Occlusion::Count => caps
                .require(Feature::SampleCounts)
                .map(|()| Measure::Samples)?,
        };
        let record = OcclusionRecord {
            measure,
            pending: VecDeque::new(),
            sum: 0,
            spare: Vec::new(),
            result: None,
        };
        self.pool.insert(record).map(OcclusionQuery)
    }

    pub(super) fn delete(&mut self, gl: &mut Current<'_>, query: OcclusionQuery) -> Result {
        if self.running == Some(query) {
            self.end(gl, query, PassTurn::ONLY)?;
        }
        self.pool.remove(query.0).map(drop)
    }

    pub fn result(&mut self, gl: &Current<'_>, query: OcclusionQuery) -> Result<Option<u64>> {
        let record = self.pool.get_mut(query.0)?;
        record.collect(gl, self.running == Some(query));
        Ok(record.result)
    }

    pub fn begin(&mut self, gl: &mut Current<'_>, query: OcclusionQuery, turn: PassTurn) -> Result {
        let record = self.pool.get_mut(query.0)?;
        self.begins_again = !turn.is_last;
        if !turn.is_first && self.running == Some(query) {
            return Ok(());
        }
        if let Some(other) = self.running {
            return Err(error!(
                Unbalanced,
                "{other:?} is still running, and occlusion queries do not nest"
            ));
        }
        if record.pending.len() >= MAX_UNREAD {
            record.collect(gl, false);
        }
        let object = record.spare.pop().map_or_else(|| gl.create_query(), Ok)?;
        gl.begin_query(record.measure, &object);
        record.pending.push_back((object, true));
        self.running = Some(query);
        Ok(())
    }

    pub fn end(&mut self, gl: &mut Current<'_>, query: OcclusionQuery, turn: PassTurn) -> Result {
        let record = self.pool.get_mut(query.0)?;
        ensure!(
            self.running == Some(query),
            Unbalanced,
            "{query:?} is not running"
        );
        if !turn.is_last && !self.begins_again {
            return Ok(());
        }
        gl.end_query(record.measure);
        (record.pending.back_mut().into_iter()).for_each(|(_, ends)| *ends = turn.is_last);
        self.running = None;
        Ok(())
    }

    pub fn end_frame(&mut self, gl: &mut Current<'_>) -> Result {
        self.running.map_or(Ok(()), |query| {
            self.end(gl, query, PassTurn::ONLY)?;
            Err(error!(
                Unbalanced,
                "{query:?} was still running at the end of the frame"
            ))
        })
    }
}

//! Elapsed-time queries. Only called if the driver has timers.

use super::{Driver, Object};
use crate::gl::error::Result;
use core::time::Duration;
use glow::HasContext;

impl Driver {
    pub fn create_query(&mut self) -> Result<Object<glow::Query>> {
        // SAFETY: takes no arguments.
        self.own(unsafe { self.gl.create_query() })
    }

    pub fn begin_query(&mut self, query: &Object<glow::Query>) {
        // SAFETY: takes no pointer.
        unsafe { self.gl.begin_query(glow::TIME_ELAPSED, query.name) }
    }

    pub fn end_query(&mut self) {
        // SAFETY: takes no pointer.
        unsafe { self.gl.end_query(glow::TIME_ELAPSED) }
    }

    /// The time that an ended query measured, once the GPU has it.
    pub fn query_result(&mut self, query: &Object<glow::Query>) -> Option<Duration> {
        // SAFETY: each query has one value, and no query buffer is bound.
        let ask = |name| unsafe { self.gl.get_query_parameter_u64(query.name, name) };
        (ask(glow::QUERY_RESULT_AVAILABLE) != 0)
            .then(|| Duration::from_nanos(ask(glow::QUERY_RESULT)))
    }
}

//! Queries of elapsed time and of samples drawn.

use super::{Current, Object, WEBGL};
use crate::gl::error::Result;
use core::time::Duration;
use glow::HasContext;

/// From `EXT_disjoint_timer_query`.
const GPU_DISJOINT: u32 = 0x8FBB;

/// What a query measures. Callers ask only for what the driver has.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Measure {
    Time = glow::TIME_ELAPSED,
    Samples = glow::SAMPLES_PASSED,
    AnySample = glow::ANY_SAMPLES_PASSED,
}

impl Current<'_> {
    pub fn create_query(&mut self) -> Result<Object<glow::Query>> {
        // SAFETY: takes no arguments.
        self.own(unsafe { self.gl.create_query() })
    }

    pub fn begin_query(&mut self, measure: Measure, query: &Object<glow::Query>) {
        // SAFETY: takes no pointer.
        unsafe { self.gl.begin_query(measure as u32, query.name) }
    }

    pub fn end_query(&mut self, measure: Measure) {
        // SAFETY: takes no pointer.
        unsafe { self.gl.end_query(measure as u32) }
    }

    fn ask_query(&self, query: &Object<glow::Query>, name: u32) -> u32 {
        #[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
        if let Some(call) = self.functions.get_query {
            let mut value = 0;
            // SAFETY: each question has one value, and no query buffer is bound.
            unsafe { call(query.name.0.get(), name, &mut value) };
            return value;
        }
        if !self.caps.api.is_gles() {
            return self.ask_query_wide(query, name).min(u32::MAX.into()) as u32;
        }
        // SAFETY: each question has one value. Queries are made only if the driver has whichever
        // function glow picks.
        unsafe { self.gl.get_query_parameter_u32(query.name, name) }
    }

    /// Only for desktop GL and WebGL.
    fn ask_query_wide(&self, query: &Object<glow::Query>, name: u32) -> u64 {
        if WEBGL {
            // SAFETY: each question has one value.
            return unsafe { self.gl.get_query_parameter_u64(query.name, name) };
        }
        // This is the only one of glow's getters that takes the core function before GL 4.5.
        let mut value = 0u64;
        let address = (&raw mut value).expose_provenance();
        // SAFETY: no query buffer is bound, so GL takes the offset for an address, and writes the
        // one value there.
        unsafe { (self.gl).get_query_parameter_u64_with_offset(query.name, name, address) };
        value
    }

    /// Whether the GPU has the result of an ended query.
    pub fn has_result(&self, query: &Object<glow::Query>) -> bool {
        self.ask_query(query, glow::QUERY_RESULT_AVAILABLE) != 0
    }

    pub fn samples(&self, query: &Object<glow::Query>) -> u32 {
        self.ask_query(query, glow::QUERY_RESULT)
    }

    /// `None` if it is longer than the driver can tell.
    pub fn elapsed(&self, query: &Object<glow::Query>) -> Option<Duration> {
        if !self.caps.wide_timers {
            let nanoseconds = self.ask_query(query, glow::QUERY_RESULT);
            return (nanoseconds < u32::MAX).then(|| Duration::from_nanos(nanoseconds.into()));
        }
        let nanoseconds = self.ask_query_wide(query, glow::QUERY_RESULT);
        Some(Duration::from_nanos(nanoseconds))
    }

    /// Whether something, such as a change of the GPU's clock rate, has spoiled times since the
    /// last call. Only GLES tells.
    pub fn take_disjoint(&mut self) -> bool {
        if WEBGL {
            // SAFETY: the query has one value.
            return unsafe { self.gl.get_parameter_bool(GPU_DISJOINT) };
        }
        // SAFETY: the query has one value.
        self.caps.api.is_gles() && unsafe { self.gl.get_parameter_i32(GPU_DISJOINT) } != 0
    }
}

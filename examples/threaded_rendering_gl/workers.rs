//! The threads that animate and record.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::common::Result;

/// Its threads last from frame to frame. A web page can start none, and does the work itself.
#[derive(Debug)]
pub struct Workers(Option<ThreadPool>);

impl Workers {
    pub fn start(count: usize) -> Result<Self> {
        if cfg!(target_family = "wasm") {
            return Ok(Self(None));
        }
        let pool = ThreadPoolBuilder::new().num_threads(count).build();
        let pool = pool.map_err(|error| format!("cannot start {count} threads: {error}"))?;
        Ok(Self(Some(pool)))
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Runs both, side by side if it can. Their parallel iterators run on these threads too.
    pub fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match &self.0 {
            Some(pool) => pool.join(first, second),
            None => (first(), second()),
        }
    }
}

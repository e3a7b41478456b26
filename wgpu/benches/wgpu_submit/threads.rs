//! One thread, or two.

use std::sync::LazyLock;

use rayon::ThreadPool;

use crate::pool::pinned;

/// Runs `work` on a rayon pool of one thread or of two.
pub fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    static POOLS: LazyLock<[ThreadPool; 2]> =
        LazyLock::new(|| [1, 2].map(|threads| pinned().num_threads(threads).build().unwrap()));
    POOLS[threads - 1].install(work)
}

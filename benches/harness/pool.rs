//! Threads for the benchmarks that race them.

/// A rayon pool that gives each thread a core of its own. A virtual machine's scheduler may
/// otherwise run a burst of a few milliseconds on one core.
pub fn pinned() -> rayon::ThreadPoolBuilder {
    let cores = core_affinity::get_core_ids().unwrap_or_default();
    rayon::ThreadPoolBuilder::new().start_handler(move |thread| {
        if let Some(&core) = cores.get(thread) {
            core_affinity::set_for_current(core);
        }
    })
}

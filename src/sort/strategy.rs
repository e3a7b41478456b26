//! The choice of how to sort, for slices, for a buffer's lists, for threads and for buckets.

use super::RadixKey;
use super::kernel::{Cpu, Kernel, MAX_LEAF, MAX_NARROW_LEAF};
use super::leaf::MAX_INSERTION;
use super::lsd::{self, LsdPlan};
use super::msd::MAX_SAMPLED_DEPTH;
use super::partition::common_key;
use super::presorted::Trend;
use super::sampler::probe;
use super::segments::Segments;

/// Three LSD passes beat MSD with vector leaves only if the pairs stay in the second-level cache.
const MAX_THREE_PASS_BYTES: usize = 512 << 10;
/// An MSD sort on one thread takes about as long as this many LSD passes over a large input.
const MSD_COST_IN_PASSES: usize = 5;

/// The [module's documentation](super) describes each.
pub(super) enum Strategy {
    Presorted(Trend),
    Leaf,
    Merge(Segments),
    Partition(u64),
    Lsd(LsdPlan),
    Msd,
}

/// What the choice depends on, apart from the keys.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub(super) cpu: Cpu,
    /// How many threads would share an MSD sort.
    pub(super) threads: usize,
    /// How many sorts this one is a part of. It is 0 for a whole input.
    pub(super) depth: u32,
}

impl Job {
    pub(super) fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            threads: 1,
            depth: 0,
        }
    }

    /// The job of sorting a part of this one's pairs, such as a bucket.
    pub(super) fn part(self) -> Self {
        Self {
            depth: self.depth + 1,
            ..Self::new(self.cpu)
        }
    }
}

impl Strategy {
    /// Chooses for the `len` pairs of `lists`. `may_be_presorted` is false once that has failed.
    #[inline]
    pub(super) fn choose<K: RadixKey, V: Copy>(
        job: Job,
        lists: &[impl AsRef<[(K, V)]>],
        len: usize,
        may_be_presorted: bool,
    ) -> Self {
        let (kernel, is_whole) = (job.cpu.kernel(), job.depth == 0);
        let pair_bytes = size_of::<(K, V)>();
        if len <= MAX_INSERTION {
            return Self::Leaf;
        }
        let probes = probe(lists, len);
        if may_be_presorted && let Some(trend) = Trend::of(&probes) {
            return Self::Presorted(trend);
        }
        if len <= MAX_NARROW_LEAF {
            return Self::Leaf;
        }
        if is_whole && let Some(segments) = Segments::find(lists, len) {
            return Self::Merge(segments);
        }
        if job.depth < MAX_SAMPLED_DEPTH
            && let Some(key) = common_key(lists, len, &probes)
        {
            return Self::Partition(key);
        }
        let is_leaf = len <= MAX_LEAF && kernel == Kernel::Avx512;
        if is_whole && let Some(plan) = lsd::plan_for_top_bits(lists, len) {
            return Self::Lsd(plan);
        }
        let exceeds_cache = pair_bytes > 8 && len * pair_bytes > MAX_THREE_PASS_BYTES;
        let max_passes = if job.threads > 1 {
            MSD_COST_IN_PASSES / job.threads
        } else if is_leaf || exceeds_cache && kernel != Kernel::Portable {
            2
        } else {
            lsd::MAX_PASSES
        };
        match LsdPlan::for_all_bits(lists, len, &probes, max_passes) {
            Some(plan) => Self::Lsd(plan),
            None if is_leaf => Self::Leaf,
            None => Self::Msd,
        }
    }
}

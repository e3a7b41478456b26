//! A digit that suits any distribution, since it finds its cells by comparing keys.
//!
//! A sorted sample is cut into ranges of about equal counts, as in a sample sort. A binary search
//! finds a key's range, and a straight line spreads each range over its share of the buckets. The
//! cuts are moved to the widest gaps nearby, so a range seldom spans two clusters of keys.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512;
mod table;

use core::mem::MaybeUninit;

use super::scatter::{BATCH, BucketBatch, Digit};
use crate::sort::kernel::Cpu;
use crate::sort::sampler::Sampler;
use crate::sort::slots::init_with;
use crate::sort::{RadixKey, leaf};
use table::RangeTable;

pub(super) use table::MAX_RANGES;

const PAIRS_PER_SAMPLE: usize = 32;
const MIN_SAMPLES: usize = 64;
const MAX_SAMPLES: usize = 512;

/// Fits the digit to the `len` pairs of `lists`, of which there are at least [`MIN_SAMPLES`]. It
/// has up to [`MAX_RANGES`] more than the `buckets` that it is asked for.
#[inline(never)]
pub(super) fn fit<K: RadixKey, V>(
    cpu: Cpu,
    lists: &[impl AsRef<[(K, V)]>],
    len: usize,
    buckets: usize,
) -> RangeTable {
    let count = 1
        << (len / PAIRS_PER_SAMPLE)
            .clamp(MIN_SAMPLES, MAX_SAMPLES)
            .ilog2();
    let [sample, sorted] = &mut [const { [MaybeUninit::uninit(); MAX_SAMPLES] }; 2];
    let mut sampler = Sampler::new(lists, len / count);
    let sample = init_with(&mut sample[..count], |index| (sampler.key(index), ()));
    let sorted = init_with(&mut sorted[..count], |_| (0, ()));
    leaf::sort_into(cpu, sample, sorted);
    RangeTable::new(count, |index| sorted[index].0, buckets)
}

// SAFETY: the table reads only its arguments and keeps within its buckets, and the vector form does
// the same arithmetic.
unsafe impl<K: RadixKey, V> Digit<K, V> for RangeTable {
    fn buckets(&self) -> usize {
        self.buckets
    }

    fn bucket(&self, key: u64) -> usize {
        self.look_up([key])[0].into()
    }

    // It does not use AVX2, whose gathers are slower than scalar loads.
    fn classify(&self, _cpu: Cpu, batch: &[(K, V); BATCH], buckets: &mut BucketBatch) {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if _cpu.kernel() == crate::sort::Kernel::Avx512 {
            // SAFETY: a `Cpu` holds only a kernel that the CPU runs.
            return unsafe { avx512::classify(self, batch, buckets) };
        }
        let groups = batch.as_chunks::<4>().0.iter();
        for (pairs, buckets) in groups.zip(buckets.as_chunks_mut().0) {
            let keys = pairs.each_ref().map(|pair| pair.0.into());
            *buckets = self.look_up(keys).map(MaybeUninit::new);
        }
    }
}

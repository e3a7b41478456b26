//! Chooses the digit of an MSD pass, and makes the pass.

use core::mem::MaybeUninit;

use super::curve::{Curve, MAX_BUCKETS, MAX_EXTRA_BUCKETS};
use super::leaf_groups::BEST_LEAF;
use super::quantiles::{self, MAX_RANGES};
use super::scatter::{Digit, distribute};
use crate::sort::RadixKey;
use crate::sort::fields::{Fields, varying_bits};
use crate::sort::kernel::{Cpu, Kernel};
use crate::sort::list::List;
use crate::sort::sampler::Sampler;
use crate::sort::slots::Slots;

/// The most buckets of a whole input whose ends are kept on the stack.
pub(in crate::sort) const STACK_BUCKETS: usize = 1152;
/// The most buckets into which a part of the input is split. Each level of the recursion has a
/// table of as many on the stack.
pub(in crate::sort) const PART_BUCKETS: usize = 64;
/// More pairs than this have use for more than [`STACK_BUCKETS`].
const MAX_STACK_PAIRS: usize = 1 << 17;
/// From this many pairs on, a curve saves more time than fitting it takes.
const MIN_CURVE_PAIRS: usize = 4096;
/// Parts this deep in the recursion are split by their top bits and not by a sample. Each such pass
/// uses up at least [`MIN_DIGIT_BITS`] of the key, which bounds the recursion whatever the keys
/// are.
pub(in crate::sort) const MAX_SAMPLED_DEPTH: u32 = 4;
const MIN_DIGIT_BITS: u32 = 4;
const PAIRS_PER_BUCKET: usize = BEST_LEAF / 2;

/// How many slots of scratch to provide for `len` pairs. Those beyond `len` hold the ends of the
/// buckets, where a small stack could not. Without them the sort is only slower.
pub(crate) fn scratch_len<T>(len: usize) -> usize {
    let table = size_of::<[usize; MAX_BUCKETS + 1]>().div_ceil(size_of::<T>());
    len.saturating_add(if len > MAX_STACK_PAIRS { table } else { 0 })
}

/// Moves the pairs of `lists` into buckets in `target`, which has the same length. Returns the
/// filled target, and the end of each bucket, which are kept in `table`.
#[inline(never)]
pub(in crate::sort) fn split<'a, 't, K: RadixKey, V: Copy>(
    cpu: Cpu,
    depth: u32,
    lists: &mut [impl List<(K, V)>],
    target: Slots<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    with_digit(
        cpu,
        depth,
        lists,
        target.len(),
        table.len(),
        |lists, digit| distribute(cpu, lists, digit, target, table),
    )
}

/// [`split`] for a whole input, on rayon's threads. `table` has a row of [`MAX_BUCKETS`] for each
/// part.
#[cfg(feature = "rayon")]
pub(in crate::sort) fn par_split<'a, 't, K: RadixKey, V: Copy + Send + Sync>(
    cpu: Cpu,
    lists: &mut [impl List<(K, V)> + Sync],
    target: Slots<'a, (K, V)>,
    table: &'t mut [MaybeUninit<usize>],
) -> (&'a mut [(K, V)], &'t [usize]) {
    use super::par_scatter::par_distribute;
    with_digit(cpu, 0, lists, target.len(), MAX_BUCKETS, |lists, digit| {
        if let [list] = lists {
            let (pairs, cache) = list.with_cache();
            return par_distribute(cpu, &[pairs], cache, digit, target, table);
        }
        par_distribute(cpu, lists, &mut [], digit, target, table)
    })
}

/// Calls `pass` with the lists and a digit for their `len` pairs. The digit's tables are on the
/// stack.
#[inline(always)]
fn with_digit<K: RadixKey, V, L: AsRef<[(K, V)]>, R>(
    cpu: Cpu,
    depth: u32,
    lists: &mut [L],
    len: usize,
    max_buckets: usize,
    pass: impl FnOnce(&mut [L], &dyn Digit<K, V>) -> R,
) -> R {
    let buckets = len / PAIRS_PER_BUCKET;
    // With AVX-512 a search costs no more than reading bits from several fields.
    let has_fast_search = cpu.kernel() == Kernel::Avx512;
    if depth == 0 && len >= MIN_CURVE_PAIRS {
        let mut curve = Curve::new();
        if curve.fit(
            lists,
            len,
            buckets.min(max_buckets - MAX_EXTRA_BUCKETS),
            has_fast_search,
        ) {
            return pass(lists, &curve);
        }
    } else {
        // Top bits are uneven, so they aim at buckets of a quarter of the usual size.
        let bits = (4 * buckets)
            .ilog2()
            .clamp(MIN_DIGIT_BITS, PART_BUCKETS.ilog2());
        let digit = Fields::new(varying_bits(lists), bits);
        let may_search = depth < MAX_SAMPLED_DEPTH && (depth > 0 || has_fast_search);
        if !(may_search && has_dominant_bucket(&digit, lists, len)) {
            return pass(lists, &digit);
        }
    }
    let quantiles = quantiles::fit(cpu, lists, len, buckets.min(max_buckets - MAX_RANGES));
    pass(lists, &quantiles)
}

/// Whether most of a small sample falls into one bucket.
fn has_dominant_bucket<K: RadixKey, V>(
    digit: &Fields<3>,
    lists: &[impl AsRef<[(K, V)]>],
    len: usize,
) -> bool {
    const SAMPLES: usize = 16;
    let (mut sampler, mut loads) = (Sampler::new(lists, len / SAMPLES), [0_u8; PART_BUCKETS]);
    (0..SAMPLES).for_each(|index| loads[digit.extract(sampler.key(index)) as usize] += 1);
    loads
        .iter()
        .any(|&load| usize::from(load) > SAMPLES * 2 / 3)
}

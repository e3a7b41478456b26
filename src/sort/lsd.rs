//! Least significant digit first, for keys that vary in so few bits that it is quicker.

use core::mem::{self, MaybeUninit};
use core::ptr;

use super::RadixKey;
use super::fields::varying_bits;
use super::kernel::Cpu;
use super::room::init_with;
use super::sampler::Sampler;
use super::stream::{Warmer, prefetch_next_line, unrolled};

pub(super) const MAX_PASSES: usize = 3;
/// The counters that all passes share.
const COUNTERS: usize = 8192;
const MIN_DIGIT_BITS: u32 = 8;
const MAX_DIGIT_BITS: u32 = 12;
/// Pairs counted between two steps of the [`Warmer`].
const BATCH: usize = 128;
const PROBES: usize = 8;
/// From this size on, the pairs and their scratch outgrow the second-level cache.
const LARGE_BYTES: usize = 1 << 20;

/// Digits of one width that cover every varying bit, lowest first.
#[derive(Clone, Copy)]
struct Plan {
    shifts: [u32; MAX_PASSES],
    passes: usize,
    bits: u32,
}

impl Plan {
    const TWO_BYTES: Self = Self {
        shifts: [0, 8, 0],
        passes: 2,
        bits: 8,
    };

    /// The plan with the fewest passes, and for those the narrowest digits, that suits `len` pairs.
    fn new(varying: u64, len: usize, max_passes: usize) -> Option<Self> {
        (1..=max_passes).find_map(|passes| {
            // A wider digit has more counters to clear and add up than there are pairs.
            let widest = (COUNTERS / passes)
                .min(len / 2)
                .ilog2()
                .clamp(MIN_DIGIT_BITS, MAX_DIGIT_BITS);
            Self::covering(varying, passes, widest)?;
            (MIN_DIGIT_BITS..=widest).find_map(|bits| Self::covering(varying, passes, bits))
        })
    }

    fn covering(mut varying: u64, passes: usize, bits: u32) -> Option<Self> {
        let mut shifts = [0; MAX_PASSES];
        for shift in &mut shifts[..passes] {
            *shift = varying.trailing_zeros() % u64::BITS;
            varying &= u64::MAX << *shift << bits;
        }
        (varying == 0).then_some(Self {
            shifts,
            passes,
            bits,
        })
    }
}

/// Sorts `pairs`, at least [`PROBES`] of them, if `max_passes` digits cover the bits in which their keys
/// vary, and says whether it did.
#[inline(never)]
pub(super) fn try_sort<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
    max_passes: usize,
) -> bool {
    let Some(plan) = plan(pairs, max_passes.min(MAX_PASSES)) else {
        return false;
    };
    match plan.passes {
        // With constant digits, each is one load of a byte.
        2 if size_of::<K>() == 2 => sort::<K, V, 2>(Plan::TWO_BYTES, pairs, scratch),
        1 => cpu.run(
            #[inline(always)]
            || sort::<K, V, 1>(plan, pairs, scratch),
        ),
        2 => cpu.run(
            #[inline(always)]
            || sort::<K, V, 2>(plan, pairs, scratch),
        ),
        _ => cpu.run(
            #[inline(always)]
            || sort::<K, V, MAX_PASSES>(plan, pairs, scratch),
        ),
    }
    true
}

fn plan<K: RadixKey, V>(pairs: &[(K, V)], max_passes: usize) -> Option<Plan> {
    let (len, reference, lists) = (pairs.len(), pairs[0].0, [pairs]);
    u32::try_from(len).ok()?;

    let mut sampler = Sampler::new(&lists, len / PROBES);
    let probed = (0..PROBES).fold(0, |all, probe| {
        all | (sampler.key(probe) ^ reference.into())
    });
    let least = Plan::new(probed, len, max_passes)?;
    // If the whole key takes no more passes than the probes do, looking further gains nothing.
    let whole_key = u64::MAX >> (u64::BITS as usize - 8 * size_of::<K>());
    Plan::new(whole_key, len, least.passes)
        .or_else(|| Plan::new(varying_bits(pairs, reference), len, max_passes))
}

#[inline(always)]
fn sort<K: RadixKey, V: Copy, const PASSES: usize>(
    plan: Plan,
    pairs: &mut [(K, V)],
    scratch: &mut [MaybeUninit<(K, V)>],
) {
    let (len, mask) = (pairs.len(), (1_usize << plan.bits) - 1);
    let digit = |key: K, pass: usize| (key.into() >> plan.shifts[pass]) as usize & mask;
    let mut counters = [MaybeUninit::uninit(); COUNTERS];
    let mut rows = counters.chunks_exact_mut(COUNTERS / PASSES);
    let mut tables: [&mut [u32]; PASSES] = core::array::from_fn(|_| {
        init_with(
            &mut rows.next().expect("a row for each pass")[..=mask],
            |_| 0,
        )
    });
    let mut warmer = Warmer::new(scratch.as_ptr(), len);
    for batch in pairs.chunks(BATCH) {
        warmer.advance(BATCH * size_of::<(K, V)>());
        unrolled(batch, batch, |&(key, _), _| {
            for (pass, counts) in tables.iter_mut().enumerate() {
                // SAFETY: a digit is at most `mask`.
                *unsafe { counts.get_unchecked_mut(digit(key, pass)) } += 1;
            }
        });
    }

    let scratch = &mut scratch[..len];
    let (mut from, mut to) = (pairs.as_mut_ptr(), scratch.as_mut_ptr().cast::<(K, V)>());
    if PASSES % 2 == 1 {
        // SAFETY: both have `len` slots. Starting from the copy, the last pass ends in `pairs`.
        unsafe { ptr::copy_nonoverlapping(from, to, len) };
        mem::swap(&mut from, &mut to);
    }
    for (pass, cursors) in tables.into_iter().enumerate() {
        let mut total = 0;
        for cursor in cursors.iter_mut() {
            total += mem::replace(cursor, total);
        }
        // SAFETY: `from` holds the pairs that were counted, in some order, and `to` is the other
        // `len` slots. The cursors start stretches that tile those, each as long as its count.
        unsafe {
            let source = core::slice::from_raw_parts(from, len);
            let mut place = |pair: &(K, V)| {
                let cursor = cursors.get_unchecked_mut(digit(pair.0, pass));
                let slot = to.add(*cursor as usize);
                *cursor += 1;
                ptr::copy_nonoverlapping(pair, slot, 1);
                slot
            };
            // With few buckets the fetched lines stay near, so fetching pays from half the size.
            if size_of_val(source) < LARGE_BYTES >> u32::from(plan.bits == MIN_DIGIT_BITS) {
                unrolled(source, source, |pair, _| _ = place(pair));
            } else {
                unrolled(source, source, |pair, _| prefetch_next_line(place(pair)));
            }
        }
        mem::swap(&mut from, &mut to);
    }
}

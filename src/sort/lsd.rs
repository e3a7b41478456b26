//! Least significant digit first, for keys that vary in so few bits that it is quicker.

use core::{array, mem};

use super::RadixKey;
use super::fields::{Fields, varying_bits};
use super::kernel::{Cpu, Kernel};
use super::lsd_digit::{Adjacent, Byte, LsdDigit};
use super::passes::{COUNTERS, MAX_DIGIT_BITS, MAX_PASSES, make_masked_passes, make_passes};
use super::room::PairRoom;
use super::sampler::Sampler;
use super::squeeze::Squeeze;

const MIN_DIGIT_BITS: u32 = 8;
/// Three passes over even keys in pairs of over eight bytes pay only with digits up to this wide.
const MAX_THIRD_DIGIT_BITS: u32 = 9;
/// Against vector leaves they pay only over up to this many bytes, which stay in the second cache.
const MAX_THREE_PASS_BYTES: usize = 512 << 10;
/// The limits of [`suits_wide_digits`].
const MIN_WIDE_PAIRS: usize = 4096;
const MAX_WIDE_BITS: u32 = 32;
const MIN_GAP_BITS: u32 = 6;
const PROBES: usize = 8;
/// Keys searched for varying bits between two checks that those are still few.
const STRETCH: usize = 256;

/// The most passes over `len` pairs that are quicker than splitting them and sorting leaves.
pub(super) fn passes_that_pay<T>(cpu: Cpu, len: usize) -> usize {
    let is_costly = size_of::<T>() > 8 && len * size_of::<T>() > MAX_THREE_PASS_BYTES;
    if is_costly && cpu.kernel() != Kernel::Portable {
        2
    } else {
        MAX_PASSES
    }
}

/// The widest digit for `passes` over `len` of `T`. A wider one has more counters to clear and add up
/// than there are pairs.
fn widest<T>(len: usize, passes: usize) -> u32 {
    let is_costly = passes == MAX_PASSES && size_of::<T>() > 8;
    let most = if is_costly {
        MAX_THIRD_DIGIT_BITS
    } else {
        MAX_DIGIT_BITS
    };
    len.ilog2().clamp(MIN_DIGIT_BITS, most)
}

/// Whether the `varying` bits of `len` keys lie in several fields, such as a material, a mesh and a
/// depth. Such keys fill few of a digit's buckets, and split unevenly, so three wide digits pay.
fn suits_wide_digits(varying: u64, len: usize) -> bool {
    let gaps = varying
        .count_zeros()
        .saturating_sub(varying.leading_zeros() + varying.trailing_zeros());
    len >= MIN_WIDE_PAIRS && varying.count_ones() <= MAX_WIDE_BITS && gaps >= MIN_GAP_BITS
}

/// Three digits of about one width that cover `varying`, highest first.
fn wide_digits(mut varying: u64) -> Option<[Fields<2>; MAX_PASSES]> {
    let digits: [_; MAX_PASSES] = array::from_fn(|pass| {
        let share = varying.count_ones().div_ceil((MAX_PASSES - pass) as u32);
        let digit = Fields::new(varying, share.clamp(1, MAX_DIGIT_BITS));
        varying = digit.left_out();
        digit
    });
    let counters: usize = digits.iter().map(|digit| digit.values()).sum();
    (varying == 0 && counters <= COUNTERS).then_some(digits)
}

/// Digits that cover every varying bit, highest first.
#[derive(Clone, Copy)]
pub(super) struct LsdPlan {
    /// None if they are the [`wide_digits`].
    digits: Option<[Squeeze; MAX_PASSES]>,
    passes: usize,
    varying: u64,
}

impl LsdPlan {
    /// A plan for the `len` pairs of `lists`, at least [`PROBES`], if `max_passes` are enough.
    #[inline(never)]
    pub(super) fn of<K: RadixKey, V>(
        lists: &[impl AsRef<[(K, V)]>],
        len: usize,
        max_passes: usize,
    ) -> Option<Self> {
        let may_be_wide = |varying| max_passes >= MAX_PASSES && suits_wide_digits(varying, len);
        let passes_for = |varying: u64| {
            (1..=max_passes.min(MAX_PASSES))
                .find(|&passes| {
                    varying.count_ones() <= passes as u32 * widest::<(K, V)>(len, passes)
                })
                .or_else(|| may_be_wide(varying).then_some(MAX_PASSES))
        };
        let mut sampler = Sampler::new(lists, len / PROBES);
        let first = sampler.key(0);
        let mut varying = sampler.varying_bits(PROBES);
        // If the whole key takes no more passes than the probes do, looking further gains nothing.
        let whole_key = u64::MAX >> (u64::BITS as usize - 8 * size_of::<K>());
        if passes_for(whole_key) == Some(passes_for(varying)?) {
            return Self::new::<(K, V)>(whole_key, len, max_passes);
        }
        for pairs in lists.iter().flat_map(|list| list.as_ref().chunks(STRETCH)) {
            let more = varying | varying_bits(&[pairs]) | (pairs[0].0.into() ^ first);
            if mem::replace(&mut varying, more) != more {
                passes_for(varying)?;
            }
        }
        Self::new::<(K, V)>(varying, len, max_passes).or_else(|| {
            u32::try_from(len).ok().filter(|_| may_be_wide(varying))?;
            Self::wide(varying)
        })
    }

    /// Three wide digits. Those that a multiplication can pack cost less for each key.
    fn wide(varying: u64) -> Option<Self> {
        let narrowest = varying.count_ones().div_ceil(MAX_PASSES as u32);
        let squeezed =
            (narrowest..=MAX_DIGIT_BITS).find_map(|bits| Self::covering(varying, MAX_PASSES, bits));
        squeezed.or_else(|| {
            wide_digits(varying).map(|_| Self {
                digits: None,
                passes: MAX_PASSES,
                varying,
            })
        })
    }

    /// The plan with the fewest passes, and for those narrow digits, that suits `len` of `T`.
    pub(super) fn new<T>(varying: u64, len: usize, max_passes: usize) -> Option<Self> {
        u32::try_from(len).ok().filter(|_| varying != 0)?;
        (1..=max_passes.min(MAX_PASSES)).find_map(|passes| {
            let narrowest = varying.count_ones().div_ceil(passes as u32);
            (narrowest..=widest::<T>(len, passes))
                .find_map(|bits| Self::covering(varying, passes, bits))
        })
    }

    fn covering(varying: u64, max_passes: usize, bits: u32) -> Option<Self> {
        let (mut digits, mut rest, mut counters) = ([Squeeze::default(); _], varying, 0);
        for (digit, passes) in digits[..max_passes].iter_mut().zip(1..) {
            // The second of two takes a bit that the first could not pack, if the counters allow.
            let makes_up = (passes, max_passes, bits) == (2, 2, MAX_DIGIT_BITS);
            *digit = Squeeze::new(rest, bits + u32::from(makes_up));
            (rest, counters) = (rest & !digit.mask(), counters + digit.values());
            if rest == 0 {
                return (counters <= COUNTERS).then_some(Self {
                    digits: Some(digits),
                    passes,
                    varying,
                });
            }
        }
        None
    }

    /// Whether the passes over one list end in the target, and not in that list.
    pub(super) fn ends_in_target(&self) -> bool {
        self.passes % 2 == 1
    }

    /// Sorts `pairs`. `scratch` has the same length.
    pub(super) fn sort<K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        pairs: &mut [(K, V)],
        scratch: PairRoom<'_, (K, V)>,
    ) {
        let scratch = self.run(cpu, &mut [&mut *pairs], scratch);
        if self.ends_in_target() {
            pairs.copy_from_slice(scratch);
        }
    }

    /// Sorts the pairs of `lists`, which serve as scratch, into `target`, of the same length.
    pub(super) fn sort_into<K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        lists: &mut [impl AsMut<[(K, V)]>],
        target: PairRoom<'_, (K, V)>,
    ) {
        let target = self.run(cpu, lists, target);
        if let ([list], false) = (lists, self.ends_in_target()) {
            target.copy_from_slice(list.as_mut());
        }
    }

    /// [`make_passes`] with its digits.
    pub(super) fn run<'a, K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        lists: &mut [impl AsMut<[(K, V)]>],
        target: PairRoom<'a, (K, V)>,
    ) -> &'a mut [(K, V)] {
        let (mut bytes, mut count) = ([Byte(0); size_of::<u64>()], 0);
        for byte in (0..size_of::<K>()).rev() {
            let is_little = cfg!(target_endian = "little");
            bytes[count] = Byte(if is_little {
                byte
            } else {
                size_of::<K>() - 1 - byte
            });
            count += usize::from((self.varying >> (8 * byte)) as u8 != 0);
        }
        if count == self.passes {
            return make_passes(cpu, &bytes[..count], lists, target);
        }
        let Some(digits) = self.digits else {
            let digits = wide_digits(self.varying).expect("the plan has tried them");
            return make_masked_passes(cpu, digits, Fields::mask, self.passes, lists, target);
        };
        if size_of::<K>() == 4 && self.varying == u32::MAX.into() {
            let digits = digits.map(Adjacent::like);
            make_passes(cpu, &digits[..self.passes], lists, target)
        } else {
            make_masked_passes(cpu, digits, Squeeze::mask, self.passes, lists, target)
        }
    }
}

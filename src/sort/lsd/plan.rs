//! Divides the varying bits of the keys into digits.

use core::mem;

use super::digit::{LsdDigit, Multiplier};
use super::passes::{COUNTERS, MAX_DIGIT_BITS, MAX_PASSES, make_passes};
use crate::sort::RadixKey;
use crate::sort::fields::{Fields, varying_bits};
use crate::sort::kernel::Cpu;
use crate::sort::sampler::Probes;
use crate::sort::slots::Slots;

const MIN_DIGIT_BITS: u32 = 8;
/// Three passes over evenly spread keys, in pairs of over eight bytes, beat MSD only with digits up
/// to this wide.
const MAX_NARROW_DIGIT_BITS: u32 = 9;
/// Keys whose varying bits have this many constant ones between them are taken to be several
/// fields, such as a material, a mesh and a depth. Those fill few of a digit's buckets, and MSD
/// splits them unevenly, so three wide digits are faster from [`MIN_WIDE_PAIRS`] on.
const MIN_GAP_BITS: u32 = 6;
const MIN_WIDE_PAIRS: usize = 4096;
/// How many keys are searched for varying bits between two checks that those are still few.
const CHECK_INTERVAL: usize = 256;

/// The digits of an LSD sort, highest first.
#[derive(Clone, Copy)]
pub(in crate::sort) struct LsdPlan {
    digits: [Fields<4>; MAX_PASSES],
    passes: usize,
}

impl LsdPlan {
    /// Takes digits of `bits` from the top of `varying`, until none is left or there are
    /// `max_passes`.
    pub(super) fn new(mut varying: u64, max_passes: usize, bits: u32) -> Self {
        let (mut digits, mut passes) = ([Fields::new(0, bits); MAX_PASSES], 0);
        while passes == 0 || passes < max_passes && varying != 0 {
            digits[passes] = Fields::new(varying, bits);
            (varying, passes) = (digits[passes].remaining_bits(), passes + 1);
        }
        Self { digits, passes }
    }

    /// The plan with the fewest passes, and then the narrowest digits, that covers every varying
    /// bit of the `len` pairs of `lists`.
    #[inline(never)]
    pub(in crate::sort) fn for_all_bits<K: RadixKey, V>(
        lists: &[impl AsRef<[(K, V)]>],
        len: usize,
        probes: &Probes,
        max_passes: usize,
    ) -> Option<Self> {
        u32::try_from(len).ok()?;
        let all_passes = || 1..=max_passes.min(MAX_PASSES);
        let max_bits = |varying, passes| max_digit_bits::<(K, V)>(varying, len, passes);
        let fewest_passes = |varying: u64| {
            all_passes()
                .find(|&passes| varying.count_ones() <= passes as u32 * max_bits(varying, passes))
        };
        let first = probes[0];
        let mut varying = probes.iter().fold(0, |all, key| all | (key ^ first));
        let whole_key = u64::MAX >> (u64::BITS as usize - 8 * size_of::<K>());
        if fewest_passes(whole_key) == Some(fewest_passes(varying)?) {
            // Reading all the keys could not save a pass.
            varying = whole_key;
        } else {
            for pairs in lists
                .iter()
                .flat_map(|list| list.as_ref().chunks(CHECK_INTERVAL))
            {
                let more = varying | varying_bits(&[pairs]) | (pairs[0].0.into() ^ first);
                if mem::replace(&mut varying, more) != more {
                    fewest_passes(varying)?;
                }
            }
        }
        all_passes().find_map(|passes| {
            let narrowest = varying.count_ones().div_ceil(passes as u32);
            (narrowest..=max_bits(varying, passes))
                .map(|bits| Self::new(varying, passes, bits))
                .find(|plan| plan.remaining_bits() == 0 && plan.counters() <= COUNTERS)
        })
    }

    fn counters(&self) -> usize {
        self.digits[..self.passes]
            .iter()
            .map(|digit| digit.values())
            .sum()
    }

    /// The varying bits that no digit takes.
    pub(in crate::sort) fn remaining_bits(&self) -> u64 {
        self.digits[self.passes - 1].remaining_bits()
    }

    /// A mask of all the bits below the lowest digit.
    pub(super) fn below(&self) -> u64 {
        self.digits[self.passes - 1].below()
    }

    pub(in crate::sort) fn has_even_passes(&self) -> bool {
        self.passes.is_multiple_of(2)
    }

    /// [`make_passes`], with the fastest way to read these digits.
    pub(in crate::sort) fn make_passes<'a, K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        lists: &mut [impl AsMut<[(K, V)]>],
        target: Slots<'a, (K, V)>,
    ) -> &'a mut [(K, V)] {
        let Self { digits, passes } = *self;
        if let [Some(a), Some(b), Some(c)] = digits.map(|digit| digit.narrowed::<1>()) {
            return make_passes(cpu, &[a, b, c][..passes], lists, target);
        }
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if let Some(digits) = super::pext::Pext::for_masks(cpu, digits.map(|digit| digit.mask())) {
            return make_passes(cpu, &digits[..passes], lists, target);
        }
        if let [Some(a), Some(b), Some(c)] = digits.map(Multiplier::new) {
            return make_passes(cpu, &[a, b, c][..passes], lists, target);
        }
        if let [Some(a), Some(b), Some(c)] = digits.map(|digit| digit.narrowed::<2>()) {
            return make_passes(cpu, &[a, b, c][..passes], lists, target);
        }
        make_passes(cpu, &digits[..passes], lists, target)
    }
}

/// The widest digit with which `passes` over `len` of `T` are worth making.
fn max_digit_bits<T>(varying: u64, len: usize, passes: usize) -> u32 {
    let gap_bits =
        (varying.count_zeros()).saturating_sub(varying.leading_zeros() + varying.trailing_zeros());
    let suits_wide_digits = len >= MIN_WIDE_PAIRS && gap_bits >= MIN_GAP_BITS;
    let most = match passes == MAX_PASSES && size_of::<T>() > 8 && !suits_wide_digits {
        true => MAX_NARROW_DIGIT_BITS,
        false => MAX_DIGIT_BITS,
    };
    // A wider digit has more counters to clear and add up than there are pairs.
    len.ilog2().clamp(MIN_DIGIT_BITS, most)
}

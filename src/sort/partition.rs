//! Separates the pairs of one very common key from the lesser and the greater ones.
//!
//! A counting pass is slow on such input, since each update of a bucket's counter in memory has to
//! wait for the one before. Here the three counters are in registers.

use core::hint::select_unpredictable;

use super::RadixKey;
use super::list::{List, total_len};
use super::sampler::{Probes, Sampler};
use super::slots::{Slots, move_pair};

/// A key that is found this often among the probes is a candidate.
const MIN_PROBES: usize = 3;
/// It is common if it is found [`MIN_CONFIRMATIONS`] times in a second sample of this size.
const SECOND_SAMPLE: usize = 32;
const MIN_CONFIRMATIONS: usize = 6;

/// A key that about a fifth or more of the `len` pairs of `lists` have, if the `probes` show one.
#[inline]
pub(super) fn common_key<K: RadixKey, V>(
    lists: &[impl AsRef<[(K, V)]>],
    len: usize,
    probes: &Probes,
) -> Option<u64> {
    let count = |key: u64| probes.iter().filter(|&&probe| probe == key).count();
    let candidate = probes
        .iter()
        .copied()
        .find(|&key| count(key) >= MIN_PROBES)?;
    let mut sampler = Sampler::new(lists, len / SECOND_SAMPLE);
    let confirmations = (0..SECOND_SAMPLE).filter(|&index| sampler.key(index) == candidate);
    (confirmations.count() >= MIN_CONFIRMATIONS).then_some(candidate)
}

/// Moves the pairs of `lists` stably to `target`, of the same length: first those below `pivot`,
/// then those equal to it, and then the others. Returns the filled target, and the end of each
/// part.
#[inline(never)]
pub(super) fn partition<'a, K: RadixKey, V: Copy>(
    lists: &[impl List<(K, V)>],
    pivot: u64,
    mut target: Slots<'a, (K, V)>,
) -> (&'a mut [(K, V)], [usize; 3]) {
    let (mut less, mut greater, len) = (0, 0, total_len(lists));
    assert_eq!(len, target.len());
    for list in lists {
        for pair in list.as_ref() {
            less += usize::from(pair.0.into() < pivot);
            greater += usize::from(pair.0.into() > pivot);
        }
    }
    let (ends, start) = ([less, len - greater, len], target.as_mut_ptr());
    let (mut next_less, mut next_equal, mut next_greater) = (0, ends[0], ends[1]);
    for list in lists {
        for pair in list.as_ref() {
            let (is_less, is_greater) = (pair.0.into() < pivot, pair.0.into() > pivot);
            let slot = select_unpredictable(is_less, next_less, next_equal);
            let slot = select_unpredictable(is_greater, next_greater, slot);
            // SAFETY: these are the pairs that were counted, so each cursor stays within its part.
            unsafe { move_pair(pair, start.add(slot)) };
            next_less += usize::from(is_less);
            next_greater += usize::from(is_greater);
            next_equal += 1 - usize::from(is_less) - usize::from(is_greater);
        }
    }
    // SAFETY: the three parts tile the target, and each is now full.
    (unsafe { target.assume_filled() }, ends)
}

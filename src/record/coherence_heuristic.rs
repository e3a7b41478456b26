//! Guesses whether the last frame's order will help to sort this one.
//!
//! A few sampled keys and the outcomes of earlier sorts come in, and a yes or a no goes out. It
//! changes no entry, so a wrong guess costs only time.

use alloc::vec::Vec;

use super::Entry;
use crate::sort::Effort;

/// How many keys are compared from one frame to the next.
const SAMPLES: usize = 32;
/// How many frames to wait after the last frame's order did not help. Recording the order adds a
/// fifth to one sort, so even the shortest wait reduces that to 2%.
const MIN_BACKOFF: u32 = 8;
const MAX_BACKOFF: u32 = 256;
/// A key that is greater than the one this many positions later is far from its sorted position.
const FAR: usize = 128;
/// What such a key costs, in swaps of neighbours.
const FAR_COST: usize = 3;
/// With more than one swap in this many keys, a full sort is as quick.
const KEYS_PER_SWAP: usize = 4;

/// Tracks temporal coherence: how little the keys change from one frame to the next.
#[derive(Default)]
pub(super) struct CoherenceHeuristic {
    /// Keys from fixed positions of the last frame.
    samples: [u64; SAMPLES],
    /// What the last full sort took. The order is not worth keeping if that was little.
    last_effort: Effort,
    /// How many frames remain until the order is tried again.
    backoff: u32,
    /// The length of the last wait, or 0 if the order has helped since.
    last_backoff: u32,
}

impl CoherenceHeuristic {
    /// Samples a new frame's `lists`, which are not all empty, and says whether their order is worth
    /// recording. It is if most keys are much nearer to the key that the last frame had in their
    /// position than to another.
    pub(super) fn sample(&mut self, lists: &[Vec<Entry>]) -> bool {
        let in_use = lists.iter().filter(|list| !list.is_empty()).cycle();
        let (mut steady, mut other) = (0, self.samples[SAMPLES - 1]);
        for (number, (last, list)) in self.samples.iter_mut().zip(in_use).enumerate() {
            // Rounding the length down keeps the positions the same while it changes a little.
            let key = list[(number << list.len().ilog2()) / SAMPLES].0;
            steady += usize::from(key.abs_diff(*last) < key.abs_diff(other) / 16);
            (other, *last) = (*last, key);
        }
        self.backoff = self.backoff.saturating_sub(1);
        steady >= SAMPLES / 2 && self.expects_gain()
    }

    /// Whether the next frame is likely to gain from this frame's order.
    pub(super) fn expects_gain(&self) -> bool {
        self.backoff == 0 && self.last_effort == Effort::Full
    }

    /// Notes what a full sort took.
    pub(super) fn note_effort(&mut self, effort: Effort) {
        self.last_effort = effort;
    }

    /// Notes whether the last frame's order `helped`. Each failure in a row doubles the wait.
    pub(super) fn note_outcome(&mut self, helped: bool) {
        self.last_backoff = match helped {
            true => 0,
            false => (2 * self.last_backoff).clamp(MIN_BACKOFF, MAX_BACKOFF),
        };
        self.backoff = self.last_backoff;
    }
}

/// Estimates from a sample whether `len` keys are nearly sorted. `len` is well over [`FAR`], and
/// `key` gives `None` for a position whose entry no longer exists.
pub(super) fn is_nearly_sorted(len: usize, key: impl Fn(usize) -> Option<u64>) -> bool {
    let probes = (len / 128).clamp(32, 256);
    let stride = (len - FAR) / probes;
    let swaps = (0..probes).map(|probe| {
        let [here, next, far] = [0, 1, FAR].map(|step| key(probe * stride + step));
        usize::from(here > next) + FAR_COST * usize::from(here > far)
    });
    swaps.sum::<usize>() * KEYS_PER_SWAP <= probes
}

//! Guessing from a few keys whether the last frame's order will help to sort this one.

use alloc::vec::Vec;

use super::Entry;
use crate::sort::Effort;

const WATCHED: usize = 32;
/// The frames to wait after the order was of no help. Learning it adds a fifth to one sort, so even
/// the shortest pause makes that 2%.
const MIN_PAUSE: u32 = 8;
const MAX_PAUSE: u32 = 256;
/// A key that is out of order with one this many places on is far from its own.
const FAR: usize = 128;
/// What such a key costs, in swaps of neighbours.
const FAR_COST: usize = 3;
/// With more than one swap in this many keys, sorting from nothing is as quick.
const KEYS_PER_SWAP: usize = 4;

#[derive(Default)]
pub(super) struct Hunch {
    /// Some keys of the last frame.
    watched: [u64; WATCHED],
    last_effort: Effort,
    pause: u32,
    /// The length of the last pause, unless the order has helped since.
    last_pause: u32,
}

impl Hunch {
    /// Whether the order of `lists`, not all empty, is worth learning: most keys are much nearer to
    /// those that the last frame had in their place than to others.
    pub(super) fn watch(&mut self, lists: &[Vec<Entry>]) -> bool {
        let in_use = lists.iter().filter(|list| !list.is_empty()).cycle();
        let (mut steady, mut other) = (0, self.watched[WATCHED - 1]);
        for (number, (last, list)) in self.watched.iter_mut().zip(in_use).enumerate() {
            // The same places, though the length changes a little.
            let key = list[(number << list.len().ilog2()) / WATCHED].0;
            steady += usize::from(key.abs_diff(*last) < key.abs_diff(other) / 16);
            (other, *last) = (*last, key);
        }
        self.pause = self.pause.saturating_sub(1);
        steady >= WATCHED / 2 && self.is_hopeful()
    }

    pub(super) fn is_hopeful(&self) -> bool {
        self.pause == 0 && self.last_effort == Effort::Full
    }

    /// Notes what a sort from nothing took.
    pub(super) fn note_effort(&mut self, effort: Effort) {
        self.last_effort = effort;
    }

    /// Notes whether a known order `helped`.
    pub(super) fn note_help(&mut self, helped: bool) {
        self.last_pause = match helped {
            true => 0,
            false => (2 * self.last_pause).clamp(MIN_PAUSE, MAX_PAUSE),
        };
        self.pause = self.last_pause;
    }
}

/// Probes `len` keys, well over [`FAR`], some of which may be missing.
pub(super) fn is_nearly_sorted(len: usize, key: impl Fn(usize) -> Option<u64>) -> bool {
    let probes = (len / 128).clamp(32, 256);
    let stride = (len - FAR) / probes;
    let swaps = (0..probes).map(|probe| {
        let [here, next, far] = [0, 1, FAR].map(|step| key(probe * stride + step));
        usize::from(here > next) + FAR_COST * usize::from(here > far)
    });
    swaps.sum::<usize>() * KEYS_PER_SWAP <= probes
}

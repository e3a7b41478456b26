//! Finds the slowest frames of a workload, which a median hides.

use std::cell::Cell;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::contestants::{Buffer, buffer_turn};
use crate::entry::Key;
use crate::harness::Clock;

const KEYS_IN_ALL: usize = 10_000_000;
const MIN_FRAMES: usize = 10;
const MAX_FRAMES: usize = 300;
/// The frames are played this often, and each counts with its least time. A frame that is slow in
/// every replay is slow because of its keys, and not because the machine was busy.
const REPLAYS: usize = 5;

/// Sorts consecutive frames of `n` keys in a buffer of four recorders, and prints their times.
pub fn report<K: Key>(n: usize, mut next_frame: impl FnMut(&mut Rng) -> Vec<K>) {
    let (count, mut rng) = (
        (KEYS_IN_ALL / n).clamp(MIN_FRAMES, MAX_FRAMES),
        Rng::with_seed(1),
    );
    let frames: Vec<_> = (0..count).map(|_| next_frame(&mut rng)).collect();
    let elapsed = Cell::new(Duration::ZERO);
    let mut turn = buffer_turn(4, |buffer: &mut Buffer<K>| {
        let start = Instant::now();
        buffer.sort();
        elapsed.set(start.elapsed());
    });
    let mut times = vec![Duration::MAX; count];
    for _ in 0..REPLAYS {
        for (keys, least) in frames.iter().zip(&mut times) {
            turn(keys, &mut Clock::default());
            *least = elapsed.get().min(*least);
        }
    }
    times.sort_unstable();
    let [median, slow, slowest] = [count / 2, count * 95 / 100, count - 1]
        .map(|rank| times[rank].as_secs_f64() * 1e9 / n as f64);
    println!(
        "  {count} frames in a buffer: median {median:.2}, 95th percentile {slow:.2}, slowest {slowest:.2}"
    );
}

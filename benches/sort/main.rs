//! Races the sort against its peers, on pairs of a key and a `u32` index.
//!
//! Workloads whose names end in `_threads` use every core; the others use one thread.

mod coherent;
mod contestants;
mod entry;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../harness/pool.rs"]
mod pool;
mod taken;
mod viewer;
mod workloads;

use entry::Key;
use fastrand::Rng;
use harness::{Bench, keys};
// The examples' modules look for these at the root of their crate.
use taken::fish::{assets, math, sim};
use viewer::common;
use viewer::example::{animation, model};

const SIZES: [usize; 5] = [100, 1_000, 10_000, 100_000, 1_000_000];

fn main() {
    let mut bench = Bench::from_args("sort");
    (pool::pinned().build_global()).expect("nothing has started the pool yet");
    for (name, keys) in workloads::WIDE {
        race(&mut bench, name, keys);
    }
    let reef = taken::Reef::new();
    race(&mut bench, "fish", |rng, n| reef.keys(rng, n));
    race(&mut bench, "cubes", taken::cubes);
    let town = viewer::Town::new();
    race(&mut bench, "viewer", |rng, n| town.keys(rng, n, false));
    race(&mut bench, "viewer_distinct", |rng, n| {
        town.keys(rng, n, true)
    });
    race(&mut bench, "u32", |rng, n| {
        (0..n).map(|_| rng.u32(..)).collect()
    });
    race(&mut bench, "u16", |rng, n| {
        (0..n).map(|_| rng.u16(..)).collect()
    });
    for n in SIZES {
        let mut walk = coherent::Walk::default();
        let next = |rng: &mut Rng| walk.next_frame(rng, n);
        bench.race("coherent", n, next, coherent::contestants());
    }
    for n in SIZES {
        bench.race(
            "scene_threads",
            n,
            |rng| keys::scene(rng, n),
            contestants::threaded(),
        );
    }
    bench.finish();
}

fn race<K: Key>(bench: &mut Bench, name: &str, mut keys: impl FnMut(&mut Rng, usize) -> Vec<K>) {
    for n in SIZES {
        bench.race(name, n, |rng| keys(rng, n), contestants::single_threaded());
    }
}

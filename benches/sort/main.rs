//! Races the sort against its peers, on pairs of a key and a `u32` index.
//!
//! Workloads whose names end in `_threads` use every core; the others use one thread, and are
//! followed by the times of their slowest frames. `scripts/bench-vqsort` adds vqsort to the peers.

mod coherent;
mod contestants;
mod entry;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../harness/pool.rs"]
mod pool;
mod slowest;
mod taken;
mod viewer;
mod vqsort;
mod workloads;

use contestants::Entrant;
use entry::Key;
use fastrand::Rng;
use harness::{Bench, keys};
use vqsort::Vqsort;
// The examples' modules look for these at the root of their crate.
use taken::fish::{assets, math, sim};
use viewer::common;
use viewer::example::{animation, model};

const SIZES: [usize; 5] = [100, 1_000, 10_000, 100_000, 1_000_000];

fn main() {
    let mut races = Races {
        bench: Bench::from_args("sort"),
        vqsort: Vqsort::load(),
    };
    (pool::pinned().build_global()).expect("nothing has started the pool yet");
    for (name, keys) in workloads::WIDE {
        races.run(name, keys);
    }
    let reef = taken::Reef::new();
    races.run("fish", |rng, n| reef.keys(rng, n));
    races.run("cubes", taken::cubes);
    let town = viewer::Town::new();
    races.run("viewer", |rng, n| town.keys(rng, n, false));
    races.run("viewer_distinct", |rng, n| town.keys(rng, n, true));
    races.run("u32", |rng, n| (0..n).map(|_| rng.u32(..)).collect());
    races.run("u16", |rng, n| (0..n).map(|_| rng.u16(..)).collect());
    for n in SIZES {
        let mut walk = coherent::Walk::default();
        races.run_one(
            "coherent",
            n,
            |rng| walk.next_frame(rng, n),
            coherent::contestants(),
        );
        let mut churn = coherent::Churn::default();
        races.run_one(
            "churn",
            n,
            |rng| churn.next_frame(rng, n),
            coherent::contestants(),
        );
    }
    for n in SIZES {
        (races.bench).race(
            "scene_threads",
            n,
            |rng| keys::scene(rng, n),
            contestants::threaded(),
        );
    }
    races.bench.finish();
}

struct Races {
    bench: Bench,
    vqsort: Option<Vqsort>,
}

impl Races {
    /// Races every single-threaded contestant at every size.
    fn run<K: Key>(&mut self, name: &str, mut keys: impl FnMut(&mut Rng, usize) -> Vec<K>) {
        for n in SIZES {
            let mut all = contestants::single_threaded();
            if let Some(vqsort) = self.vqsort.filter(|_| self.bench.wants(name, n)) {
                all.extend(vqsort.contestants(&keys(&mut Rng::with_seed(1), n)));
            }
            self.run_one(name, n, |rng| keys(rng, n), all);
        }
    }

    fn run_one<K: Key>(
        &mut self,
        name: &str,
        n: usize,
        mut keys: impl FnMut(&mut Rng) -> Vec<K>,
        contestants: Vec<Entrant<K>>,
    ) {
        if self.bench.wants(name, n) {
            self.bench.race(name, n, &mut keys, contestants);
            slowest::report(n, keys);
        }
    }
}

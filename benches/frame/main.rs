//! Whole frames against the ways people write them by hand, and the parts of a parallel frame.

#[path = "../harness/mod.rs"]
mod harness;

mod commands;
mod cull;
mod retained;
mod threads;
mod whole;

use commands::{Mixed, Uniform};
use harness::Bench;

fn main() {
    let mut bench = Bench::from_args("frame");
    for n in [10_000, 100_000, 1_000_000] {
        whole::race::<Uniform>(&mut bench, "frame", n);
        whole::race::<Mixed>(&mut bench, "mixed", n);
        whole::phases(&mut bench, n);
    }
    whole::small(&mut bench, 100);
    cull::race(&mut bench, 100_000);
    retained::race(&mut bench, 100_000);
    threads::recording(&mut bench, 100_000);
    threads::balance(&mut bench, 100_000);
    bench.finish();
}

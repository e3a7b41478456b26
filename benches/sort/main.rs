//! Races the sort against its peers.

#[path = "../harness/mod.rs"]
mod harness;

use command_buffer::sort::Sorter;
use harness::{Bench, Contestant, keys};

fn main() {
    let mut bench = Bench::from_args("sort");
    let mut sorter = Sorter::new();
    let ours = Contestant::new("ours", |keys: &Vec<u64>, clock| {
        let mut pairs: Vec<(u64, u32)> = keys.iter().copied().zip(0..).collect();
        clock.time(|| sorter.sort(&mut pairs));
        pairs
    });
    bench.race("scene", 1000, |rng| keys::scene(rng, 1000), vec![ours]);
    bench.finish();
}

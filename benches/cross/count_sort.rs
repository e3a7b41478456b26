//! Sorts the same keys once with each kernel, for `scripts/count-arm`.
//!
//! The arguments are a workload of the sort's benchmark and a number of keys.

mod counted;
#[path = "../harness"]
mod harness {
    pub mod keys;
}
#[path = "../sort/workloads.rs"]
mod workloads;

use std::process::ExitCode;

use command_buffer::sort::{Kernel, Sorter};
use fastrand::Rng;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let workload = arguments.next().unwrap_or("scene".into());
    let keys = workloads::WIDE.iter().find(|(name, _)| *name == workload);
    let n = arguments.next().map_or(Ok(100_000), |n| n.parse());
    let (Some((_, keys)), Ok(n @ 4..)) = (keys, n) else {
        let names = workloads::WIDE.map(|(name, _)| name).join(", ");
        eprintln!("give a workload ({names}) and a number of keys, at least 4");
        return ExitCode::FAILURE;
    };

    let keys = keys(&mut Rng::with_seed(1), n);
    for kernel in Kernel::available() {
        let mut sorter = Sorter::with_kernel(kernel).expect("it is available");
        let mut pairs: Vec<_> = keys.iter().copied().zip(0_u32..).collect();
        sorter.reserve(pairs.len());
        let name = format!("{kernel:?}").to_lowercase();
        counted::count(&workload, &name, pairs.len(), || sorter.sort(&mut pairs));
        assert!(pairs.is_sorted_by(|a, b| a < b), "{name} is out of order");
        assert!(pairs.iter().all(|pair| keys[pair.1 as usize] == pair.0));
    }
    ExitCode::SUCCESS
}

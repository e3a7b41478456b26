//! The contestants of the sort's benchmark as a WebAssembly module, which race.mjs races.

#[allow(dead_code)] // The threaded ones.
#[path = "../sort/contestants.rs"]
mod contestants;
#[path = "../sort/entry.rs"]
mod entry;
mod harness;
#[path = "../sort/workloads.rs"]
mod workloads;

use std::cell::RefCell;

use fastrand::Rng;

use contestants::Digest;
use harness::{Clock, Contestant};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn add_workload(name: *const u8, len: usize);
    safe fn add_contestant(name: *const u8, len: usize);
    safe fn print(text: *const u8, len: usize);
}

#[derive(Default)]
struct Race {
    contestants: Vec<Contestant<'static, Vec<u64>, Digest>>,
    inputs: Vec<Vec<u64>>,
    /// What the first contestant made of the inputs.
    expected: Option<Vec<Digest>>,
}

thread_local!(static RACE: RefCell<Race> = RefCell::default());

/// Names the workloads and the contestants to the host, which then calls them by number.
#[unsafe(no_mangle)]
extern "C" fn enter() {
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.to_string();
        print(text.as_ptr(), text.len());
    }));
    for (name, _) in workloads::WIDE {
        add_workload(name.as_ptr(), name.len());
    }
    let contestants = contestants::single_threaded();
    for Contestant { name, .. } in &contestants {
        add_contestant(name.as_ptr(), name.len());
    }
    RACE.with_borrow_mut(|race| race.contestants = contestants);
}

/// Makes the `count` inputs of a round.
#[unsafe(no_mangle)]
extern "C" fn deal(workload: usize, n: usize, count: usize, seed: u32) {
    let (mut rng, (_, keys)) = (Rng::with_seed(seed.into()), workloads::WIDE[workload]);
    RACE.with_borrow_mut(|race| {
        race.inputs = (0..count).map(|_| keys(&mut rng, n)).collect();
        race.expected = None;
    });
}

/// Gives a contestant its turn, and returns its milliseconds.
#[unsafe(no_mangle)]
extern "C" fn play(contestant: usize) -> f64 {
    RACE.with_borrow_mut(|race| {
        let (Contestant { name, turn }, mut clock) =
            (&mut race.contestants[contestant], Clock::default());
        let digests: Vec<_> = race
            .inputs
            .iter()
            .map(|keys| turn(keys, &mut clock))
            .collect();
        match &race.expected {
            Some(expected) => assert!(digests == *expected, "`{name}` disagrees with the others"),
            None => race.expected = Some(digests),
        }
        clock.milliseconds
    })
}

//! Holds every path of the sort to std's stable sort.

mod buffer;
#[cfg(target_family = "wasm")]
mod engine;
#[cfg(not(miri))]
mod frames;
mod inputs;
#[cfg(not(any(target_family = "wasm", miri)))]
mod parallel;
mod sorter;

use fastrand::Rng;

use inputs::SHAPES;

/// Calls `check` with a description and the keys of each shape at each of `lengths`.
///
/// `SORT_SEEDS=100 cargo test --release --test sort` tries that many seeds in place of one.
fn for_each_input(lengths: &[usize], mut check: impl FnMut(&str, &[u64], &mut Rng)) {
    let seeds = std::env::var("SORT_SEEDS")
        .map_or(1, |seeds| seeds.parse().expect("SORT_SEEDS is a number"));
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        for (number, (shape, keys)) in SHAPES.into_iter().enumerate() {
            // Miri is thousands of times slower, so there the shapes take turns with the lengths.
            let for_miri = [lengths[lengths.len() - 1 - number % lengths.len()].min(4200)];
            for &len in if cfg!(miri) { &for_miri } else { lengths } {
                let case = format!("{len} keys, {shape}, seed {seed}");
                check(&case, &keys(&mut rng, len), &mut rng);
                #[cfg(target_family = "wasm")]
                engine::passed();
            }
        }
    }
}

/// Runs `test` on the documented stack of 64 KiB, which also takes the test's own frames.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    if cfg!(target_family = "wasm") {
        // There are no threads. scripts/platforms/wasm links the whole module with a small stack.
        return test();
    }
    let kib = if option_env!("COMMAND_BUFFER_ASAN").is_some() {
        // It pads every variable, and never lets two share memory.
        1024
    } else if cfg!(target_os = "linux") {
        64
    } else {
        // Other systems keep a part of it for themselves.
        128
    };
    let thread = std::thread::Builder::new().stack_size(kib << 10);
    thread.spawn(test).unwrap().join().unwrap();
}

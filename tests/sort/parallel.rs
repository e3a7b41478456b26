//! The sort on rayon's threads.

use std::cell::Cell;

use fastrand::Rng;
use rayon::prelude::*;

use crate::buffer::{check, record};
use crate::for_each_input;
use crate::sorter::{sorters, stably_sorted};

/// Long enough for the parallel sort to use its threads.
const PARALLEL_LEN: usize = 265_000;

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
}

#[test]
fn a_sorter_gives_the_same_order() {
    let (pools, mut sorters) = ([pool(2), pool(3), pool(11)], sorters());
    for_each_input(&[100, PARALLEL_LEN], |case, keys, rng| {
        let mut pairs: Vec<_> = keys.iter().copied().zip(0_u32..).collect();
        let expected = stably_sorted(&pairs);
        let sorter = rng.choice(&mut sorters).unwrap();
        rng.choice(&pools)
            .unwrap()
            .install(|| sorter.par_sort(&mut pairs));
        assert!(pairs == expected, "{case}, {sorter:?}");
    });
}

#[test]
fn a_buffer_gives_the_same_order() {
    let pools = [pool(2), pool(3), pool(11)];
    check(&[100, PARALLEL_LEN], |buffer, rng| {
        rng.choice(&pools).unwrap().install(|| buffer.par_sort());
    });
}

/// A thread that waits within one sort may steal another, on top of the first one's stack frame.
#[test]
fn sorts_inside_a_parallel_loop_never_pile_up_on_a_stack() {
    thread_local!(static UNFINISHED: Cell<usize> = const { Cell::new(0) });

    let mut rng = Rng::with_seed(1);
    let keys: Vec<_> = (0..PARALLEL_LEN).map(|_| rng.u64(..)).collect();
    let mut expected: Vec<_> = (0..keys.len()).collect();
    expected.sort_by_key(|&index| keys[index]);
    let sort = |seed| {
        let (mut buffer, mut order) = (record(&keys, &mut Rng::with_seed(seed)), Vec::new());
        let below = UNFINISHED.replace(UNFINISHED.get() + 1);
        buffer.par_sort();
        UNFINISHED.set(below);
        buffer.submit(&mut order);
        assert!(order == expected, "buffer {seed}");
        below
    };
    let most = pool(6).install(|| {
        (0..64_u32)
            .into_par_iter()
            .with_max_len(1)
            .map(|seed| sort(seed.into()))
            .max()
    });
    assert!(most <= Some(1), "a sort ran on top of {most:?} others");
}

//! The sort on rayon's threads.

use std::cell::Cell;

use fastrand::Rng;
use rayon::prelude::*;

use crate::buffer::{check, record, stable_order};
use crate::inputs::scene;
use crate::sorter::{sorters, stably_sorted};
use crate::{for_each_input, on_small_stack};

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
fn one_thread_sorts_as_many_on_a_small_stack() {
    on_small_stack(|| {
        let keys = scene(&mut Rng::with_seed(1), PARALLEL_LEN);
        let (mut buffer, mut order) = (record(&keys, &mut Rng::with_seed(1)), Vec::new());
        buffer.sort();
        buffer.submit(&mut order);
        assert!(order == stable_order(&keys));
    });
}

#[test]
fn a_buffer_gives_the_same_order() {
    let pools = [pool(2), pool(3), pool(11)];
    check(&[100, PARALLEL_LEN], |buffer, rng| {
        rng.choice(&pools).unwrap().install(|| buffer.par_sort());
    });
}

/// Checks a large sort, and that it does not run on top of more than one other. A thread that waits
/// within one sort may steal the next.
fn sort_among_others(keys: &[u64], expected: &[usize], seed: u32) {
    thread_local!(static UNFINISHED: Cell<usize> = const { Cell::new(0) });

    let (mut buffer, mut order) = (record(keys, &mut Rng::with_seed(seed.into())), Vec::new());
    let below = UNFINISHED.replace(UNFINISHED.get() + 1);
    buffer.par_sort();
    UNFINISHED.set(below);
    assert!(below <= 1, "a sort ran on top of {below} others");
    buffer.submit(&mut order);
    assert!(order == expected, "buffer {seed}");
}

#[test]
fn many_sorts_in_one_pool_never_pile_up_on_a_stack() {
    let mut rng = Rng::with_seed(1);
    let keys: Vec<_> = (0..PARALLEL_LEN).map(|_| rng.u64(..)).collect();
    let expected = stable_order(&keys);
    let (pool, sort) = (pool(4), &|seed| sort_among_others(&keys, &expected, seed));

    pool.install(|| (0..64).into_par_iter().with_max_len(1).for_each(sort));
    // Threads help each other before they take a job from outside, so here they wait far more.
    pool.in_place_scope(|scope| (0..24).for_each(|seed| scope.spawn(move |_| sort(seed))));
}

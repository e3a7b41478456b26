//! The sort on rayon's threads.

use crate::buffer::check;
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

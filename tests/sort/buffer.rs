//! The sort as a command buffer runs it: from a list for each recorder, with those as its scratch.

use command_buffer::{Command, PlainBuffer};
use fastrand::Rng;

use crate::inputs::LENGTHS;
use crate::{for_each_input, on_small_stack};

pub type Buffer = PlainBuffer<u64, Vec<usize>>;

#[derive(Clone, Copy)]
pub struct Report(pub usize);

impl Command<Vec<usize>> for Report {
    fn execute(&self, order: &mut Vec<usize>) {
        order.push(self.0);
    }
}

/// Deals `keys` to a few or many recorders in uneven shares, some of them empty.
pub fn record(keys: &[u64], rng: &mut Rng) -> Buffer {
    let recorders = [1, 2, 3, 8, 100][rng.usize(..5)];
    let mut ends: Vec<_> = (1..recorders)
        .map(|_| rng.usize(..=keys.len() * 5 / 4))
        .collect();
    ends.push(keys.len());
    ends.sort_unstable();
    let (mut buffer, mut next) = (Buffer::new(), 0);
    for (mut recorder, end) in buffer.recorders(recorders).into_iter().zip(ends) {
        for (index, &key) in keys.iter().enumerate().take(end).skip(next) {
            recorder.add(key, Report(index));
        }
        next = end;
    }
    buffer
}

pub fn stable_order(keys: &[u64]) -> Vec<usize> {
    let mut order: Vec<_> = (0..keys.len()).collect();
    order.sort_by_key(|&index| keys[index]);
    order
}

pub fn check(lengths: &[usize], mut sort: impl FnMut(&mut Buffer, &mut Rng)) {
    for_each_input(lengths, |case, keys, rng| {
        let (mut buffer, mut order) = (record(keys, rng), Vec::new());
        sort(&mut buffer, rng);
        buffer.submit(&mut order);
        assert!(order == stable_order(keys), "{case}");
    });
}

#[test]
fn a_few_sorted_runs_of_any_lengths_merge_with_ties_in_order() {
    let mut rng = Rng::with_seed(1);
    for runs in (1..=10).cycle().take(if cfg!(miri) { 5 } else { 40 }) {
        let (mut keys, distinct) = (Vec::new(), 2 << rng.u32(..14));
        for _ in 0..runs {
            let (start, least) = (keys.len(), rng.u64(..distinct));
            let len = rng.usize(..4000) >> rng.u32(..4).pow(2);
            keys.extend((0..len).map(|_| least + rng.u64(..distinct)));
            keys[start..].sort_unstable();
        }
        let (mut buffer, mut order) = (record(&keys, &mut rng), Vec::new());
        buffer.sort();
        buffer.submit(&mut order);
        assert!(order == stable_order(&keys), "{runs} runs below {distinct}");
    }
}

#[test]
fn recorders_sort_as_their_concatenation_on_a_small_stack() {
    on_small_stack(|| {
        check(&LENGTHS, |buffer, _| buffer.sort());
        check(&[30_000], |buffer, _| buffer.sort());
    });
}

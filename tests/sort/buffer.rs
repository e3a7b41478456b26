//! The sort as a command buffer runs it: from a list for each recorder, with those as its scratch.

use command_buffer::{Command, PlainBuffer};
use fastrand::Rng;

use crate::inputs::LENGTHS;
use crate::{for_each_input, on_small_stack};

pub type Buffer = PlainBuffer<u64, Vec<usize>>;

#[derive(Clone, Copy)]
struct Report(usize);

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

pub fn check(lengths: &[usize], mut sort: impl FnMut(&mut Buffer, &mut Rng)) {
    for_each_input(lengths, |case, keys, rng| {
        let mut expected: Vec<_> = (0..keys.len()).collect();
        expected.sort_by_key(|&index| keys[index]);
        let (mut buffer, mut order) = (record(keys, rng), Vec::new());
        sort(&mut buffer, rng);
        buffer.submit(&mut order);
        assert!(order == expected, "{case}");
    });
}

#[test]
fn recorders_sort_as_their_concatenation_on_a_small_stack() {
    on_small_stack(|| {
        check(&LENGTHS, |buffer, _| buffer.sort());
        check(&[30_000], |buffer, _| buffer.sort());
    });
}

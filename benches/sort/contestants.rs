//! Our sort and its peers, each with its fastest call, on entries in reused memory.

use command_buffer::sort::{Kernel, Sorter};
use command_buffer::{Command, PlainBuffer};
use rayon::prelude::*;
use rdst::RadixSort;

use crate::entry::{Entry, Key};
use crate::harness::{Clock, Contestant, OURS};

pub type Entrant<K> = Contestant<'static, Vec<K>, Digest>;
pub type Buffer<K> = PlainBuffer<K, Vec<u32>>;

pub fn single_threaded<K: Key>() -> Vec<Entrant<K>> {
    let best = Sorter::new();
    let others = Kernel::available().filter(|&kernel| kernel != best.kernel());
    let mut all: Vec<_> = others
        .filter_map(Sorter::with_kernel)
        .map(|sorter| {
            let name = format!("ours {:?}", sorter.kernel()).to_lowercase();
            ours(&name, sorter, Sorter::sort)
        })
        .collect();
    all.insert(0, ours(OURS, best, Sorter::sort));
    all.push(buffer("ours buffer, 1 recorder", 1, Buffer::sort));
    all.push(buffer("ours buffer, 4 recorders", 4, Buffer::sort));
    all.extend(peers::<K, K::Padded>(""));
    if size_of::<K::Packed>() < size_of::<K::Padded>() {
        all.extend(peers::<K, K::Packed>(" packed"));
    }
    all
}

pub fn threaded() -> Vec<Entrant<u64>> {
    let mut all = vec![
        ours(OURS, Sorter::new(), Sorter::par_sort),
        ours("ours one thread", Sorter::new(), Sorter::sort),
        buffer("ours buffer, 4 recorders", 4, Buffer::par_sort),
        buffer("ours buffer, one thread", 4, Buffer::sort),
    ];
    all.extend(threaded_peers::<<u64 as Key>::Padded>(""));
    all.extend(threaded_peers::<<u64 as Key>::Packed>(" packed"));
    all
}

pub fn peers<K: Key, E: Entry<K>>(layout: &str) -> [Entrant<K>; 6] {
    let key = |entry: &E| entry.pair().0;
    let rdst = |entries: &mut [E]| {
        let builder = entries.radix_sort_builder().with_parallel(false);
        builder.with_single_threaded_tuner().sort();
    };
    [
        peer("std stable", layout, Ties::Kept, move |entries| {
            entries.sort_by_key(key)
        }),
        peer("radsort", layout, Ties::Kept, move |entries| {
            radsort::sort_by_key(entries, key)
        }),
        peer("voracious stable", layout, Ties::Kept, E::voracious_stable),
        peer("std unstable", layout, Ties::Any, move |entries| {
            entries.sort_unstable_by_key(key)
        }),
        peer(
            "voracious unstable",
            layout,
            Ties::Any,
            E::voracious_unstable,
        ),
        peer("rdst unstable", layout, Ties::Any, rdst),
    ]
}

fn threaded_peers<E: Entry<u64>>(layout: &str) -> [Entrant<u64>; 3] {
    let key = |entry: &E| entry.pair().0;
    [
        peer("rayon stable", layout, Ties::Kept, move |entries| {
            entries.par_sort_by_key(key)
        }),
        peer("rayon unstable", layout, Ties::Any, move |entries| {
            entries.par_sort_unstable_by_key(key)
        }),
        peer("rdst unstable", layout, Ties::Any, |entries: &mut [E]| {
            entries.radix_sort_unstable()
        }),
    ]
}

fn ours<K: Key>(
    name: &str,
    mut sorter: Sorter<K, u32>,
    sort: impl Fn(&mut Sorter<K, u32>, &mut [(K, u32)]) + 'static,
) -> Entrant<K> {
    let mut pairs = Vec::new();
    Contestant::new(name, move |keys: &Vec<K>, clock| {
        pairs.clear();
        pairs.extend(keys.iter().copied().zip(0..));
        clock.time(|| sort(&mut sorter, &mut pairs));
        Digest::of(pairs.iter().copied(), Ties::Kept)
    })
}

fn peer<K: Key, E: Entry<K>>(
    name: &str,
    layout: &str,
    ties: Ties,
    sort: impl Fn(&mut [E]) + 'static,
) -> Entrant<K> {
    let mut entries = Vec::new();
    Contestant::new(format!("{name}{layout}"), move |keys: &Vec<K>, clock| {
        entries.clear();
        entries.extend(keys.iter().zip(0..).map(|(&key, index)| E::new(key, index)));
        clock.time(|| sort(&mut entries));
        Digest::of(entries.iter().map(|entry| entry.pair()), ties)
    })
}

#[derive(Clone, Copy)]
struct Report(u32);

impl Command<Vec<u32>> for Report {
    fn execute(&self, order: &mut Vec<u32>) {
        order.push(self.0);
    }
}

/// The sort as a command buffer runs it: on 16-byte entries, from a list for each recorder.
pub fn buffer<K: Key>(
    name: &str,
    recorders: usize,
    sort: impl Fn(&mut Buffer<K>) + 'static,
) -> Entrant<K> {
    Contestant::new(name, buffer_turn(recorders, sort))
}

pub fn buffer_turn<K: Key>(
    recorders: usize,
    sort: impl Fn(&mut Buffer<K>),
) -> impl FnMut(&Vec<K>, &mut Clock) -> Digest {
    let (mut buffer, mut order) = (Buffer::new(), Vec::new());
    move |keys, clock| {
        buffer.clear();
        let mut pairs = keys.iter().zip(0..);
        for mut recorder in buffer.recorders(recorders) {
            for (&key, index) in pairs.by_ref().take(keys.len().div_ceil(recorders)) {
                recorder.add(key, Report(index));
            }
        }
        clock.time(|| sort(&mut buffer));
        order.clear();
        buffer.submit(&mut order);
        Digest::of(
            order.iter().map(|&index| (keys[index as usize], index)),
            Ties::Kept,
        )
    }
}

/// What a sort promises about equal keys.
#[derive(Clone, Copy, PartialEq)]
pub enum Ties {
    Kept,
    Any,
}

/// A checksum of the pairs that does not depend on their order, which is checked on the way.
#[derive(PartialEq)]
pub struct Digest(u64);

impl Digest {
    pub fn of<K: Key>(pairs: impl Iterator<Item = (K, u32)>, ties: Ties) -> Self {
        let (mut sum, mut last) = (0_u64, (0, 0));
        for (key, index) in pairs {
            let rank = (key.into(), if ties == Ties::Kept { index } else { 0 });
            assert!(last <= rank, "a contestant left {last:?} before {rank:?}");
            last = rank;
            sum = sum.wrapping_add(
                (rank.0 | 1)
                    .wrapping_mul(2 * u64::from(index) + 1)
                    .rotate_left(index),
            );
        }
        Self(sum)
    }
}

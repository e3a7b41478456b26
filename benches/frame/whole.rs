//! Record, sort, submit and clear, on one thread.

use command_buffer::Command;

use crate::commands::{Buffer, Checksum, Draw, Scene, Sink, Uniform};
use crate::harness::{Bench, Clock, Contestant, OURS};

pub fn race<S: Scene>(bench: &mut Bench, workload: &str, n: usize) {
    let contestants = vec![
        contestant(OURS, Buffer::new(), ours),
        contestant("boxed", Boxed(Vec::new()), boxed),
        contestant("enum", Inline(Vec::new()), inline),
        contestant("pool", Pool::new(), |pool, scene| {
            pooled(pool, scene, |pairs| {
                radsort::sort_by_key(pairs, |pair| pair.key)
            })
        }),
        contestant("floor", Pool::new(), |pool, scene| {
            pooled(pool, scene, |_| {})
        })
        .unchecked(),
    ];
    bench.race(workload, n, |rng| S::random(rng, n), contestants);
}

/// A frame so small that what each recorder costs counts. The peers record into one list.
pub fn small(bench: &mut Bench, n: usize) {
    const RECORDERS: usize = 8;
    let spread = |buffer: &mut Buffer, Uniform(keys): &Uniform| {
        let mut objects = keys.iter().enumerate();
        for mut recorder in buffer.recorders(RECORDERS) {
            for (object, &key) in objects.by_ref().take(n.div_ceil(RECORDERS)) {
                recorder.add(key, Draw::<10>::new(object));
            }
        }
        finish(buffer)
    };
    let contestants = vec![
        contestant(OURS, Buffer::new(), spread),
        contestant("enum", Inline(Vec::new()), inline),
        contestant("pool, std's sort", Pool::new(), |pool, scene| {
            pooled(pool, scene, |pairs| pairs.sort_by_key(|pair| pair.key))
        }),
    ];
    bench.race("small", n, |rng| Uniform::random(rng, n), contestants);
}

/// A contestant that keeps its `memory` from frame to frame.
pub fn contestant<'a, M: 'a, I>(
    name: &str,
    mut memory: M,
    frame: impl Fn(&mut M, &I) -> Checksum + 'a,
) -> Contestant<'a, I, Checksum> {
    Contestant::new(name, move |input: &I, clock: &mut Clock| {
        clock.time(|| frame(&mut memory, input))
    })
}

fn ours(buffer: &mut Buffer, scene: &impl Scene) -> Checksum {
    scene.record(&mut buffer.recorder());
    finish(buffer)
}

/// Sorts, submits and clears.
pub fn finish(buffer: &mut Buffer) -> Checksum {
    let mut checksum = Checksum::default();
    buffer.sort();
    buffer.submit(&mut checksum);
    buffer.clear();
    checksum
}

/// Where our frame's time goes: each row runs the whole frame and times one phase.
pub fn phases(bench: &mut Bench, n: usize) {
    let contestants = ["record", "sort", "submit"].map(|timed| {
        let mut buffer = Buffer::new();
        Contestant::new(timed, move |scene: &Uniform, clock: &mut Clock| {
            let mut phase = |name: &str, work: &mut dyn FnMut()| {
                if name == timed {
                    clock.time(work)
                } else {
                    work()
                }
            };
            let mut checksum = Checksum::default();
            phase("record", &mut || scene.record(&mut buffer.recorder()));
            phase("sort", &mut || buffer.sort());
            phase("submit", &mut || _ = buffer.submit(&mut checksum));
            buffer.clear();
            checksum
        })
    });
    bench.race(
        "phases",
        n,
        |rng| Uniform::random(rng, n),
        contestants.into(),
    );
}

trait DynCommand {
    fn run(&self, checksum: &mut Checksum);
}

impl<C: Command<Checksum>> DynCommand for C {
    fn run(&self, checksum: &mut Checksum) {
        self.execute(checksum);
    }
}

/// Boxed trait objects, with std's sort.
struct Boxed(Vec<(u64, Box<dyn DynCommand>)>);

impl<Any> Sink<Any> for Boxed {
    #[inline(always)]
    fn add<C: Command<Checksum>>(&mut self, key: u64, command: C) {
        self.0.push((key, Box::new(command)));
    }
}

fn boxed(list: &mut Boxed, scene: &impl Scene) -> Checksum {
    let mut checksum = Checksum::default();
    scene.record(list);
    list.0.sort_by_key(|entry| entry.0);
    list.0
        .drain(..)
        .for_each(|(_, command)| command.run(&mut checksum));
    checksum
}

/// An enum in a `Vec`, with std's sort. With one type of command it needs no tag.
struct Inline<Any>(Vec<(u64, Any)>);

impl<Any> Sink<Any> for Inline<Any> {
    #[inline(always)]
    fn add<C: Into<Any>>(&mut self, key: u64, command: C) {
        self.0.push((key, command.into()));
    }
}

fn inline<S: Scene>(list: &mut Inline<S::Any>, scene: &S) -> Checksum {
    let mut checksum = Checksum::default();
    scene.record(list);
    list.0.sort_by_key(|entry| entry.0);
    list.0
        .iter()
        .for_each(|(_, command)| command.execute(&mut checksum));
    list.0.clear();
    checksum
}

/// The smallest entry that serves a pool.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Pair {
    key: u64,
    index: u32,
}

/// Commands in a pool, dispatched statically, and pairs of key and index for radsort.
struct Pool<Any> {
    commands: Vec<Any>,
    pairs: Vec<Pair>,
}

impl<Any> Pool<Any> {
    fn new() -> Self {
        Self {
            commands: Vec::new(),
            pairs: Vec::new(),
        }
    }
}

impl<Any> Sink<Any> for Pool<Any> {
    #[inline(always)]
    fn add<C: Into<Any>>(&mut self, key: u64, command: C) {
        self.pairs.push(Pair {
            key,
            index: self.commands.len() as u32,
        });
        self.commands.push(command.into());
    }
}

fn pooled<S: Scene>(pool: &mut Pool<S::Any>, scene: &S, sort: impl Fn(&mut [Pair])) -> Checksum {
    let mut checksum = Checksum::default();
    scene.record(pool);
    sort(&mut pool.pairs);
    pool.pairs
        .iter()
        .for_each(|pair| pool.commands[pair.index as usize].execute(&mut checksum));
    pool.pairs.clear();
    pool.commands.clear();
    checksum
}

//! Recording on two threads.

use std::hint::black_box;
use std::sync::Barrier;
use std::thread;

use command_buffer::frame::{Frustum, Job, Sphere, View, Visibility};
use command_buffer::{NoBinder, Recorder, ViewId};
use fastrand::Rng;

use crate::commands::{Buffer, Checksum, Draw, Scene, Uniform};
use crate::harness::{Bench, Clock, Contestant, OURS, keys};
use crate::whole::finish;

/// Runs `work` on both `shares` at once, and times the first share, or with `wait_for_both` both.
fn on_two_threads<T: Send>(
    clock: &mut Clock,
    [here, there]: [T; 2],
    work: impl Fn(T) + Sync,
    wait_for_both: bool,
) {
    let start = Barrier::new(2);
    thread::scope(|scope| {
        let other = scope.spawn(|| {
            start.wait();
            work(there);
        });
        start.wait();
        clock.time(|| {
            work(here);
            while wait_for_both && !other.is_finished() {
                std::hint::spin_loop();
            }
        });
    });
}

/// Two recorders of one buffer, against two buffers that have nothing to do with each other.
pub fn recording(bench: &mut Bench, n: usize) {
    let mut buffer = Buffer::new();
    let ours = Contestant::new(
        OURS,
        move |[left, right]: &[Uniform; 2], clock: &mut Clock| {
            let mut recorders = buffer.recorders(2).into_iter();
            let shares =
                [left, right].map(|scene| (scene, recorders.next().expect("two recorders")));
            on_two_threads(
                clock,
                shares,
                |(scene, mut recorder)| scene.record(&mut recorder),
                true,
            );
            recorded(&mut buffer)
        },
    );

    let mut buffers = [Buffer::new(), Buffer::new()];
    let separate = Contestant::new(
        "separate",
        move |[left, right]: &[Uniform; 2], clock: &mut Clock| {
            let [first, second] = &mut buffers;
            let shares = [(left, first.recorder()), (right, second.recorder())];
            on_two_threads(
                clock,
                shares,
                |(scene, mut recorder)| scene.record(&mut recorder),
                true,
            );
            recorded(first) + recorded(second)
        },
    );

    let mut buffer = Buffer::new();
    let serial = Contestant::new(
        "one-thread",
        move |halves: &[Uniform; 2], clock: &mut Clock| {
            clock.time(|| {
                halves
                    .iter()
                    .for_each(|scene| scene.record(&mut buffer.recorder()))
            });
            recorded(&mut buffer)
        },
    );
    let halves = |rng: &mut Rng| [(); 2].map(|()| Uniform::random(rng, n / 2));
    bench.race("two-recorders", n, halves, vec![ours, separate, serial]);
}

/// Ends the frame, and returns the bytes that it had recorded.
fn recorded(buffer: &mut Buffer) -> usize {
    let bytes = buffer.stats().bytes;
    finish(buffer);
    bytes
}

#[derive(Clone, Copy)]
struct Object {
    key: u64,
    cost: u32,
}

/// One object in a hundred costs 100 times the rest, and those lie together. Two jobs run at once,
/// and each row is the time of one of them: with costs given, and split by count.
pub fn balance(bench: &mut Bench, n: usize) {
    let rows = [
        ("first", true, 0),
        ("second", true, 1),
        ("first, by count", false, 0),
        ("second, by count", false, 1),
    ];
    let views = [View::new(ViewId(0), Frustum::from_planes([[0.0; 4]; 6]))];
    let contestants = rows.map(|(name, use_costs, timed)| {
        let (mut buffer, mut visibility) = (Buffer::new(), Visibility::new());
        Contestant::new(
            name,
            move |objects: &Vec<Object>, clock: &mut Clock| -> Checksum {
                let mut objects = objects.clone();
                visibility.cull(&views, &objects, |_| Sphere::default());
                let cost = |object: &Object| if use_costs { object.cost } else { 1 };
                let mut jobs =
                    visibility.jobs_by_cost(2, &mut objects, &mut buffer, |object, _| cost(object));
                let mut shares = [(); 2].map(|()| jobs.next().expect("two jobs"));
                shares.rotate_left(timed);
                let work = |job: Job<'_, Object, _, _>| {
                    job.run(
                        |visit, recorder: &mut Recorder<'_, u64, NoBinder<Checksum>>| {
                            recorder.add(
                                visit.object.key,
                                Draw::<10>::new(animate(visit.index, visit.object.cost)),
                            );
                        },
                    );
                };
                on_two_threads(clock, shares, work, false);
                finish(&mut buffer)
            },
        )
    });
    let objects = |rng: &mut Rng| {
        let cost = |index: usize| if index < n / 100 { 100 } else { 1 };
        let keys = keys::scene(rng, n).into_iter().enumerate();
        keys.map(|(index, key)| Object {
            key,
            cost: cost(index),
        })
        .collect()
    };
    bench.race("balance", n, objects, contestants.into());
}

/// Work in proportion to `cost`, and long enough that recording is a small part of a visit.
fn animate(object: usize, cost: u32) -> usize {
    let step = |state: usize, _| black_box(state.wrapping_mul(0x2545_F491).rotate_left(9));
    (0..cost * 100).fold(object, step) % 1000
}

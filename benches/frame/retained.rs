//! A frame of which nine commands in ten never change.

use fastrand::Rng;

use crate::commands::{Buffer, Checksum, Scene, Uniform};
use crate::harness::{Bench, OURS};
use crate::whole::{contestant, finish};

pub fn race(bench: &mut Bench, n: usize) {
    let scenery = Uniform::random(&mut Rng::with_seed(0), n - n / 10);
    let mut recorded = Buffer::new();
    scenery.record(&mut recorded.recorder());
    let retained = recorded.retain();

    let merged = |buffer: &mut Buffer, moving: &Uniform| {
        let mut checksum = Checksum::default();
        moving.record(&mut buffer.recorder());
        buffer.merged(&[&retained]).submit(&mut checksum);
        buffer.clear();
        checksum
    };
    let rerecord = |buffer: &mut Buffer, moving: &Uniform| {
        scenery.record(&mut buffer.recorder());
        moving.record(&mut buffer.recorder());
        finish(buffer)
    };
    let contestants = vec![
        contestant(OURS, Buffer::new(), merged),
        contestant("rerecord", Buffer::new(), rerecord),
    ];
    bench.race(
        "retained",
        n,
        |rng| Uniform::random(rng, n / 10),
        contestants,
    );
}

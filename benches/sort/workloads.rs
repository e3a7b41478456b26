//! The keys that are sorted.

use command_buffer::{Layer, MaterialId, MeshId, SceneKey, SortKey, ViewId};
use fastrand::Rng;

use crate::harness::keys::{DEPTHS, Draw, scene};

type Keys = fn(&mut Rng, usize) -> Vec<u64>;

/// The workloads with 64-bit keys.
pub const WIDE: [(&str, Keys); 21] = [
    ("scene", scene),
    ("uniform", |rng, n| (0..n).map(|_| rng.u64(..)).collect()),
    ("distinct_256", distinct_256),
    ("bunched", bunched),
    ("translucent", translucent),
    ("sorted", sorted),
    ("reversed", |rng, n| {
        sorted(rng, n).into_iter().rev().collect()
    }),
    ("equal", |rng, n| vec![Draw::random(rng).key(); n]),
    ("moved", moved),
    ("sorted_runs", sorted_runs),
    ("wide_layout", wide_layout),
    ("sparse_layout", sparse_layout),
    ("meshes", meshes),
    ("town", town),
    ("one_high_bit", one_high_bit),
    ("magnitudes", magnitudes),
    ("zipf", zipf),
    ("one_common_key", one_common_key),
    ("two_keys", two_keys),
    ("sorted_then_random", sorted_then_random),
    ("sorted_runs_20", |rng, n| in_sorted_runs(rng, n, 20)),
];

fn distinct_256(rng: &mut Rng, n: usize) -> Vec<u64> {
    let keys = scene(rng, 256);
    (0..n).map(|_| keys[rng.usize(..keys.len())]).collect()
}

/// One material, with half of the depths in the nearest sixteenth of the range.
fn bunched(rng: &mut Rng, n: usize) -> Vec<u64> {
    let draws = (0..n).map(|_| Draw {
        view: 0,
        material: 7,
        depth: (rng.f64().powi(4) * DEPTHS as f64) as u64,
        translucent: false,
    });
    draws.map(Draw::key).collect()
}

fn translucent(rng: &mut Rng, n: usize) -> Vec<u64> {
    let draws = (0..n).map(|_| Draw {
        translucent: true,
        ..Draw::random(rng)
    });
    draws.map(Draw::key).collect()
}

fn sorted(rng: &mut Rng, n: usize) -> Vec<u64> {
    let mut keys = scene(rng, n);
    keys.sort_unstable();
    keys
}

/// Last frame's draws in last frame's sorted order, each moved by up to a thousandth of the range.
fn moved(rng: &mut Rng, n: usize) -> Vec<u64> {
    let mut draws: Vec<Draw> = (0..n).map(|_| Draw::random(rng)).collect();
    draws.sort_unstable_by_key(|draw| draw.key());
    draws.iter_mut().for_each(|draw| nudge(rng, draw));
    draws.into_iter().map(Draw::key).collect()
}

pub fn nudge(rng: &mut Rng, draw: &mut Draw) {
    let reach = (DEPTHS / 1000) as i64;
    let depth = draw.depth.saturating_add_signed(rng.i64(-reach..=reach));
    draw.depth = depth.min(DEPTHS - 1);
}

/// A material and a mesh with no depth, as in the `town` of the GL benchmark.
fn meshes(rng: &mut Rng, n: usize) -> Vec<u64> {
    let key = |_| {
        let mesh = (rng.f64().powi(3) * 5000.0) as u64;
        1 << 54 | (mesh % 100) << 36 | mesh << 16
    };
    (0..n).map(key).collect()
}

/// The `SceneKey`s of the GL benchmark's `town`: 5,000 meshes, of which a few are common, each with
/// one of 100 materials.
fn town(rng: &mut Rng, n: usize) -> Vec<u64> {
    let key = |_| {
        let mesh = (rng.f64().powi(3) * 5000.0) as u32;
        let material = MaterialId(Rng::with_seed(mesh.into()).u32(..100));
        let depth = 0.9 * rng.f32();
        SceneKey::opaque(ViewId(0), Layer(0), material, MeshId(mesh), depth).to_bits()
    };
    (0..n).map(key).collect()
}

/// One high bit at a random place, and four random low bits. Every bit varies, but a digit of
/// adjacent bits separates only a few keys from the rest.
fn one_high_bit(rng: &mut Rng, n: usize) -> Vec<u64> {
    let key = |_| 1 << rng.u32(4..64) | rng.u64(..16);
    (0..n).map(key).collect()
}

/// Random numbers of every length, so that small ones are as common as large ones.
fn magnitudes(rng: &mut Rng, n: usize) -> Vec<u64> {
    (0..n).map(|_| rng.u64(..) >> rng.u32(..64)).collect()
}

/// Random keys, of which the one of rank `r` occurs in proportion to `1 / r`.
fn zipf(rng: &mut Rng, n: usize) -> Vec<u64> {
    let seed = rng.u64(..);
    let key = |_| Rng::with_seed(seed ^ (n as f64).powf(rng.f64()) as u64).u64(..);
    (0..n).map(key).collect()
}

/// One key in twenty is random, and the others are equal: the best case of a quicksort.
fn one_common_key(rng: &mut Rng, n: usize) -> Vec<u64> {
    let common = rng.u64(..);
    let key = |_| match rng.u32(..20) {
        0 => rng.u64(..),
        _ => common,
    };
    (0..n).map(key).collect()
}

fn two_keys(rng: &mut Rng, n: usize) -> Vec<u64> {
    let keys = scene(rng, 2);
    (0..n).map(|_| keys[rng.usize(..2)]).collect()
}

/// Scenery that is recorded in order, followed by a twentieth as many draws in no order.
fn sorted_then_random(rng: &mut Rng, n: usize) -> Vec<u64> {
    [sorted(rng, n - n / 20), scene(rng, n / 20)].concat()
}

fn in_sorted_runs(rng: &mut Rng, n: usize, runs: usize) -> Vec<u64> {
    let mut keys = scene(rng, n);
    (keys.chunks_mut(n.div_ceil(runs))).for_each(<[_]>::sort_unstable);
    keys
}

/// Four jobs that each record in order: the best case of a merge sort.
fn sorted_runs(rng: &mut Rng, n: usize) -> Vec<u64> {
    (0..4).flat_map(|_| sorted(rng, n / 4)).collect()
}

/// The scene's draws in another layout, whose fields are far wider than their values.
fn wide_layout(rng: &mut Rng, n: usize) -> Vec<u64> {
    let key = |draw: Draw| match draw.translucent {
        true => draw.view << 58 | 1 << 46 | draw.depth << 20 | draw.material,
        false => draw.view << 58 | draw.material << 24 | draw.depth,
    };
    (0..n).map(|_| key(Draw::random(rng))).collect()
}

/// Another layout, with narrow values in wide fields, and an overlay in the highest view.
fn sparse_layout(rng: &mut Rng, n: usize) -> Vec<u64> {
    let key = |_| {
        let view = if rng.u32(..50) == 0 {
            255
        } else {
            rng.u64(..3)
        };
        view << 56
            | rng.u64(..2) << 48
            | rng.u64(..40) << 34
            | rng.u64(..12) << 20
            | rng.u64(..1 << 16)
    };
    (0..n).map(key).collect()
}

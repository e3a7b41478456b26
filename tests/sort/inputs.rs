//! Seeded keys of many shapes, several of them built to defeat the choice of digits.

use fastrand::Rng;

/// A named way to make `len` keys.
pub type Shape = (&'static str, fn(&mut Rng, usize) -> Vec<u64>);

pub const SHAPES: [Shape; 34] = [
    ("uniform", |rng, len| keys(len, |_| rng.u64(..))),
    ("scene", scene),
    ("equal", |rng, len| vec![rng.u64(..); len]),
    ("extremes", |rng, len| {
        keys(len, |_| [0, 1, u64::MAX - 1, u64::MAX][rng.usize(..4)])
    }),
    ("few distinct", few_distinct),
    ("random mask", random_mask),
    ("two narrow fields", two_narrow_fields),
    ("a few narrow fields", narrow_fields),
    ("22 bits in three fields", |rng, len| {
        keys(len, |_| rng.u64(..) & 0xF0_003F_0FFF)
    }),
    ("a few common meshes", |rng, len| {
        keys(len, |_| {
            let mesh = (rng.f64().powi(3) * 5000.0) as u64;
            (mesh % 100) << 36 | mesh << 16 | rng.u64(..1 << 12)
        })
    }),
    ("top bits that seldom tie", |rng, len| {
        keys(len, |_| {
            rng.u64(..len as u64 * 8) << 40 | rng.u64(..8) << 20 | rng.u64(..2)
        })
    }),
    ("one crowd under distinct top bits", |rng, len| {
        keys(len, |_| {
            rng.u64(..) >> if rng.u32(..250) == 0 { 30 } else { 0 }
        })
    }),
    ("a rare bit that joins two fields", |rng, len| {
        let mask = (0x3FF << 50 | 1 << 40 | 0xFF << 20 | 7) & !(1 << 55);
        keys(len, |index| {
            rng.u64(..) & mask | u64::from(index + 2 == len) << 55
        })
    }),
    ("whole bytes", |rng, len| {
        let mask = (0..3).fold(0, |mask, _| mask | 0xFF << (8 * rng.u32(..8)));
        keys(len, |_| rng.u64(..) & mask)
    }),
    ("alternate bits", |rng, len| {
        keys(len, |_| rng.u64(..) & 0xAAAA_AAAA_AAAA_AAAA)
    }),
    ("one bit each", |rng, len| keys(len, |_| 1 << rng.u32(..64))),
    ("every magnitude", |rng, len| {
        keys(len, |_| rng.u64(..) >> rng.u32(..64))
    }),
    ("across a carry", |rng, len| {
        keys(len, |_| (1 << 63) - 500 + rng.u64(..1000))
    }),
    ("rare outliers", rare_outliers),
    ("a few far views", far_views),
    ("peeled a digit at a time", peeled),
    ("sorted", sorted),
    ("reversed", |rng, len| {
        sorted(rng, len).into_iter().rev().collect()
    }),
    ("reversed with ties", |_, len| {
        keys(len, |index| (len - index) as u64 / 3)
    }),
    ("nearly sorted", |rng, len| {
        keys(len, |index| (index as u64 + rng.u64(..4)) / 2)
    }),
    ("in order but for the end", spoiled_trend),
    ("sorted runs", sorted_runs),
    ("runs in both directions, with gaps", runs_and_gaps),
    ("one common key", |rng, len| {
        let (common, one_in) = ([0, u64::MAX, rng.u64(..)][rng.usize(..3)], rng.u32(2..30));
        keys(len, |_| {
            if rng.u32(..one_in) == 0 {
                rng.u64(..)
            } else {
                common
            }
        })
    }),
    ("ever rarer keys", |rng, len| {
        keys(len, |_| {
            u64::from(rng.u64(..).leading_zeros()).wrapping_mul(0x0123_4567_89AB_CDEF)
        })
    }),
    ("no bit that often varies", |rng, len| {
        keys(len, |_| match rng.u32(..25) {
            0 => u64::MAX,
            _ => 1 << rng.u32(..64) | 1 << rng.u32(..64),
        })
    }),
    ("one high bit", |rng, len| {
        keys(len, |_| 1 << rng.u32(4..64) | rng.u64(..16))
    }),
    ("clusters at both ends", |rng, len| {
        keys(len, |_| {
            (rng.u64(..4) << 36 | rng.u64(..1 << 28) >> rng.u32(..20))
                ^ [0, u64::MAX][rng.usize(..2)]
        })
    }),
    ("many draws of each object", |rng, len| {
        let (objects, draws) = (scene(rng, len), rng.usize(5..100));
        keys(len, |index| objects[index / draws])
    }),
];

/// Each side of every length at which the sort changes its strategy.
pub const LENGTHS: [usize; 26] = [
    0, 1, 2, 3, 12, 13, 16, 17, 32, 33, 64, 65, 128, 129, 192, 193, 256, 257, 512, 513, 1024, 1025,
    2500, 4095, 4096, 9000,
];

fn keys(len: usize, key: impl FnMut(usize) -> u64) -> Vec<u64> {
    (0..len).map(key).collect()
}

pub fn scene(rng: &mut Rng, len: usize) -> Vec<u64> {
    keys(len, |_| {
        let (view, material, depth) = (rng.u64(..4), rng.u64(1..=1000), rng.u64(..1 << 24));
        match rng.u32(..10) {
            0 => view << 61 | 1 << 56 | depth << 31 | material << 8,
            _ => view << 61 | material << 32 | depth,
        }
    })
}

fn sorted(rng: &mut Rng, len: usize) -> Vec<u64> {
    let mut keys = scene(rng, len);
    keys.sort_unstable();
    keys
}

fn few_distinct(rng: &mut Rng, len: usize) -> Vec<u64> {
    let count = 2 << rng.u32(..8);
    let distinct = scene(rng, count);
    keys(len, |_| distinct[rng.usize(..count)])
}

fn random_mask(rng: &mut Rng, len: usize) -> Vec<u64> {
    let mask = (0..rng.u32(1..5)).fold(u64::MAX, |mask, _| mask & rng.u64(..));
    let fixed = rng.u64(..) & !mask;
    keys(len, |_| fixed | rng.u64(..) & mask)
}

fn two_narrow_fields(rng: &mut Rng, len: usize) -> Vec<u64> {
    let mut field = || ((1_u64 << rng.u32(1..12)) - 1) << rng.u32(..64);
    let mask = field() | field();
    keys(len, |_| rng.u64(..) & mask)
}

fn narrow_fields(rng: &mut Rng, len: usize) -> Vec<u64> {
    let fields = (0..rng.u32(3..7)).map(|_| ((1_u64 << rng.u32(1..7)) - 1) << rng.u32(..64));
    let mask = fields.fold(0, |mask, field| mask | field);
    keys(len, |_| rng.u64(..) & mask)
}

/// A narrow range, and a few keys on both sides of it that a sample will miss.
fn rare_outliers(rng: &mut Rng, len: usize) -> Vec<u64> {
    let (base, bits) = (rng.u64(..), rng.u32(..40));
    let mut keys = keys(len, |_| base ^ rng.u64(..1 << bits));
    for _ in 0..len.min(6) {
        keys[rng.usize(..len)] = base ^ rng.u64(..) >> rng.u32(..64);
    }
    keys
}

/// Narrow fields far apart, and bits above and between them that only a few keys flip.
fn far_views(rng: &mut Rng, len: usize) -> Vec<u64> {
    let (base, rare) = (rng.u64(..), rng.u64(..) | 0xFC << 56);
    keys(len, |_| {
        let fields = rng.u64(..3) << 56 | rng.u64(..40) << 34 | rng.u64(..1 << 16);
        let flipped = if rng.u32(..30) == 0 { rng.u64(..) } else { 0 };
        base ^ fields ^ (flipped & rare)
    })
}

/// Every bit varies, yet each digit splits off only a few keys: the deepest recursion there is.
fn peeled(rng: &mut Rng, len: usize) -> Vec<u64> {
    let mut keys = keys(
        len,
        |index| if index < 64 { 1 << index } else { rng.u64(..4) },
    );
    rng.shuffle(&mut keys);
    keys
}

/// Rising or falling wherever it is probed, so that the short cut starts and has to give up.
fn spoiled_trend(rng: &mut Rng, len: usize) -> Vec<u64> {
    let flip = if rng.bool() { u64::MAX } else { 0 };
    keys(len, |index| {
        let rank = if index < len - len / 40 {
            index
        } else {
            rng.usize(..len)
        };
        (rank as u64 / 2) ^ flip
    })
}

fn sorted_runs(rng: &mut Rng, len: usize) -> Vec<u64> {
    let mut keys = keys(len, |_| rng.u64(..len as u64) << 20);
    for run in keys.chunks_mut(len / rng.usize(2..9) + 1) {
        run.sort_unstable();
    }
    keys
}

fn runs_and_gaps(rng: &mut Rng, len: usize) -> Vec<u64> {
    let mut keys = keys(len, |_| rng.u64(..=len as u64 / 2) << 20);
    for part in keys.chunks_mut(len / rng.usize(1..4) + 1) {
        let gap = rng.usize(..=part.len() / 8);
        let run = if rng.bool() {
            gap..part.len()
        } else {
            0..part.len() - gap
        };
        let flip = if rng.bool() { u64::MAX } else { 0 };
        part[run].sort_unstable_by_key(|key| key ^ flip);
    }
    keys
}

//! Smooth random fields, for the island's shape and the grain of its tiles.

use fastrand::Rng;
use glam::{FloatExt, IVec2, Vec2};

/// A number from 0 to 1 that depends only on the arguments.
pub fn hash(seed: u64, cell: IVec2) -> f32 {
    let place = u64::from(cell.x as u32) << 32 | u64::from(cell.y as u32);
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ place.wrapping_mul(0x9e37_79b9_7f4a_7c15)).f32()
}

/// Value noise from 0 to 1, with features one unit apart. It repeats after `period` units.
pub fn repeating(seed: u64, at: Vec2, period: i32) -> f32 {
    let (cell, within) = (at.floor().as_ivec2(), at - at.floor());
    let eased = within * within * (3.0 - 2.0 * within);
    let corner = |x, y| {
        hash(
            seed,
            (cell + IVec2::new(x, y)).rem_euclid(IVec2::splat(period)),
        )
    };
    let row = |y| corner(0, y).lerp(corner(1, y), eased.x);
    row(0).lerp(row(1), eased.y)
}

/// Three octaves of noise, from 0 to 1.
pub fn fractal(seed: u64, at: Vec2) -> f32 {
    let octave =
        |(scale, weight): (f32, f32)| weight * repeating(seed, at * scale + scale, 1 << 16);
    [(1.0, 0.58), (2.1, 0.29), (4.3, 0.13)]
        .map(octave)
        .iter()
        .sum()
}

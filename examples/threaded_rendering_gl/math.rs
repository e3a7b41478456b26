//! Noise, colours and curves for the generated meshes and textures.

use std::f32::consts::TAU;
use std::ops::Range;

use fastrand::Rng;
use glam::{IVec2, Vec2, Vec3};

/// 0 at `from` and 1 at `to`, with no kink at either. `from` may be the larger.
pub fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The linear colour of an sRGB code such as `0xff8000`.
pub fn rgb(code: u32) -> Vec3 {
    let [_, red, green, blue] = code
        .to_be_bytes()
        .map(|byte| (f32::from(byte) / 255.0).powf(2.2));
    Vec3::new(red, green, blue)
}

/// Two numbers from 0 to 1 that depend only on `cell`.
pub fn hash(cell: IVec2) -> Vec2 {
    let mut bits =
        (cell.x as u32).wrapping_mul(0x9e37_79b1) ^ (cell.y as u32).wrapping_mul(0x85eb_ca77);
    for _ in 0..2 {
        bits = (bits ^ (bits >> 15))
            .wrapping_add(0x1656_67b1)
            .wrapping_mul(0x2c1b_3c6d);
    }
    Vec2::new((bits >> 16) as f32, ((bits ^ (bits >> 13)) & 0xffff) as f32) / 65536.0
}

/// Smooth noise from -1 to 1 with features one unit apart, which repeats every `period` units.
pub fn tiling_noise(point: Vec2, period: i32) -> f32 {
    let cell = point.floor();
    let corner =
        |x, y| hash((cell.as_ivec2() + IVec2::new(x, y)).rem_euclid(IVec2::splat(period))).x;
    let [u, v] = (point - cell).to_array().map(|t| smoothstep(0.0, 1.0, t));
    let row = |y| corner(0, y) * (1.0 - u) + corner(1, y) * u;
    (row(0) * (1.0 - v) + row(1) * v) * 2.0 - 1.0
}

/// [`tiling_noise`] that never visibly repeats.
pub fn noise(point: Vec2) -> f32 {
    tiling_noise(point, 1 << 16)
}

/// The distances to the nearest and the second nearest of some scattered points, one in each unit
/// square. They repeat every `period` units.
pub fn cells(point: Vec2, period: i32) -> (f32, f32) {
    let (mut nearest, mut second) = (f32::MAX, f32::MAX);
    for index in 0..9 {
        let cell = point.floor().as_ivec2() + IVec2::new(index % 3 - 1, index / 3 - 1);
        let site = cell.as_vec2() + 0.12 + 0.76 * hash(cell.rem_euclid(IVec2::splat(period)));
        let distance = site.distance(point);
        second = second.min(distance.max(nearest));
        nearest = nearest.min(distance);
    }
    (nearest, second)
}

/// Random values for laying out a scene.
#[derive(Debug)]
pub struct Dice(Rng);

impl Dice {
    /// Each `purpose` and `index` has its own sequence, so that adding a school or a light
    /// leaves the others as they were.
    pub fn new(seed: u64, purpose: &str, index: usize) -> Self {
        let mix = |seed: u64, word: u64| Rng::with_seed(seed ^ word).u64(..);
        let words = purpose.bytes().map(u64::from).chain([index as u64]);
        Self(Rng::with_seed(words.fold(mix(seed, 0), mix)))
    }

    /// A number within `range`.
    pub fn within(&mut self, range: Range<f32>) -> f32 {
        range.start + (range.end - range.start) * self.0.f32()
    }

    /// An angle, in radians.
    pub fn angle(&mut self) -> f32 {
        self.within(0.0..TAU)
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.u32(..choices.len() as u32) as usize]
    }

    /// A level point within `radius` of the origin.
    pub fn in_disc(&mut self, radius: f32) -> Vec3 {
        level(self.angle()) * radius * self.0.f32().sqrt()
    }

    /// A unit vector.
    pub fn direction(&mut self) -> Vec3 {
        let y = self.within(-1.0..1.0);
        (level(self.angle()) * (1.0 - y * y).sqrt()).with_y(y)
    }
}

/// The level unit vector at `angle` radians from +X towards +Z.
pub fn level(angle: f32) -> Vec3 {
    Vec3::new(angle.cos(), 0.0, angle.sin())
}

//! The sea, and the tiles of each terrain above it.

use glam::{FloatExt, Vec2, Vec3, Vec4, vec2, vec3};

use super::canvas::Canvas;
use crate::noise::repeating;

/// The side of a tile, in texels and in units of the world.
pub const TILE: f32 = 32.0;

/// The sea, shallows, sand, meadow and forest floor. Each lies on the one before.
pub const TERRAINS: [Vec3; 5] = [
    vec3(0.13, 0.45, 0.68),
    vec3(0.27, 0.68, 0.78),
    vec3(0.91, 0.81, 0.58),
    vec3(0.52, 0.74, 0.34),
    vec3(0.33, 0.58, 0.3),
];

/// Ripples that join at the image's edges.
pub fn sea() -> Canvas {
    Canvas::from_fn([256, 256], |at| {
        let swell = repeating(1, at / vec2(32.0, 16.0), 8);
        let crest =
            (1.0 - 25.0 * (swell - 0.5).abs()).max(0.0) * repeating(2, at / 32.0, 8).powi(2);
        (TERRAINS[0] * (0.95 + 0.1 * swell) + 0.3 * crest).extend(1.0)
    })
}

/// A tile whose terrain covers some of its corners: a bit for each, row by row. Its edge depends only
/// on the two corners of each side, so it continues in the next tile.
pub fn tile(terrain: usize, corners: usize) -> Canvas {
    let corner = |index: usize| (corners >> index & 1) as f32;
    let cover = |at: Vec2| {
        let along = at / TILE;
        let row = |y: usize| corner(2 * y).lerp(corner(2 * y + 1), along.x);
        row(0).lerp(row(1), along.y) + 0.16 * (repeating(terrain as u64, at / 8.0, 4) - 0.5)
    };
    // Sand has a rim of foam, and grass a darker one.
    let (color, is_sand) = (TERRAINS[terrain], terrain == 2);
    let rim = match terrain {
        1 => color,
        2 => vec3(0.95, 0.98, 0.95),
        _ => color * 0.8,
    };
    Canvas::from_fn([TILE as u32; 2], |at| {
        let inside = (cover(at) - 0.42) * TILE;
        let grain = repeating(7, at / if is_sand { 1.0 } else { 2.0 }, 16) - 0.5;
        let grained = color * (1.0 + if terrain == 1 { 0.0 } else { 0.07 * grain });
        let softness = if terrain == 1 { 10.0 } else { 1.0 };
        let color = rim.lerp(grained, (inside - 2.5).clamp(0.0, 1.0));
        Vec4::from((color, 1.0)) * (inside / softness).clamp(0.0, 1.0)
    })
}

//! Textures made from a function, and the two that the water and the sand use.

use std::f32::consts::TAU;

use glam::{Vec2, Vec4};
use rayon::prelude::*;

use crate::math::{cells, hash, smoothstep, tiling_noise};

/// The side of a tiling texture, in texels.
pub const TILE: u32 = 256;

/// RGBA texels, bottom row first.
#[derive(Debug)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub texels: Vec<[u8; 4]>,
}

impl Image {
    /// Asks `colour` for each texel's centre, in the unit square.
    pub fn paint(width: u32, height: u32, colour: impl Fn(Vec2) -> Vec4 + Sync) -> Self {
        let size = Vec2::new(width as f32, height as f32);
        let texel = |index: u32| {
            let centre = Vec2::new((index % width) as f32, (index / width) as f32) + 0.5;
            colour(centre / size)
                .to_array()
                .map(|channel| (channel * 255.0 + 0.5) as u8)
        };
        Self {
            width,
            height,
            texels: (0..width * height).into_par_iter().map(texel).collect(),
        }
    }
}

/// A tile of the net of light that waves focus. Red is the net, and green a slow swell.
pub fn caustics() -> Image {
    Image::paint(TILE, TILE, |at| {
        let bend = |scale: i32| {
            let point = at * scale as f32;
            Vec2::new(
                tiling_noise(point, scale),
                tiling_noise(point + Vec2::new(3.4, 1.7), scale),
            )
        };
        let (nearest, second) = cells(at * 6.0 + bend(7) * 0.26 + bend(16) * 0.06, 6);
        let edge = second - nearest;
        // Light gathers along each crease, and most where creases meet.
        let net = (0.7 * (-edge * 13.0).exp() + 0.3 * (-edge * 3.5).exp()) * (0.35 + nearest);
        Vec4::new(net, 0.5 + 0.5 * bend(4).x, 0.0, 1.0)
    })
}

/// A tile of rippled sand. Red and green are its slope, blue its shade and alpha a mottle for rock.
pub fn sand() -> Image {
    let noise = |at: Vec2, scale: i32| tiling_noise(at * scale as f32, scale);
    let height = |at: Vec2| {
        let crest = (at.y * 9.0 + at.x * 2.0 + noise(at, 4) * 0.7 + noise(at, 9) * 0.2) * TAU;
        (crest + 0.5 * crest.cos()).sin() * (0.7 + 0.3 * noise(at + 0.5, 6))
    };
    Image::paint(TILE, TILE, |at| {
        let slope = |axis: Vec2| height(at + axis * 0.002) - height(at - axis * 0.002);
        let grain = hash((at * TILE as f32).as_ivec2());
        let shell = smoothstep(0.992, 1.0, grain.y);
        let shade = 0.72 + 0.05 * height(at) + 0.09 * grain.x + 0.05 * noise(at, 24) + 0.2 * shell;
        let mottle = 0.5 + 0.24 * noise(at, 8) + 0.16 * noise(at, 21) + 0.12 * noise(at, 56);
        Vec4::new(0.5 - slope(Vec2::X), 0.5 - slope(Vec2::Y), shade, mottle)
    })
}

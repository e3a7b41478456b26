//! The array texture: layer `n` shows the number `n`, on a colour of its own.

use command_buffer::gl::{Backend, Error, Format, Texture, TextureDesc};
use glam::{Vec2, Vec3, vec2};

use crate::common::Flags;

const SIDE: u32 = 64;

/// The seven strokes of a digit one unit wide and two high, clockwise from the top, then the bar.
const STROKES: [(Vec2, Vec2); 7] = [
    (vec2(0.0, 2.0), vec2(1.0, 2.0)),
    (vec2(1.0, 1.0), vec2(1.0, 2.0)),
    (vec2(1.0, 0.0), vec2(1.0, 1.0)),
    (vec2(0.0, 0.0), vec2(1.0, 0.0)),
    (vec2(0.0, 0.0), vec2(0.0, 1.0)),
    (vec2(0.0, 1.0), vec2(0.0, 2.0)),
    (vec2(0.0, 1.0), vec2(1.0, 1.0)),
];

/// For each digit, a bit for each of its strokes.
const DIGITS: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];
const ADVANCE: f32 = 1.7;
const HALF_STROKE: f32 = 0.2;

pub fn texture(backend: &mut Backend) -> Result<Texture, Error> {
    let texels: Vec<[u8; 4]> = (0..Flags::MAX_THREADS).flat_map(layer).collect();
    let desc = TextureDesc::array(Format::Srgb8Alpha8, SIDE, SIDE, Flags::MAX_THREADS as u32);
    backend.create_texture(desc.mipmaps().pixels(&texels))
}

fn layer(number: usize) -> impl Iterator<Item = [u8; 4]> {
    let digits = number.to_string().into_bytes();
    let text = vec2(ADVANCE * (digits.len() - 1) as f32 + 1.0, 2.0);
    let units_per_texel = (text.max_element() + 2.0) / SIDE as f32;
    // Steps of the golden angle keep neighbouring numbers far apart in hue.
    let hue = 0.6 + number as f32 * 2.4;
    let paper = Vec3::new(0.0, 2.1, 4.2).map(|phase| 0.58 + 0.36 * (hue - phase).cos());
    (0..SIDE * SIDE).map(move |index| {
        let texel = vec2((index % SIDE) as f32, (index / SIDE) as f32) + 0.5 - SIDE as f32 / 2.0;
        let distance = distance_to_text(&digits, texel * units_per_texel + text / 2.0);
        let ink = (0.5 + (HALF_STROKE - distance) / units_per_texel).clamp(0.0, 1.0);
        paper
            .lerp(Vec3::splat(0.08), ink)
            .extend(1.0)
            .to_array()
            .map(|channel| (channel * 255.0) as u8)
    })
}

fn distance_to_text(digits: &[u8], point: Vec2) -> f32 {
    let place = ((point.x + (ADVANCE - 1.0) / 2.0) / ADVANCE) as usize;
    let place = place.min(digits.len() - 1);
    let (point, lit) = (
        point - vec2(place as f32 * ADVANCE, 0.0),
        DIGITS[usize::from(digits[place] - b'0')],
    );
    let strokes = (0..).zip(STROKES).filter(|(bit, _)| lit >> bit & 1 == 1);
    strokes
        .map(|(_, (from, to))| point.distance(point.clamp(from, to)))
        .fold(f32::MAX, f32::min)
}

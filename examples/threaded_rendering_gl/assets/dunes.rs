//! The shape of the sand, on which all else stands.

use glam::Vec2;

use crate::math::{noise, smoothstep};

/// The height of the sand: dunes, in a shallow valley that runs away from the first camera.
pub fn height(place: Vec2) -> f32 {
    let hills = (noise(place / 21.0 + 7.3) + 0.7) * 2.4 * smoothstep(12.0, 45.0, place.length());
    let banks = smoothstep(3.0, 16.0, (place.x + place.y * 0.15).abs());
    hills + banks * 0.9 + noise(place / 6.5) * 0.55 + noise(place / 2.6 + 3.1) * 0.16 - 0.5
}

//! The part of the world that is on the screen.

use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, vec2};

use crate::art::TILE;
use crate::common::Size;
use crate::island::REACH;

/// The uniform block of `camera.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CameraBlock {
    center: Vec2,
    scale: Vec2,
}

pub struct Camera {
    pub center: Vec2,
    /// Pixels for each unit.
    pub zoom: f32,
    /// Whether it drifts over the island by itself.
    pub tours: bool,
    heading: f32,
    pixels: Vec2,
}

impl Camera {
    pub const ZOOMS: RangeInclusive<f32> = 0.1..=4.0;

    pub fn new(center: Vec2, zoom: f32) -> Self {
        Self {
            center,
            zoom,
            tours: true,
            heading: std::f32::consts::PI,
            pixels: Vec2::ONE,
        }
    }

    pub fn advance(&mut self, seconds: f32, size: Size) {
        self.pixels = vec2(size.width as f32, size.height as f32);
        if self.tours {
            self.heading += 0.04 * seconds;
            self.move_to(self.center + Vec2::from_angle(self.heading) * 40.0 * seconds);
        }
    }

    pub fn move_to(&mut self, center: Vec2) {
        let reach = REACH.as_vec2() * TILE;
        self.center = center.clamp(-reach, reach);
    }

    pub fn zoom_by(&mut self, factor: f32) {
        self.zoom = (self.zoom * factor).clamp(*Self::ZOOMS.start(), *Self::ZOOMS.end());
    }

    /// The top left and the bottom right of what it sees, widened by a margin.
    pub fn corners(&self, margin: f32) -> [Vec2; 2] {
        let half = 0.5 * self.pixels / self.zoom + margin;
        [self.center - half, self.center + half]
    }

    pub fn sees(&self, at: Vec2, margin: f32) -> bool {
        let [min, max] = self.corners(margin);
        at.clamp(min, max) == at
    }

    pub fn block(&self) -> CameraBlock {
        CameraBlock {
            center: self.center,
            scale: vec2(2.0, -2.0) * self.zoom / self.pixels,
        }
    }
}

//! Key frames, and where they put the nodes.

use glam::{Quat, Vec4};
use gltf::animation::Interpolation;

pub struct Animation {
    pub channels: Vec<Channel>,
}

/// Its number is its place in a node's `Transform::Split`.
#[derive(Clone, Copy, PartialEq)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
}

pub struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// Seconds, ascending. There is at least one.
    pub times: Vec<f32>,
    /// One for each time. A cubic spline has three: the slope before, the value, the slope after.
    pub values: Vec<Vec4>,
}

impl Animation {
    pub fn seconds(&self) -> f32 {
        let ends = self
            .channels
            .iter()
            .filter_map(|channel| channel.times.last());
        ends.copied().fold(0.0, f32::max)
    }
}

impl Channel {
    pub fn sample(&self, time: f32) -> Vec4 {
        let passed = self.times.partition_point(|&key| key <= time);
        let (from, to) = (passed.saturating_sub(1), passed.min(self.times.len() - 1));
        let span = self.times[to] - self.times[from];
        let t = if from == to {
            0.0
        } else {
            (time - self.times[from]) / span
        };
        let values = &self.values;
        match self.interpolation {
            Interpolation::Step => values[from],
            Interpolation::Linear if self.property == Property::Rotation => {
                rotation(values[from]).slerp(rotation(values[to]), t).into()
            }
            Interpolation::Linear => values[from].lerp(values[to], t),
            Interpolation::CubicSpline => {
                let (start, leaving) = (values[3 * from + 1], values[3 * from + 2]);
                let (arriving, end) = (values[3 * to], values[3 * to + 1]);
                let bend = (leaving * (1.0 - t) - arriving * t) * (span * t * (1.0 - t));
                start.lerp(end, t * t * (3.0 - 2.0 * t)) + bend
            }
        }
    }
}

/// Quantised and interpolated quaternions are not quite of unit length.
pub fn rotation(value: Vec4) -> Quat {
    Quat::from_vec4(value.normalize_or(Vec4::W))
}

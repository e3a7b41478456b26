//! The loop that a school swims around. A point ahead on it is the school's goal.

use glam::Vec3;

use super::surroundings::USUAL_ROAMING;
use crate::math::{Dice, level};

/// The first schools start in front of the first camera: a position, a bearing (0 is to the
/// right, and a quarter turn is towards the camera) and a loop's radius, negative to turn left.
const OPENING: [([f32; 3], f32, f32); 7] = [
    ([-8.6, 4.6, 5.4], 0.2, -8.0),
    ([6.6, 2.3, 4.8], 3.25, 7.0),
    ([9.2, 7.2, 2.2], 3.0, 9.0),
    ([-3.0, 2.6, -9.0], 0.1, -8.0),
    ([-0.5, 10.5, -7.0], 3.1, 8.0),
    ([-15.0, 10.5, -8.0], 0.2, -9.0),
    ([7.0, 5.6, -5.0], 3.0, 8.0),
];

/// The other schools have their loops within a disc behind those.
const RANGE_CENTRE: Vec3 = Vec3::new(0.0, 0.0, -12.0);

/// Open water around the first camera, where no other school starts.
const CLEARING: (Vec3, f32) = (Vec3::new(0.0, 5.0, 6.0), 28.0);

/// A level circle, with a rise and fall.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    centre: Vec3,
    /// Signed by the direction of travel.
    radius: f32,
    /// Where the school starts.
    pub start: Vec3,
    /// The way it faces there.
    pub heading: Vec3,
}

impl Route {
    /// The route of the school with this index.
    pub fn new(index: usize, dice: &mut Dice) -> Self {
        let (start, bearing, radius) = match OPENING.get(index) {
            Some(&(start, bearing, radius)) => (start.into(), bearing, radius),
            None => (
                open_water(dice),
                dice.angle(),
                dice.within(7.0..13.0) * dice.pick(&[-1.0, 1.0]),
            ),
        };
        let heading = level(bearing);
        Self {
            centre: start + heading.cross(Vec3::Y) * radius,
            radius,
            start,
            heading,
        }
    }

    /// The goal of a school that is at `position`.
    pub fn goal(&self, position: Vec3, roaming: f32) -> Vec3 {
        const LEAD: f32 = 0.9;
        let scale = roaming / USUAL_ROAMING;
        let centre = self.centre * Vec3::new(scale, 1.0, scale);
        let from_centre = position - centre;
        let angle = from_centre.z.atan2(from_centre.x) + LEAD.copysign(self.radius);
        let radius = self.radius.abs() * scale.sqrt() / LEAD.cos();
        centre + level(angle) * radius + Vec3::Y * (angle * 2.0 + self.radius).sin() * 1.2
    }
}

fn open_water(dice: &mut Dice) -> Vec3 {
    loop {
        let start = RANGE_CENTRE + dice.in_disc(USUAL_ROAMING) + Vec3::Y * dice.within(3.5..16.0);
        if start.distance(CLEARING.0) > CLEARING.1 {
            return start;
        }
    }
}

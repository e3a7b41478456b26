//! The camera: it orbits the middle of the reef or a school, and stays in the water.

use glam::Vec3;

use crate::assets::seabed::Floor;
use crate::common::OrbitCamera;
use crate::settings::{Args, ZOOM};
use crate::sim::SURFACE;

/// What the camera looks at when it follows no school.
const MIDDLE: Vec3 = Vec3::new(0.0, 4.6, 0.0);

/// An orbit camera with a subject.
#[derive(Debug)]
pub struct Diver {
    pub camera: OrbitCamera,
    /// In radians a second.
    spin: f32,
    has_subject: bool,
}

impl Diver {
    /// A camera where the flags put it.
    pub fn new(args: &Args) -> Self {
        let mut camera = OrbitCamera::new(
            MIDDLE,
            args.distance,
            args.yaw.to_radians(),
            args.pitch.to_radians(),
        );
        camera.zoom_range = ZOOM;
        Self {
            camera,
            spin: args.spin.to_radians(),
            has_subject: false,
        }
    }

    /// Glides towards `subject`, or jumps to it on the first frame.
    pub fn swim(&mut self, seconds: f32, subject: Option<Vec3>, floor: &Floor) {
        let camera = &mut self.camera;
        let share = if self.has_subject {
            1.0 - (-3.0 * seconds).exp()
        } else {
            1.0
        };
        self.has_subject = true;
        camera.target += (subject.unwrap_or(MIDDLE) - camera.target) * share;
        camera.orbit(self.spin * seconds, 0.0);

        let pitch_at = |height: f32| {
            ((height - camera.target.y) / camera.distance)
                .clamp(-0.99, 0.99)
                .asin()
        };
        let lowest = pitch_at(floor.height(camera.eye().into()) + 0.8);
        camera.pitch = camera.pitch.max(lowest).min(pitch_at(SURFACE - 2.0));
    }
}

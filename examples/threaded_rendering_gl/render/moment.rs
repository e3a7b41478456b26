//! What each part of the renderer is told about a frame.

use crate::common::OrbitCamera;
use crate::gl_app::Frame;
use crate::settings::Settings;

/// All that a frame is drawn from, but for the fish.
#[derive(Clone, Copy, Debug)]
pub struct Moment<'a> {
    pub settings: Settings,
    pub camera: &'a OrbitCamera,
    pub frame: Frame,
    pub seed: u64,
    /// Seconds of animation so far.
    pub time: f32,
}

//! The command that fills a target.

/// Fills the target's colour, its depth, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Clear {
    pub(super) color: Option<[f32; 4]>,
    pub(super) depth: Option<f32>,
}

impl Clear {
    /// Clears nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also fills the colour with red, green, blue and alpha, each from 0 to 1.
    pub fn color(self, rgba: [f32; 4]) -> Self {
        Self {
            color: Some(rgba),
            ..self
        }
    }

    /// Also fills the depth, which is held to 0 at the near plane and 1 at the far one.
    pub fn depth(self, depth: f32) -> Self {
        Self {
            depth: Some(depth.clamp(0.0, 1.0)),
            ..self
        }
    }
}

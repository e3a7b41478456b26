//! What a frame asks of a world.

use super::object::ViewMask;
use crate::frame::View;
use crate::key::{Layer, MaterialHandle, PassId};

/// One view of a [`World`](super::World): what it sees, and how it draws that.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct WorldView {
    pub(super) view: View,
    pub(super) layer: Layer,
    pub(super) mask: ViewMask,
    pass: Option<PassId>,
    eye: [f32; 3],
    distance_scale: f32,
}

impl WorldView {
    /// Draws all that `view` sees, in layer 0, each object with the material pass of its own handle.
    ///
    /// Levels of detail are chosen by the distance from `eye`. Give a shadow view the camera's eye,
    /// so that each object's shadow uses the same mesh as the object.
    pub fn new(view: View, eye: impl Into<[f32; 3]>) -> Self {
        Self {
            view,
            layer: Layer(0),
            mask: ViewMask::ALL,
            pass: None,
            eye: eye.into(),
            distance_scale: 1.0,
        }
    }

    /// Puts its draws in another layer of the view.
    pub fn layer(self, layer: Layer) -> Self {
        Self { layer, ..self }
    }

    /// Draws only the objects of these classes.
    pub fn mask(self, mask: ViewMask) -> Self {
        Self { mask, ..self }
    }

    /// Draws with this pass of each object's material. An object whose material lacks the pass
    /// causes an error in `end_frame`, so exclude it with a [`mask`](Self::mask).
    pub fn pass(self, pass: PassId) -> Self {
        let pass = Some(pass);
        Self { pass, ..self }
    }

    /// Multiplies distances before they choose a level of detail. Above 1 is coarser; below 1 suits a
    /// camera that zooms in.
    pub fn distance_scale(self, distance_scale: f32) -> Self {
        Self {
            distance_scale,
            ..self
        }
    }

    #[inline]
    pub(super) fn material(&self, own: MaterialHandle) -> MaterialHandle {
        self.pass.map_or(own, |pass| own.pass(pass))
    }

    /// The distance that chooses the level of detail at a point.
    #[inline]
    pub(super) fn distance(&self, point: [f32; 3]) -> f32 {
        let [x, y, z] = [0, 1, 2].map(|axis| point[axis] - self.eye[axis]);
        (x * x + y * y + z * z).sqrt() * self.distance_scale
    }
}

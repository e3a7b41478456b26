//! What an object is inserted with.

use core::ops::BitOr;

use super::levels::DetailLevels;
use crate::frame::Sphere;
use crate::key::MaterialHandle;

/// A bit for each of up to 32 classes of objects that you define, such as shadow casters. A view
/// draws the objects whose mask shares a bit with its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ViewMask(pub u32);

impl ViewMask {
    /// Every class. Objects and views start with it.
    pub const ALL: Self = Self(u32::MAX);

    #[inline]
    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Default for ViewMask {
    fn default() -> Self {
        Self::ALL
    }
}

impl BitOr for ViewMask {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// All that decides which draw an object is a part of.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Appearance {
    pub material: MaterialHandle,
    pub meshes: DetailLevels,
    pub mask: ViewMask,
}

/// Describes an object for [`World::insert`](super::World::insert).
#[derive(Clone, Debug)]
#[must_use]
pub struct Object<T> {
    pub(super) appearance: Appearance,
    pub(super) bounds: Sphere,
    pub(super) data: T,
    pub(super) is_visible: bool,
}

impl<T> Object<T> {
    /// A visible object for all views. `mesh` is a mesh or [`DetailLevels`], `bounds` enclose it in
    /// the space of the views' frusta, and `data` is its row of the world's table.
    #[inline]
    pub fn new(
        mesh: impl Into<DetailLevels>,
        material: MaterialHandle,
        bounds: Sphere,
        data: T,
    ) -> Self {
        Self {
            appearance: Appearance {
                material,
                meshes: mesh.into(),
                mask: ViewMask::ALL,
            },
            bounds,
            data,
            is_visible: true,
        }
    }

    /// Only views whose mask shares a bit with this one draw the object.
    pub fn mask(mut self, mask: ViewMask) -> Self {
        self.appearance.mask = mask;
        self
    }

    /// Whether any view draws it.
    pub fn visible(self, is_visible: bool) -> Self {
        Self { is_visible, ..self }
    }
}

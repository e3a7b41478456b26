//! The meshes of an object, by distance.

use alloc::{sync::Arc, vec::Vec};
use core::cmp::Ordering;

use crate::batch::MeshPart;

/// The meshes that an object is drawn with, by the distance from a view's eye to the centre of its
/// bounds. A single mesh converts to it.
///
/// Make it once for each model, and pass it by reference: its copies share their memory.
///
/// ```
/// # use command_buffer::{gl::*, world::DetailLevels};
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// # let [full, simple, flat] = [backend.create_mesh(MeshDesc::without_vertices(3))?; 3];
/// let tree = DetailLevels::new(full).then(40.0, simple).then(150.0, flat).until(900.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[must_use]
pub struct DetailLevels {
    nearest: OrderedMesh,
    /// Most objects have none, and this way take only a pointer's room for that.
    farther: Option<Arc<Vec<Level>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Level {
    /// None if nothing is drawn.
    mesh: Option<OrderedMesh>,
    /// The bits of the distance that it starts at.
    start: u32,
}

/// Meshes that share buffers sort next to each other, so that their draws can share a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct OrderedMesh(MeshPart);

impl Ord for OrderedMesh {
    fn cmp(&self, other: &Self) -> Ordering {
        let [ours, theirs] = [self.0, other.0].map(|MeshPart { handle, start, end }| {
            (handle.group(), handle.index(), start, end, handle.to_bits())
        });
        ours.cmp(&theirs)
    }
}

impl PartialOrd for OrderedMesh {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl DetailLevels {
    /// One mesh for all distances.
    pub fn new(mesh: impl Into<MeshPart>) -> Self {
        Self {
            nearest: OrderedMesh(mesh.into()),
            farther: None,
        }
    }

    /// Draws `mesh` from `distance` on. Distances must ascend.
    pub fn then(self, distance: f32, mesh: impl Into<MeshPart>) -> Self {
        self.with_level(distance, Some(OrderedMesh(mesh.into())))
    }

    /// Draws nothing from `distance` on.
    pub fn until(self, distance: f32) -> Self {
        self.with_level(distance, None)
    }

    fn with_level(mut self, distance: f32, mesh: Option<OrderedMesh>) -> Self {
        let start = distance.to_bits();
        Arc::make_mut(self.farther.get_or_insert_default()).push(Level { mesh, start });
        self
    }

    #[inline]
    fn farther(&self) -> &[Level] {
        self.farther.as_deref().map_or(&[], Vec::as_slice)
    }

    #[inline]
    fn starts(&self) -> impl Iterator<Item = f32> {
        (self.farther().iter()).map(|level| f32::from_bits(level.start))
    }

    pub(super) fn are_ordered(&self) -> bool {
        (self.starts())
            .try_fold(0.0, |before, start| (before < start).then_some(start))
            .is_some()
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        1 + self.farther().len()
    }

    /// The number of the level for a distance. That of NaN is the nearest.
    #[inline]
    pub(super) fn level_at(&self, distance: f32) -> usize {
        self.starts().filter(|&start| distance >= start).count()
    }

    /// The mesh of a level, if it has one.
    #[inline]
    pub(super) fn mesh(&self, level: usize) -> Option<MeshPart> {
        match level.checked_sub(1) {
            None => Some(self.nearest.0),
            Some(later) => self.farther()[later].mesh.map(|mesh| mesh.0),
        }
    }
}

impl<M: Into<MeshPart>> From<M> for DetailLevels {
    fn from(mesh: M) -> Self {
        Self::new(mesh)
    }
}

impl From<&DetailLevels> for DetailLevels {
    fn from(levels: &DetailLevels) -> Self {
        levels.clone()
    }
}

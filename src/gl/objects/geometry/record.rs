//! What is kept of each mesh.

use super::indices::Indices;
use super::items::Items;
use crate::backend::{MeshGroup, Place};
use crate::gl::driver::{GlBuffer, IndexWidth, MAX_BYTES, Topology};
use core::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BlockId(pub u32);

/// Names the blocks that are on their way to being one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FamilyId(pub u32);

/// No mesh is in it.
pub const NO_GROUP: MeshGroup = MeshGroup(u32::MAX);

pub struct MeshRecord {
    pub block: BlockId,
    pub topology: Topology,
    /// Whether it has no data of its own, and a count of 0 vertices.
    pub counts_nothing: bool,
    /// Where its vertices are, if not in the block.
    pub(in crate::gl) buffer: Option<Items>,
    pub indices: Option<Indices>,
    pub vertex_room: Range<u32>,
    pub index_room: Range<u32>,
    /// Its indices as they were given, for draws that the block's copy cannot serve. Made on demand.
    pub plain_indices: Option<GlBuffer>,
}

impl MeshRecord {
    /// There are no more blocks than handles, and no mode is above 7, so the number fits.
    pub fn group(&self) -> MeshGroup {
        let Topology { mode, restarts } = self.topology;
        debug_assert!(mode < 8);
        MeshGroup(self.block.0 << 4 | u32::from(restarts) << 3 | u32::from(mode))
    }

    pub fn rooms(&self) -> [Range<u32>; 2] {
        [self.vertex_room.clone(), self.index_room.clone()]
    }

    /// Stands for its [`group`](Self::group) in a key, which keeps only the lowest bits. So the
    /// topologies are spread out, and the first few families differ in each of them.
    pub fn sort_group(&self, family: FamilyId) -> u32 {
        let Topology { mode, restarts } = self.topology;
        family.0 + 9 * u32::from(mode) + 16 * u32::from(restarts)
    }

    /// Where it lies, if every part of it can be drawn without further checks. `bias` is None if its
    /// block holds no vertices.
    pub(super) fn place(&self, bias: Option<u32>) -> Option<Place> {
        let vertices = bias.map_or(MAX_BYTES, |_| self.vertex_room.len() as u32);
        let (elements, first, base_vertex) = match &self.indices {
            _ if self.buffer.is_some() => return None,
            Some(indices) if indices.reach() > vertices => return None,
            Some(indices) => (
                indices.len(),
                self.index_room.start,
                self.vertex_room.start - bias.unwrap_or(0),
            ),
            None => (vertices, self.vertex_room.start, 0),
        };
        // Parts that reach further get the full checks.
        let elements = elements.min(Place::MAX_ELEMENTS);
        Some(Place::new(first, elements, base_vertex as i32))
    }

    /// The width of [`plain_indices`](Self::plain_indices).
    pub fn plain_width(&self) -> IndexWidth {
        self.indices
            .as_ref()
            .map_or(IndexWidth::Short, Indices::width)
    }
}

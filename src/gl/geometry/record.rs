//! What is kept of each mesh: a full record, and a small one for the path that most draws take.

use super::indices::Indices;
use super::items::Items;
use crate::gl::Mesh;
use crate::gl::driver::{DrawArgs, GlBuffer, IndexWidth, MAX_BYTES, Topology};
use crate::gl::handle::Handle;
use crate::prefetch::Cache;
use core::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BlockId(pub u32);

/// Meshes of one group can share a multi-draw call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Group(u32);

impl Group {
    /// No mesh is in it.
    pub const NONE: Self = Self(u32::MAX);

    /// There are no more blocks than handles, so the number fits.
    fn new(block: BlockId, topology: Topology) -> Self {
        Self(block.0 << 9 | u32::from(topology.restarts) << 8 | u32::from(topology.mode))
    }
}

pub struct MeshRecord {
    pub block: BlockId,
    pub topology: Topology,
    /// Where its vertices are, if not in the block.
    pub(in crate::gl) buffer: Option<Items>,
    pub indices: Option<Indices>,
    pub vertex_room: Range<u32>,
    pub index_room: Range<u32>,
    /// Its indices as they were given, for draws that the block's copy cannot serve. Made on demand.
    pub plain_indices: Option<GlBuffer>,
}

impl MeshRecord {
    pub fn group(&self) -> Group {
        Group::new(self.block, self.topology)
    }

    /// The width of [`plain_indices`](Self::plain_indices).
    pub fn plain_width(&self) -> IndexWidth {
        self.indices
            .as_ref()
            .map_or(IndexWidth::Short, Indices::width)
    }
}

/// Where a mesh lies. Only a mesh of which every part can be drawn without further checks has one.
#[derive(Clone, Copy)]
#[repr(align(32))] // So that it lies in one cache line.
pub struct Place {
    handle: Handle,
    group: Group,
    elements: u32,
    first: u32,
    base_vertex: u32,
}

const _: () = assert!(size_of::<Option<Place>>() == 32);

impl Place {
    /// `bias` is None if the mesh's block holds no vertices.
    pub(super) fn of(handle: Handle, mesh: &MeshRecord, bias: Option<u32>) -> Option<Self> {
        let vertices = bias.map_or(MAX_BYTES, |_| mesh.vertex_room.len() as u32);
        let (elements, first, base_vertex) = match &mesh.indices {
            _ if mesh.buffer.is_some() => return None,
            Some(indices) if indices.reach() > vertices => return None,
            Some(indices) => (
                indices.len(),
                mesh.index_room.start,
                mesh.vertex_room.start - bias.unwrap_or(0),
            ),
            None => (vertices, mesh.vertex_room.start, 0),
        };
        Some(Self {
            handle,
            group: mesh.group(),
            elements,
            first,
            base_vertex,
        })
    }
}

/// The places of all meshes, by the index of their handles.
#[derive(Clone, Copy)]
pub struct Places<'a>(pub(super) &'a [Option<Place>]);

impl Places<'_> {
    /// The draw of `mesh`, with no instances yet, if it is in `group` and reads only its own data.
    #[inline(always)]
    pub fn locate(self, mesh: Mesh, group: Group) -> Option<DrawArgs> {
        let (place, Range { start, end }) =
            (self.0.get(mesh.handle.index())?.as_ref()?, mesh.elements());
        let fits = place.handle == mesh.handle
            && place.group == group
            && start < end
            && end <= place.elements;
        fits.then(|| DrawArgs {
            count: end - start,
            instances: 0,
            first: place.first + start,
            base_vertex: place.base_vertex,
            base_instance: 0,
        })
    }

    /// Starts fetching what [`locate`](Self::locate) will read.
    #[inline(always)]
    pub fn prefetch(self, mesh: Mesh) {
        Cache::L1.prefetch(self.0.as_ptr().wrapping_add(mesh.handle.index()).cast());
    }
}

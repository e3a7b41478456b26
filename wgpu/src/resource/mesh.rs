//! Meshes: ranges of the user's buffers.
//!
//! Descriptions come in and handles go out. Meshes with the same buffers are grouped, so that a draw
//! can tell from a small table whether it needs a state call. No buffer is read or written.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use command_buffer::backend::{BackendId, DrawArgs, Handle, MeshGroup, Place, PlaceTable, Places};
use wgpu::{BufferSlice, BufferUsages, IndexFormat};

use super::handle::{MeshHandle, Pool};
use crate::error::{Result, ensure};

/// The buffers of a mesh, and its place in them.
///
/// Meshes with the very same slices need no state call between them, and share multi-draw calls.
/// So put many in one pair of buffers, give each the whole of both, and tell them apart by their
/// ranges and [`base_vertex`](Self::base_vertex).
#[derive(Clone, Debug)]
#[must_use]
pub struct MeshDesc<'a> {
    vertices: Vec<BufferSlice<'a>>,
    indices: Option<(BufferSlice<'a>, IndexFormat)>,
    range: Range<u32>,
    base_vertex: i32,
}

impl<'a> MeshDesc<'a> {
    /// A range of vertices, as [`draw`](wgpu::RenderPass::draw) takes it.
    pub fn new(vertices: Range<u32>) -> Self {
        Self {
            vertices: Vec::new(),
            indices: None,
            range: vertices,
            base_vertex: 0,
        }
    }

    /// A range of indices, as [`draw_indexed`](wgpu::RenderPass::draw_indexed) takes it.
    pub fn indexed(buffer: BufferSlice<'a>, format: IndexFormat, indices: Range<u32>) -> Self {
        Self {
            indices: Some((buffer, format)),
            ..Self::new(indices)
        }
    }

    /// Appends a vertex buffer. A pipeline that reads fewer takes the first ones.
    pub fn vertex_buffer(mut self, buffer: BufferSlice<'a>) -> Self {
        self.vertices.push(buffer);
        self
    }

    /// What is added to each index.
    pub fn base_vertex(mut self, base_vertex: i32) -> Self {
        self.base_vertex = base_vertex;
        self
    }
}

/// A [`BufferSlice`] that keeps its buffer alive.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slice {
    buffer: wgpu::Buffer,
    offset: u64,
    pub size: u64,
}

impl Slice {
    fn new(slice: BufferSlice<'_>, usage: BufferUsages, alignment: u64) -> Result<Self> {
        let (buffer, offset) = (slice.buffer(), slice.offset());
        ensure!(
            buffer.usage().contains(usage),
            InvalidUse,
            "the buffer was made without {usage:?}"
        );
        ensure!(
            offset.is_multiple_of(alignment),
            Misaligned,
            "a slice for {usage:?} starts at a multiple of {alignment}, not at {offset}"
        );
        Ok(Self {
            buffer: buffer.clone(),
            offset,
            size: slice.size(),
        })
    }

    pub fn of_vertices(slice: BufferSlice<'_>) -> Result<Self> {
        Self::new(slice, BufferUsages::VERTEX, wgpu::VERTEX_ALIGNMENT)
    }

    pub fn raw(&self) -> BufferSlice<'_> {
        self.buffer.slice(self.offset..self.offset + self.size)
    }
}

/// The buffers of any number of meshes. No two are equal, so their addresses tell them apart.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Geometry {
    pub vertices: Vec<Slice>,
    pub indices: Option<(Slice, IndexFormat)>,
}

#[derive(Debug)]
pub(crate) struct MeshRecord {
    pub geometry: Arc<Geometry>,
    /// The same for all meshes of that geometry.
    pub group: MeshGroup,
    pub place: Place,
}

/// Where a mesh's indices end, or its vertices if it has none.
#[inline]
pub(crate) fn end_of(place: Place) -> u64 {
    u64::from(place.first + place.elements)
}

/// The place of a mesh, if it is in `group` and ends within `limit`.
#[inline(always)]
pub(crate) fn locate(
    places: Places<'_>,
    mesh: Handle,
    (group, limit): (MeshGroup, u64),
) -> Option<Place> {
    (places.get(mesh, group)).filter(|&place| end_of(place) <= limit)
}

/// A draw of a mesh, with no instances yet.
#[inline(always)]
pub(crate) fn draw_of(place: Place) -> DrawArgs {
    DrawArgs::new(place.first, place.elements, place.base_vertex)
}

#[derive(Debug)]
pub(crate) struct Meshes {
    table: Pool<MeshRecord>,
    places: PlaceTable,
    geometries: HashMap<Arc<Geometry>, MeshGroup>,
    /// The groups of geometries that have gone.
    vacant: Vec<MeshGroup>,
}

impl Meshes {
    pub fn new(backend: BackendId) -> Self {
        Self {
            table: Pool::new("mesh", backend),
            places: PlaceTable::new(backend),
            geometries: HashMap::new(),
            vacant: Vec::new(),
        }
    }

    #[inline]
    pub fn get(&self, mesh: MeshHandle) -> Result<&MeshRecord> {
        self.table.get(mesh.0)
    }

    #[inline]
    pub fn places(&self) -> Places<'_> {
        self.places.view()
    }

    pub fn insert(&mut self, desc: MeshDesc<'_>) -> Result<MeshHandle> {
        let Range { start, end } = desc.range;
        ensure!(
            start <= end,
            OutOfRange,
            "the range {start}..{end} is backwards"
        );
        ensure!(
            desc.indices.is_some() || desc.base_vertex == 0,
            InvalidUse,
            "a mesh without indices has no base vertex; move its range"
        );
        let indices = desc.indices.map(|(slice, format)| {
            let size = u64::from(format.byte_size());
            let len = slice.size() / size;
            ensure!(
                u64::from(end) <= len,
                OutOfRange,
                "indices {start}..{end} do not fit a buffer of {len}"
            );
            Ok((Slice::new(slice, BufferUsages::INDEX, size)?, format))
        });
        let vertices = desc.vertices.into_iter().map(Slice::of_vertices);
        let geometry = Geometry {
            vertices: vertices.collect::<Result<_>>()?,
            indices: indices.transpose()?,
        };
        self.table.check_room()?;
        let (geometry, group) = match self.geometries.get_key_value(&geometry) {
            Some((known, &group)) => (Arc::clone(known), group),
            None => {
                let next = MeshGroup(self.geometries.len() as u32);
                (geometry.into(), self.vacant.pop().unwrap_or(next))
            }
        };
        self.geometries.insert(Arc::clone(&geometry), group);
        let place = Place::new(start, end - start, desc.base_vertex);
        let handle = self.table.insert(MeshRecord {
            geometry,
            group,
            place,
        })?;
        self.places.insert(handle, group, place);
        Ok(MeshHandle(handle))
    }

    pub fn remove(&mut self, handle: Handle) -> Result {
        let geometry = self.table.remove(handle)?.geometry;
        self.places.remove(handle);
        // The map has one reference, and this is the other.
        if Arc::strong_count(&geometry) == 2 {
            self.vacant.extend(self.geometries.remove(&geometry));
        }
        Ok(())
    }
}

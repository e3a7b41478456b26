//! Meshes: ranges of the user's buffers.
//!
//! Descriptions come in and handles go out. Meshes with the same buffers are grouped, so that a draw
//! can tell from a small table whether it needs a state call. No buffer is read or written.

use std::collections::HashMap;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use command_buffer::backend::{BackendId, DrawArgs, Handle, MeshGroup, Place, PlaceTable, Places};
use wgpu::{Buffer, BufferSlice, BufferUsages, IndexFormat};

use super::handle::{MeshHandle, Pool};
use super::slice::Slice;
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

/// The buffers of any number of meshes. No two are equal, so their addresses tell them apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Geometry {
    pub vertices: Vec<Slice>,
    pub indices: Option<(Slice, IndexFormat)>,
    /// On a device that cannot add a base vertex, the vertex buffers are bound so many items further.
    pub base_vertex: i32,
}

/// The parts of a registered mesh, from [`Context::mesh`](crate::Context::mesh).
#[derive(Clone, Copy, Debug)]
pub struct MeshView<'a>(pub(crate) &'a MeshRecord);

impl<'a> MeshView<'a> {
    /// Its vertex buffers, in order.
    pub fn vertex_buffers(self) -> impl ExactSizeIterator<Item = BufferSlice<'a>> {
        self.0.geometry.vertices.iter().map(Slice::raw)
    }

    /// Its index buffer, if it has one.
    pub fn index_buffer(self) -> Option<(BufferSlice<'a>, IndexFormat)> {
        (self.0.geometry.indices.as_ref()).map(|(slice, format)| (slice.raw(), *format))
    }

    /// Its range of indices, or else of vertices.
    pub fn elements(self) -> Range<u32> {
        self.0.place.first..self.0.place.first + self.0.place.elements
    }

    /// What is added to each index.
    pub fn base_vertex(self) -> i32 {
        self.0.place.base_vertex + self.0.geometry.base_vertex
    }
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
    has_base_vertex: bool,
}

impl Meshes {
    pub fn new(backend: BackendId, has_base_vertex: bool) -> Self {
        Self {
            table: Pool::new("mesh", backend),
            places: PlaceTable::new(backend),
            geometries: HashMap::new(),
            vacant: Vec::new(),
            has_base_vertex,
        }
    }

    #[inline]
    pub fn get(&self, mesh: MeshHandle) -> Result<&MeshRecord> {
        self.table.get(mesh.0)
    }

    /// The table of meshes, for their labels.
    pub fn table(&self) -> &Pool<MeshRecord> {
        &self.table
    }

    pub fn set_label(&mut self, mesh: Handle, label: &str) -> Result {
        self.table.set_label(mesh, label)
    }

    #[inline]
    pub fn places(&self) -> Places<'_> {
        self.places.view()
    }

    pub fn insert(&mut self, desc: MeshDesc<'_>) -> Result<MeshHandle> {
        let (geometry, place) = self.check(desc)?;
        self.table.check_room()?;
        let record = self.new_record(geometry, place);
        let group = record.group;
        let handle = self.table.insert_in_group(record, group.0)?;
        self.places.insert(handle, group, place);
        Ok(MeshHandle(handle))
    }

    pub fn replace(&mut self, mesh: MeshHandle, desc: MeshDesc<'_>) -> Result {
        self.get(mesh)?;
        let (geometry, place) = self.check(desc)?;
        self.set(mesh.0, geometry, place)
    }

    /// Moves all meshes that have a slice of `old`, or none.
    pub fn replace_pool(&mut self, old: &Buffer, new: &Buffer) -> Result {
        let mut moved = Vec::new();
        for (handle, record) in self.table.iter_mut() {
            let (mut geometry, mut has_moved) = (Geometry::clone(&record.geometry), false);
            let vertices = geometry
                .vertices
                .iter_mut()
                .map(|slice| (slice, BufferUsages::VERTEX));
            let indices = geometry
                .indices
                .iter_mut()
                .map(|(slice, _)| (slice, BufferUsages::INDEX));
            for (slice, usage) in vertices.chain(indices) {
                if let Some(place) = slice.moved(old, new) {
                    (*slice, has_moved) = (Slice::new(place, usage, 1)?, true);
                }
            }
            moved.extend(has_moved.then_some((handle, geometry, record.place)));
        }
        (moved.into_iter())
            .try_for_each(|(handle, geometry, place)| self.set(handle, geometry, place))
    }

    fn set(&mut self, handle: Handle, geometry: Geometry, place: Place) -> Result {
        let new = self.new_record(geometry, place);
        self.places.insert(handle, new.group, place);
        let old = mem::replace(self.table.get_mut(handle)?, new);
        self.release(old);
        Ok(())
    }

    fn check(&self, desc: MeshDesc<'_>) -> Result<(Geometry, Place)> {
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
            base_vertex: if self.has_base_vertex {
                0
            } else {
                desc.base_vertex
            },
        };
        let place = Place::new(start, end - start, desc.base_vertex - geometry.base_vertex);
        Ok((geometry, place))
    }

    fn new_record(&mut self, geometry: Geometry, place: Place) -> MeshRecord {
        let (geometry, group) = match self.geometries.get_key_value(&geometry) {
            Some((known, &group)) => (Arc::clone(known), group),
            None => {
                let next = MeshGroup(self.geometries.len() as u32);
                (geometry.into(), self.vacant.pop().unwrap_or(next))
            }
        };
        self.geometries.insert(Arc::clone(&geometry), group);
        MeshRecord {
            geometry,
            group,
            place,
        }
    }

    pub fn remove(&mut self, handle: Handle) -> Result {
        let record = self.table.remove(handle)?;
        self.places.remove(handle);
        self.release(record);
        Ok(())
    }

    fn release(&mut self, record: MeshRecord) {
        // The map has one reference, and this is the other.
        if Arc::strong_count(&record.geometry) == 2 {
            self.vacant.extend(self.geometries.remove(&record.geometry));
        }
    }
}

//! Where each mesh lies, in a table so small that most draws find it in the cache.

use alloc::vec::Vec;
use core::ops::Range;

use super::{BackendId, Handle, HandleFormat};
use crate::prefetch::Cache;

const ELEMENT_BITS: u32 = 24;
const GROUP_BITS: u32 = 16;
/// A smaller table is soon in the cache anyway, and a larger one does not stay there.
const WARMED_BYTES: Range<usize> = 16 << 10..1 << 20;

/// Where a mesh lies in buffers that it shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Its first index, or its first vertex if it has no indices.
    pub first: u32,
    /// How many indices, or else vertices, it has.
    pub elements: u32,
    /// What is added to each index.
    pub base_vertex: i32,
}

impl Place {
    /// A [`PlaceTable`] keeps no place of more elements.
    pub const MAX_ELEMENTS: u32 = (1 << ELEMENT_BITS) - 1;

    /// From its fields.
    #[inline]
    pub fn new(first: u32, elements: u32, base_vertex: i32) -> Self {
        Self {
            first,
            elements,
            base_vertex,
        }
    }
}

/// A number that a backend gives to all meshes that can share a multi-draw call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeshGroup(pub u32);

#[derive(Clone, Copy, Debug)]
#[repr(align(16))] // So that it lies in one cache line.
struct Row {
    /// The [`stamp`], above the number of elements.
    bits: u64,
    first: u32,
    base_vertex: i32,
}

const _: () = assert!(size_of::<Row>() == 16);

impl Row {
    const VACANT: Self = Self {
        bits: 0,
        first: 0,
        base_vertex: 0,
    };

    fn new(stamp: u64, place: Place) -> Option<Self> {
        let stamp = stamp.checked_mul(1 << ELEMENT_BITS)?;
        (place.elements <= Place::MAX_ELEMENTS).then_some(Self {
            bits: stamp | u64::from(place.elements),
            first: place.first,
            base_vertex: place.base_vertex,
        })
    }
}

/// The generation of a mesh above its group, so that one comparison checks both. No vacant row has
/// it, and it is too large for any row if the backend is not that of `ours` or the group is too high.
#[inline(always)]
fn stamp(mesh: Handle, group: MeshGroup, ours: Handle) -> u64 {
    let group = u16::try_from(u64::from(group.0) + 1).map_or(1 << 63, u64::from);
    (mesh.above_index() << GROUP_BITS) ^ (ours.above_index() << GROUP_BITS | group)
}

/// The [`Place`] of each mesh, in 16 bytes, beside a [`HandleTable`](super::HandleTable) of their
/// full records. It is a short cut: a mesh that it does not find needs the backend's full checks.
/// It finds none of a group above 65,534.
///
/// ```
/// use command_buffer::backend::{BackendId, HandleTable, MeshGroup, Place, PlaceTable};
///
/// let backend = BackendId::next();
/// let (mut meshes, mut places) = (HandleTable::<&str>::new("mesh", backend), PlaceTable::new(backend));
/// let cube = meshes.insert("cube")?;
/// places.insert(cube, MeshGroup(0), Place::new(120, 36, 48));
///
/// assert_eq!(places.view().get(cube, MeshGroup(0)), Some(Place::new(120, 36, 48)));
/// assert_eq!(places.view().get(cube, MeshGroup(1)), None);
/// # Ok::<(), command_buffer::backend::TableError>(())
/// ```
#[derive(Debug)]
pub struct PlaceTable {
    /// By the index of a handle.
    rows: Vec<Row>,
    /// A handle of the backend, of generation 0.
    ours: Handle,
}

impl PlaceTable {
    /// An empty table for the handles of `backend`.
    pub fn new(backend: BackendId) -> Self {
        Self {
            rows: Vec::new(),
            ours: Handle::new(backend, 0, 0),
        }
    }

    /// Notes the place of a mesh, instead of any that its slot had.
    pub fn insert(&mut self, mesh: Handle, group: MeshGroup, place: Place) {
        let len = self.rows.len().max(mesh.index() + 1);
        self.rows.resize(len, Row::VACANT);
        self.rows[mesh.index()] =
            Row::new(stamp(mesh, group, self.ours), place).unwrap_or(Row::VACANT);
    }

    /// Forgets the place in a mesh's slot.
    pub fn remove(&mut self, mesh: Handle) {
        if let Some(row) = self.rows.get_mut(mesh.index()) {
            *row = Row::VACANT;
        }
    }

    /// The table as a value that a loop can keep in registers.
    #[inline(always)]
    pub fn view(&self) -> Places<'_> {
        Places {
            rows: &self.rows,
            ours: self.ours,
        }
    }
}

/// A borrowed [`PlaceTable`].
#[derive(Clone, Copy, Debug)]
pub struct Places<'a> {
    rows: &'a [Row],
    ours: Handle,
}

impl Places<'_> {
    /// The place of `mesh`, if the handle is good and the mesh is in `group`.
    #[inline(always)]
    pub fn get(self, mesh: Handle, group: MeshGroup) -> Option<Place> {
        let row = self.rows.get(mesh.index())?;
        let is_good = row.bits >> ELEMENT_BITS == stamp(mesh, group, self.ours);
        let elements = row.bits as u32 & Place::MAX_ELEMENTS;
        is_good.then(|| Place::new(row.first, elements, row.base_vertex))
    }

    /// Starts fetching what [`get`](Self::get) will read.
    #[inline(always)]
    pub fn prefetch(self, mesh: Handle) {
        Cache::L1.prefetch(self.rows.as_ptr().wrapping_add(mesh.index()).cast());
    }

    /// Fetches the whole table if so many `draws` may read most of it. A line costs a fraction
    /// in order of what it does at random.
    pub fn expect(self, draws: usize) {
        let bytes = size_of_val(self.rows);
        if draws >= self.rows.len() / 2 && WARMED_BYTES.contains(&bytes) {
            Cache::L2.prefetch_lines(self.rows.as_ptr().cast(), bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_no_stale_foreign_or_removed_mesh() {
        let (ours, theirs) = (BackendId::next(), BackendId::next());
        let (mesh, place) = (
            Handle::new(ours, Handle::LAST_GENERATION, 3),
            Place::new(1, 2, -3),
        );
        let mut table = PlaceTable::new(ours);
        table.insert(mesh, MeshGroup(0), place);
        let find = |table: &PlaceTable, mesh| table.view().get(mesh, MeshGroup(0));
        assert_eq!(find(&table, mesh), Some(place));
        for other in [
            Handle::new(ours, 0, 3),
            Handle::new(theirs, Handle::LAST_GENERATION, 3),
            Handle::new(theirs, 0, 3),
            Handle::new(ours, 0, 0),
            Handle::new(ours, 0, 4),
        ] {
            assert_eq!(find(&table, other), None, "{other:?}");
        }
        table.remove(mesh);
        assert_eq!(find(&table, mesh), None);
        // All of a vacant row is zeros, as a group that wrapped would be.
        for group in [65_535, u32::MAX].map(MeshGroup) {
            assert_eq!(table.view().get(Handle::new(ours, 0, 3), group), None);
        }
    }

    #[test]
    fn a_place_that_does_not_fit_is_not_cut_short() {
        let backend = BackendId::next();
        let (mesh, mut table) = (Handle::new(backend, 0, 0), PlaceTable::new(backend));
        let most = Place::MAX_ELEMENTS;
        for (group, elements, fits) in [
            (65_534, most, true),
            (65_535, 1, false),
            (65_536, 1, false),
            (u32::MAX, 1, false),
            (0, most + 1, false),
        ] {
            let place = Place::new(u32::MAX, elements, i32::MIN);
            table.insert(mesh, MeshGroup(group), place);
            assert_eq!(
                table.view().get(mesh, MeshGroup(group)),
                fits.then_some(place)
            );
            assert_eq!(table.view().get(mesh, MeshGroup(0)), None);
        }
    }
}

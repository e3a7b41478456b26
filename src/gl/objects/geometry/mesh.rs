//! The handle of a mesh.

use crate::backend::{MeshGroup, Places};
use crate::batch::{DrawArgs, MeshPart};
use crate::gl::handle::Handle;
use core::fmt;
use core::ops::Range;

/// A handle to a mesh, or to a part of one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mesh(pub(in crate::gl) MeshPart);

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let MeshPart { handle, start, end } = self.0;
        write!(
            f,
            "Mesh {{ handle: {handle:?}, start: {start}, end: {end} }}"
        )
    }
}

impl From<Mesh> for MeshPart {
    #[inline(always)]
    fn from(mesh: Mesh) -> Self {
        mesh.0
    }
}

impl Mesh {
    #[inline(always)]
    pub(in crate::gl) const fn handle(self) -> Handle {
        self.0.handle
    }

    /// The same mesh. Were it copied as a block, the compiler would build a command with it on the
    /// stack, instance and all, and copy that again.
    #[inline(always)]
    pub(in crate::gl) const fn in_registers(self) -> Self {
        let bits = self.0.range_bits();
        self.part(bits as u32..(bits >> u32::BITS) as u32)
    }

    /// Some of the whole mesh's indices, or of its vertices if it has no indices.
    #[must_use]
    pub const fn part(self, elements: Range<u32>) -> Self {
        Self(MeshPart::new(self.handle(), elements))
    }

    /// The indices, or else vertices, that this handle draws.
    #[inline]
    pub const fn elements(self) -> Range<u32> {
        self.0.elements()
    }

    /// Its draw, with no instances yet, if it is in `group` and reads only its own data.
    #[inline(always)]
    pub(in crate::gl) fn locate(self, places: Places<'_>, group: MeshGroup) -> Option<DrawArgs> {
        let MeshPart { handle, start, end } = self.0;
        let place = places.get(handle, group)?;
        (start < end && end <= place.elements)
            .then(|| DrawArgs::new(place.first + start, end - start, place.base_vertex))
    }
}

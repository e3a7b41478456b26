//! The handle of a mesh.

use crate::backend::{MeshGroup, Places};
use crate::gl::driver::DrawArgs;
use crate::gl::handle::Handle;
use core::hash::{Hash, Hasher};
use core::ops::Range;

/// A handle to a mesh, or to a part of one.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Mesh {
    pub(in crate::gl) handle: Handle,
    pub(in crate::gl) start: u32,
    pub(in crate::gl) end: u32,
}

impl PartialEq for Mesh {
    // With one branch at most, since no CPU can guess where a run of one mesh ends.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.handle == other.handle) & (self.range_bits() == other.range_bits())
    }
}

impl Hash for Mesh {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.handle, self.start, self.end).hash(state);
    }
}

impl Mesh {
    #[inline(always)]
    const fn range_bits(self) -> u64 {
        (self.end as u64) << u32::BITS | self.start as u64
    }

    /// The same mesh. Were it copied as a block, the compiler would build a command with it on the
    /// stack, instance and all, and copy that again.
    #[inline(always)]
    pub(in crate::gl) const fn in_registers(self) -> Self {
        let bits = self.range_bits();
        self.part(bits as u32..(bits >> u32::BITS) as u32)
    }

    /// Some of the whole mesh's indices, or of its vertices if it has no indices.
    #[must_use]
    pub const fn part(self, elements: Range<u32>) -> Self {
        Self {
            start: elements.start,
            end: elements.end,
            ..self
        }
    }

    /// The indices, or else vertices, that this handle draws.
    #[inline]
    pub const fn elements(self) -> Range<u32> {
        self.start..self.end
    }

    /// Its draw, with no instances yet, if it is in `group` and reads only its own data.
    #[inline(always)]
    pub(in crate::gl) fn locate(self, places: Places<'_>, group: MeshGroup) -> Option<DrawArgs> {
        let Self { handle, start, end } = self;
        let place = places.get(handle, group)?;
        (start < end && end <= place.elements).then(|| DrawArgs {
            count: end - start,
            instances: 0,
            first: place.first + start,
            base_vertex: place.base_vertex as u32,
            base_instance: 0,
        })
    }
}

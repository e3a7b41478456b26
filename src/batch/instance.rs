//! What batching needs to know of a command that draws one object.

use core::hash::{Hash, Hasher};
use core::ops::Range;

use crate::backend::Handle;

/// A mesh, or a range of its elements. Neighbouring objects with equal parts are one batch.
#[derive(Clone, Copy, Debug, Eq)]
pub struct MeshPart {
    pub(crate) handle: Handle,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl MeshPart {
    /// Some of a mesh's indices, or of its vertices if it has no indices. A backend that draws only
    /// whole meshes can give them all the same range.
    #[inline(always)]
    pub const fn new(handle: Handle, Range { start, end }: Range<u32>) -> Self {
        Self { handle, start, end }
    }

    /// The mesh.
    #[inline(always)]
    pub const fn handle(self) -> Handle {
        self.handle
    }

    /// The range that it was made with.
    #[inline(always)]
    pub const fn elements(self) -> Range<u32> {
        self.start..self.end
    }

    #[inline(always)]
    pub(crate) const fn range_bits(self) -> u64 {
        (self.end as u64) << u32::BITS | self.start as u64
    }
}

impl PartialEq for MeshPart {
    // This compiles to one branch at most, since a CPU cannot predict where a batch ends.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.handle == other.handle) & (self.range_bits() == other.range_bits())
    }
}

impl Hash for MeshPart {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.handle, self.start, self.end).hash(state);
    }
}

/// One object, as [`Command::INSTANCE`](crate::Command::INSTANCE) describes it.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a> {
    pub(crate) mesh: MeshPart,
    pub(crate) bytes: &'a [u8],
}

impl<'a> Instance<'a> {
    /// An object that draws `mesh`, with `bytes` as its item of the instance data.
    #[inline(always)]
    pub const fn new(mesh: MeshPart, bytes: &'a [u8]) -> Self {
        Self { mesh, bytes }
    }
}

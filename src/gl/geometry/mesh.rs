//! The handle of a mesh.

use crate::gl::handle::Handle;
use core::ops::Range;

/// A handle to a mesh, or to a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mesh {
    pub(in crate::gl) handle: Handle,
    pub(in crate::gl) start: u32,
    pub(in crate::gl) end: u32,
}

impl Mesh {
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
}

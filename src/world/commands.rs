//! The commands that a world records. Each backend says how they run.

use super::changes::Version;
use super::records::ObjectIndex;
use crate::backend::Handle;
use crate::batch::MeshPart;

/// Brings a world's table up to the frame that recorded this. It comes before the draws of each
/// view, and has nothing to do after the first.
#[derive(Clone, Copy, Debug)]
pub struct UploadRows {
    pub(crate) table: Handle,
    pub(crate) version: Version,
}

/// Draws opaque objects of one material. [`ObjectBatch`]es and their [`ObjectIndex`]es trail it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DrawObjects;

/// The objects of a [`DrawObjects`] that share a mesh. Their indices follow those of the batch before.
#[derive(Clone, Copy, Debug)]
pub struct ObjectBatch {
    pub(crate) mesh: MeshPart,
    pub(crate) len: u32,
}

/// Draws one object that needs a key of its own, such as a translucent one.
#[derive(Clone, Copy, Debug)]
pub struct DrawObject {
    pub(crate) mesh: MeshPart,
    pub(crate) index: ObjectIndex,
}

/// What the crate `command-buffer-wgpu` reads of the commands. It is no part of the stable API.
#[doc(hidden)]
impl UploadRows {
    pub fn __parts(self) -> (Handle, Version) {
        (self.table, self.version)
    }
}

#[doc(hidden)]
impl ObjectBatch {
    #[inline(always)]
    pub fn __parts(self) -> (MeshPart, u32) {
        (self.mesh, self.len)
    }
}

#[doc(hidden)]
impl DrawObject {
    #[inline(always)]
    pub fn __parts(&self) -> (MeshPart, &ObjectIndex) {
        (self.mesh, &self.index)
    }
}

//! The `Copy` names of registered objects.
//!
//! Each kind of object has a type of its own around a table's handle. Nothing here reads a table.

use command_buffer::MeshId;
use command_buffer::backend::{Handle, HandleTable, MeshPart};

use crate::error::Error;

/// The objects of one kind, by their handles.
pub(crate) type Pool<T> = HandleTable<T, Error>;

/// A registered bind group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BindGroupHandle(pub(crate) Handle);

/// A registered buffer, for [`Draw::instances`](crate::Draw::instances), a
/// [`DrawIndirect`](crate::DrawIndirect) or a [world](crate::Backend::create_world).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BufferHandle(pub(crate) Handle);

/// A registered render bundle, for [`ExecuteBundle`](crate::ExecuteBundle).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BundleHandle(pub(crate) Handle);

/// A registered render pipeline, for a [`Material`](crate::Material).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PipelineHandle(pub(crate) Handle);

/// A registered mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MeshHandle(pub(crate) Handle);

impl MeshHandle {
    /// A small number for a sort key, which brings the draws of this mesh together.
    #[inline]
    pub fn id(self) -> MeshId {
        MeshId(self.0.index() as u32)
    }

    /// What batches compare. This backend draws only whole meshes, so all have the same range.
    #[inline(always)]
    pub(crate) fn whole(self) -> MeshPart {
        MeshPart::new(self.0, 0..0)
    }
}

impl From<MeshHandle> for MeshPart {
    #[inline(always)]
    fn from(mesh: MeshHandle) -> Self {
        mesh.whole()
    }
}

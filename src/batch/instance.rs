//! What batching needs to know of a command that draws one object.

use alloc::vec::Vec;
use core::any::TypeId;
use core::hash::{Hash, Hasher};
use core::ops::Range;

use crate::backend::Handle;
use crate::vertex::Layout;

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
    /// A backend that takes the layout from its pipeline has none.
    pub(crate) instance_type: Option<InstanceType>,
}

impl<'a> Instance<'a> {
    /// An object that draws `mesh`, with `bytes` as its item of the instance data.
    #[inline(always)]
    pub const fn new(mesh: MeshPart, bytes: &'a [u8]) -> Self {
        Self {
            mesh,
            bytes,
            instance_type: None,
        }
    }

    #[inline(always)]
    pub(crate) const fn of_type(mut self, instance_type: InstanceType) -> Self {
        self.instance_type = Some(instance_type);
        self
    }
}

/// The Rust type of instance data, and how a shader reads it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InstanceType {
    pub id: TypeId,
    pub layout: &'static Layout,
}

impl PartialEq for InstanceType {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// Where the instances of neighbouring objects are gathered, with no backend at hand.
pub(crate) struct InstanceSink<'a> {
    /// Only objects of this type are taken, and at most `most` of them.
    pub instance_type: InstanceType,
    pub most: usize,
    /// Their instances are appended here.
    pub bytes: &'a mut Vec<u8>,
    /// This is filled anew with each batch's mesh, and the position of its first object.
    pub batches: &'a mut Vec<(MeshPart, u32)>,
}

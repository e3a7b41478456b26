//! The handle that names a material.

use core::marker::PhantomData;

use super::slots::{Handle, handle_traits};
use crate::{MaterialId, PassId};

/// Names a material that a [`Backend`](super::Backend) holds, and the pass of it whose shader has
/// type `T`.
pub struct Material<T> {
    pub(super) handle: Handle,
    pub(super) pass: PassId,
    /// Invariant, since a subtype of `T` has another `TypeId`.
    pub(super) shader: PhantomData<fn(T) -> T>,
}

handle_traits!(Material: handle, pass);

impl<T> Material<T> {
    /// What goes into the keys of the material's draws. Ids count up from 0, and that of a deleted
    /// material is given out again.
    pub fn id(self) -> MaterialId {
        MaterialId(self.handle.index)
    }
}

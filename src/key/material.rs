//! A material, with all that a key needs to know of it.

use super::{MaterialId, MaterialPass};

/// One pass of a material, with its program and whether it blends, so that any thread can make a
/// draw's key from it. A backend gives it out, as the GL backend's `add_material` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MaterialHandle {
    pub(super) name: MaterialPass,
    pub(super) program: u32,
    pub(super) is_translucent: bool,
}

impl MaterialHandle {
    /// For a backend to call. `program` is a small number that materials with the same shaders
    /// share, such as the index of the program's handle.
    pub const fn new(name: MaterialPass, program: u32, is_translucent: bool) -> Self {
        Self {
            name,
            program,
            is_translucent,
        }
    }

    /// The material's number, for other keys and for calls that change or delete it.
    #[inline]
    pub const fn id(self) -> MaterialId {
        self.name.material
    }

    /// Whether its draws sort after the opaque ones, and back to front.
    #[inline]
    pub const fn is_translucent(self) -> bool {
        self.is_translucent
    }
}

impl From<MaterialHandle> for MaterialId {
    #[inline]
    fn from(handle: MaterialHandle) -> Self {
        handle.id()
    }
}

impl From<MaterialHandle> for MaterialPass {
    #[inline]
    fn from(handle: MaterialHandle) -> Self {
        handle.name
    }
}

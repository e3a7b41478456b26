//! A material, with all that a key needs to know of it.

use super::{MaterialId, MaterialPass, PassId};

/// As many passes as [`ObjectKey`](super::ObjectKey) can name.
const KNOWN_PASSES: usize = 4;

/// A handle to one pass of a material, from a backend's `add_material`. It records the pass's
/// program and whether it blends, so any thread can build a draw's key from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MaterialHandle {
    pub(super) name: MaterialPass,
    /// Tells apart the materials that have had its number.
    generation: u32,
    pub(super) traits: PassTraits,
    passes: [Option<PassTraits>; KNOWN_PASSES],
}

/// What decides where the draws of a pass sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[doc(hidden)]
pub struct PassTraits {
    /// The lowest bits of a number that passes with the same shaders share.
    pub program: u8,
    pub order: DrawOrder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[doc(hidden)]
pub enum DrawOrder {
    Opaque,
    /// The depth test alone does not decide what is seen, or more passes follow for each object.
    OpaqueInKeyOrder,
    Translucent,
}

impl MaterialHandle {
    /// For a backend to call. `program` is a small number that materials with the same shaders
    /// share, such as the index of the program's handle.
    pub const fn new(name: MaterialPass, program: u32, is_translucent: bool) -> Self {
        let order = match is_translucent {
            true => DrawOrder::Translucent,
            false => DrawOrder::Opaque,
        };
        Self {
            name,
            generation: 0,
            traits: PassTraits {
                program: program as u8,
                order,
            },
            passes: [None; KNOWN_PASSES],
        }
    }

    /// None if there is no such pass. `traits` is asked for that pass, and for the first few.
    #[doc(hidden)]
    pub fn of_passes(
        (name, generation): (MaterialPass, u32),
        mut traits: impl FnMut(usize) -> Option<PassTraits>,
    ) -> Option<Self> {
        Some(Self {
            name,
            generation,
            traits: traits(name.pass.0 as usize)?,
            passes: core::array::from_fn(traits),
        })
    }

    /// The handle of another of the material's passes, such as the one for a shadow map.
    ///
    /// A handle records how to sort the first four passes that its material had when the handle was
    /// created. Any other pass sorts like this one. Drawing with a pass that the material lacks is
    /// an error, which `end_frame` reports.
    #[inline]
    #[must_use]
    pub fn pass(self, pass: PassId) -> Self {
        let known = self.passes.get(pass.0 as usize).copied().flatten();
        Self {
            name: MaterialPass { pass, ..self.name },
            traits: known.unwrap_or(self.traits),
            ..self
        }
    }

    #[doc(hidden)]
    pub fn generation(self) -> u32 {
        self.generation
    }

    /// Whether a batch of its draws could give another picture than the same draws one by one.
    #[cfg(feature = "world")]
    #[inline]
    pub(crate) fn needs_key_for_each_draw(self) -> bool {
        self.traits.order != DrawOrder::Opaque
    }

    /// The material's number, for other keys and for calls that change or delete it.
    #[inline]
    pub const fn id(self) -> MaterialId {
        self.name.material
    }

    /// Whether its draws sort after the opaque ones, and back to front.
    #[inline]
    pub const fn is_translucent(self) -> bool {
        matches!(self.traits.order, DrawOrder::Translucent)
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

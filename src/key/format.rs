//! What error messages and validation need to know of a type of key.

use core::fmt;

/// Describes the keys of one type, for code that has only their bits.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
#[cfg_attr(not(feature = "world"), allow(dead_code))]
pub struct KeyFormat {
    /// Writes a key's fields. None for keys that have none.
    pub(crate) describe: Option<fn(u64, &mut fmt::Formatter<'_>) -> fmt::Result>,
    /// The bits that the sort ignores.
    pub(crate) unsorted_mask: u64,
    /// Gives none unless the key is that of an opaque draw.
    pub(crate) opaque: fn(u64) -> Option<OpaqueKey>,
}

/// The leading bits of an opaque draw's key, by which validation groups draws.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "world"), allow(dead_code))]
pub(crate) struct OpaqueKey {
    /// The view and the layer.
    pub(crate) layer: u64,
    /// All that sorts before the `MeshId`, if the key has one.
    pub(crate) before_mesh: Option<u64>,
}

impl KeyFormat {
    /// For keys that are plain numbers.
    pub const NUMBER: Self = Self {
        describe: None,
        unsorted_mask: 0,
        opaque: |_| None,
    };

    pub(super) const fn with_opaque(self, opaque: fn(u64) -> Option<OpaqueKey>) -> Self {
        Self { opaque, ..self }
    }
}

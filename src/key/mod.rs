//! Keys: the numbers that put commands in order.
//!
//! Commands run in ascending order of their keys. [`Recorder::draw`](crate::Recorder::draw) makes
//! an [`ObjectKey`] or a [`PainterKey`] for you. For more control, you can build a [`DrawKey`],
//! [`MeshKey`] or [`SceneKey`] from plain numbers. A key can also be an unsigned integer, a layout
//! declared with [`key_layout!`](crate::key_layout), or any other type that implements [`SortKey`].

mod automatic;
mod depth;
mod draw;
mod field;
mod format;
mod ids;
mod layout;
mod material;
mod object;
mod painter;

pub use automatic::{AutomaticKey, WorldKey};
pub use depth::Depth;
pub use draw::{DrawKey, MeshKey, SceneKey};
pub use field::{Field, FieldOverflow, FieldValue};
#[doc(hidden)]
pub use format::KeyFormat;
pub use ids::{Layer, MaterialId, MaterialPass, MeshId, PassId, Priority, Translucency, ViewId};
pub use material::MaterialHandle;
#[doc(hidden)]
pub use material::{DrawOrder, PassTraits};
pub use object::ObjectKey;
pub use painter::PainterKey;

/// A key that fits 64 bits. Commands run in ascending order of [`to_bits`](Self::to_bits).
///
/// A buffer converts a key once, when it is recorded, and keeps only the bits.
///
/// To sort in descending order, invert the bits:
///
/// ```
/// use command_buffer::SortKey;
///
/// /// A key whose largest value runs first.
/// #[derive(Clone, Copy)]
/// struct Descending(u64);
///
/// impl SortKey for Descending {
///     fn to_bits(self) -> u64 {
///         !self.0
///     }
///
///     fn from_bits(bits: u64) -> Self {
///         Self(!bits)
///     }
/// }
///
/// assert!(Descending(9).to_bits() < Descending(1).to_bits());
/// ```
pub trait SortKey: Copy {
    /// The lowest bits, if the sort ignores them. Keys that differ only in those bits count as
    /// equal.
    #[doc(hidden)]
    const __UNSORTED_MASK: u64 = 0;

    /// What messages and validation know of these keys.
    #[doc(hidden)]
    const __FORMAT: &'static KeyFormat = &KeyFormat::NUMBER;

    /// The number that is sorted.
    fn to_bits(self) -> u64;

    /// The key that `bits` came from.
    fn from_bits(bits: u64) -> Self;
}

impl KeyFormat {
    /// For keys whose `Debug` text lists their fields.
    pub const fn with_fields<K: SortKey + core::fmt::Debug>() -> Self {
        Self {
            describe: Some(|bits, f| write!(f, "{:?}", K::from_bits(bits))),
            unsorted_mask: K::__UNSORTED_MASK,
            ..Self::NUMBER
        }
    }
}

macro_rules! integer_keys {
    ($($integer:ty),+) => {$(
        impl SortKey for $integer {
            #[inline]
            fn to_bits(self) -> u64 {
                self.into()
            }

            #[inline]
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        }
    )+};
}

integer_keys!(u8, u16, u32, u64);

//! Keys: the numbers that put commands in order.
//!
//! Commands run in ascending order of their keys. A key is a plain unsigned integer, one of the
//! ready-made [`DrawKey`], [`MeshKey`] and [`SceneKey`], a layout declared with
//! [`key_layout!`](crate::key_layout), or any other type that implements [`SortKey`].

mod depth;
mod draw;
mod field;
mod ids;
mod layout;

pub use depth::Depth;
pub use draw::{DrawKey, MeshKey, SceneKey};
pub use field::{Field, FieldOverflow, FieldValue};
pub use ids::{Layer, MaterialId, MaterialPass, MeshId, PassId, Priority, Translucency, ViewId};

/// A key that fits 64 bits. Commands run in ascending order of [`to_bits`](Self::to_bits).
///
/// A buffer converts a key once, when it is recorded, and keeps only the bits.
pub trait SortKey: Copy {
    /// The number that is sorted.
    fn to_bits(self) -> u64;

    /// The key that `bits` came from.
    fn from_bits(bits: u64) -> Self;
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

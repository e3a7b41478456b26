//! The part of a table that no graphics API touches: the layout of a row, the rows themselves, and
//! which of them have changed.
//!
//! A row is padded to whole [`Chunk`]s, so the same bytes can fill a texture or a storage buffer.

mod dirty;
#[cfg(feature = "gl")]
mod frame;
#[cfg(feature = "gl")]
mod layout;
#[cfg(feature = "gl")]
mod store;

pub(crate) use dirty::DirtyRows;
#[cfg(feature = "gl")]
pub use {
    frame::RowRange,
    layout::{RowField, TableRow},
};
#[cfg(feature = "gl")]
pub(crate) use {
    frame::{FRAME_ROW, FrameStore},
    layout::{MAX_TABLE_BYTES, RowLayout},
    store::{RowId, RowStore},
};

/// What a shader reads with one fetch.
pub(crate) type Chunk = [u32; 4];

/// The length of a padded row of type `T`.
pub(crate) const fn row_chunks<T>() -> usize {
    size_of::<T>().div_ceil(size_of::<Chunk>())
}

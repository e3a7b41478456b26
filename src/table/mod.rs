//! The part of a table that no graphics API touches: the layout of a row, the rows themselves, and
//! which of them have changed.
//!
//! A row is padded to whole [`Chunk`]s, so the same bytes can fill a texture or a storage buffer.

mod dirty;
mod frame;
mod layout;
mod store;

pub(crate) use dirty::DirtyRows;
pub use frame::RowRange;
pub(crate) use frame::{FRAME_ROW, FrameStore};
pub(crate) use layout::{Chunk, MAX_TABLE_BYTES, RowLayout};
pub use layout::{RowField, TableRow};
pub(crate) use store::{RowId, RowStore};

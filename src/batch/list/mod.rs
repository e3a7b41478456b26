//! Sorted commands whose objects are gathered into batches ahead of their submit, on any thread.
//!
//! Sorted frames come in. A backend reads the pieces, and brings each store's instances to the GPU.

mod batch_list;
mod gatherer;
mod hidden;
mod listing;
mod pieces;
mod turns;

pub(crate) use batch_list::BatchList;
pub(crate) use gatherer::InstanceStore;
pub(crate) use pieces::{Cursor, Kind, Piece, StoreId};
pub(crate) use turns::Turns;

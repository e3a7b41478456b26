//! What backends have in common, for yours to use too. `gl`, `soft` and the crate
//! `command-buffer-wgpu` are built on it.
//!
//! | need | type |
//! | --- | --- |
//! | `Copy` names for objects, which can be told from stale and foreign ones | [`HandleTable`] |
//! | where meshes lie, for the loop that draws most of them | [`PlaceTable`] |
//! | the materials that keys name | [`MaterialTable`] |
//! | errors that name their command, kept for a frame | [`Fault`], [`ErrorLog`] |
//! | why batches ended | [`BatchEnds`], [`BatchSpan`] |
//! | one tight loop over a run of like commands | [`Followers`], [`BatchFinder`] |

mod batch_ends;
mod batch_finder;
mod faults;
mod handles;
mod materials;
mod places;
mod table_error;

pub use crate::record::{Follow, Followers};
pub use batch_ends::{BatchEnd, BatchEnds, BatchSpan};
pub use batch_finder::BatchFinder;
pub use faults::{ErrorLog, Fault};
pub use handles::{BackendId, Handle, HandleFormat, HandleTable};
pub use materials::MaterialTable;
pub use places::{MeshGroup, Place, PlaceTable, Places};
pub use table_error::{TableError, TableErrorKind};

/// Starts fetching the cache line at an address, which need not be valid. It may do nothing.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    crate::prefetch::Cache::L1.prefetch(address.cast());
}

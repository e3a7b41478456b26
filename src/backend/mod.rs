//! What backends have in common, for yours to use too. `gl`, `soft` and the crate
//! `command-buffer-wgpu` are built on it.
//!
//! | need | type |
//! | --- | --- |
//! | `Copy` names for objects, which can be told from stale and foreign ones | [`HandleTable`] |
//! | where meshes lie, for the loop that draws most of them | [`PlaceTable`] |
//! | the materials that keys name | [`MaterialTable`] |
//! | errors that name their command, kept for a frame | [`Fault`], [`ErrorLog`] |
//! | merging neighbouring objects into instanced draws | [`Batches`] |
//! | meshes for [`Recorder::draw`](crate::Recorder::draw) | [`Drawable`] |
//! | why batches ended, and why calls were needed | [`BatchEnds`], [`BatchSpan`], [`CallCauses`] |
//! | one tight loop over a run of like commands | [`Followers`], [`Batcher`] |

mod batch_ends;
mod call_causes;
mod faults;
mod frame_error;
mod handles;
#[cfg(feature = "world")]
mod key_checks;
mod labels;
mod logged;
mod materials;
mod places;
#[cfg(feature = "world")]
mod space;
mod table_error;

#[doc(hidden)] // For the crate `command-buffer-wgpu`. It is no part of the stable API.
pub use crate::batch::geometry;
pub use crate::batch::{BatchStats, Batches, DrawArgs, Instance, MeshPart};
pub use crate::record::{Batcher, Drawable, Follow, Followers};
pub use batch_ends::{BatchEnd, BatchEnds, BatchSpan};
pub use call_causes::{CallCause, CallCauses};
pub use faults::{ErrorLog, Fault};
pub use handles::{BackendId, Handle, HandleFormat, HandleTable};
pub use materials::MaterialTable;
pub use places::{MeshGroup, Place, PlaceTable, Places};
#[cfg(feature = "world")]
pub(crate) use space::Space;
pub use table_error::{TableError, TableErrorKind};

/// What this project's backends share for validation and captures. It is no part of the stable API.
#[doc(hidden)]
pub mod diagnostics {
    pub use super::call_causes::CallCounter;
    #[cfg(feature = "world")]
    pub use super::key_checks::{Blending, KeyChecks, KeyMistake};
    pub use super::labels::{MAX_LABEL_BYTES, append_labels};
    pub use super::logged::LoggedErrors;
    #[cfg(feature = "std")]
    pub use super::logged::log_warning;
    pub use crate::batch::capture::{Capture, CapturedPass, NoteKind, Thumbnail};
}

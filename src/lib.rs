//! Sorted, threaded draw submission.
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
mod profile;

mod buffer;
pub mod frame;
#[cfg(feature = "gl")]
pub mod gl;
pub mod key;
mod record;
#[cfg(feature = "soft")]
pub mod soft;
pub mod sort;

pub use buffer::{
    Binder, CommandBuffer, CommandInfo, Decoder, DrawDecoder, Listing, NoBinder, NoMaterials,
    Passes, PlainBuffer, RetainedBuffer, SortedFrame, SubmitError, SubmitStats,
};
#[doc(no_inline)]
pub use key::{
    Depth, DrawKey, Layer, MaterialId, MaterialPass, MeshId, MeshKey, PassId, Priority, SortKey,
    Translucency, ViewId,
};
pub use record::{
    Chain, CheckedOut, Command, ContextFamily, RecordError, Recorder, Recorders, RecordersIter,
    SharedPacket, Site, SliceCommand, SortError, Stats,
};

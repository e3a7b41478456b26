#![doc = include_str!("manual/links.md")]
#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
mod prefetch;
mod profile;

pub mod backend;
mod batch;
mod buffer;
pub mod frame;
#[cfg(feature = "gl")]
pub mod gl;
pub mod key;
#[cfg(any(doc, doctest))]
pub mod manual;
mod record;
#[cfg(feature = "soft")]
pub mod soft;
pub mod sort;
#[cfg(feature = "world")]
mod table;
#[cfg_attr(not(feature = "gl"), allow(dead_code, unused_imports))]
mod vertex;
#[cfg(feature = "world")]
pub mod world;

pub use buffer::{
    Binder, CommandBuffer, CommandInfo, Decoder, DrawDecoder, FramePage, Listing, NoBinder,
    NoMaterials, Passes, PlainBuffer, RetainedBuffer, SortedFrame, SubmitError, SubmitStats,
};
#[doc(no_inline)]
pub use key::{
    Depth, DrawKey, Layer, MaterialHandle, MaterialId, MaterialPass, MeshId, MeshKey, ObjectKey,
    PainterKey, PassId, Priority, SceneKey, SortKey, Translucency, ViewId,
};
pub use record::{
    Chain, CheckedOut, Command, ContextFamily, RecordError, Recorder, Recorders, RecordersIter,
    SharedPacket, Site, SliceCommand, SlicePairCommand, SortError, Stats,
};

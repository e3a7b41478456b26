#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
mod prefetch;
mod profile;

pub mod backend;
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
    Binder, CommandBuffer, CommandInfo, Decoder, DrawDecoder, FramePage, Listing, NoBinder,
    NoMaterials, Passes, PlainBuffer, RetainedBuffer, SortedFrame, SubmitError, SubmitStats,
};
#[doc(no_inline)]
pub use key::{
    Depth, DrawKey, Layer, MaterialId, MaterialPass, MeshId, MeshKey, PassId, Priority, SceneKey,
    SortKey, Translucency, ViewId,
};
pub use record::{
    Chain, CheckedOut, Command, ContextFamily, RecordError, Recorder, Recorders, RecordersIter,
    SharedPacket, Site, SliceCommand, SortError, Stats,
};

/// Runs the code in the manual as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../docs/getting-started.md")]
    struct GettingStarted;
    #[doc = include_str!("../docs/keys.md")]
    struct Keys;
    #[doc = include_str!("../docs/fish.md")]
    struct Fish;
    #[doc = include_str!("../docs/frames.md")]
    struct Frames;
    #[doc = include_str!("../docs/gl.md")]
    struct Gl;
    #[doc = include_str!("../docs/meshes.md")]
    struct Meshes;
    #[doc = include_str!("../docs/gl-shaders.md")]
    struct GlShaders;
    #[cfg(target_os = "linux")] // It asks for GLES.
    #[doc = include_str!("../docs/gl-images.md")]
    struct GlImages;
    #[cfg(not(target_os = "macos"))]
    #[doc = include_str!("../docs/gl-compute.md")]
    struct GlCompute;
    #[doc = include_str!("../docs/migrating.md")]
    struct Migrating;
    #[cfg(feature = "soft")]
    #[doc = include_str!("../docs/backends.md")]
    struct Backends;
}

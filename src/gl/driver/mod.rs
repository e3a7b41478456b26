//! Every GL call of the backend, behind a state cache.
//!
//! A [`Plan`] comes in for draws, and the facade calls the rest directly. Each call is a method of
//! the token, [`Current`]. Nothing here knows a handle or a command.
//!
//! The `SAFETY` comments here rest on three facts.
//!
//! - *The context is current.* The token proves it.
//! - *The cache is true.* Other code says what it disturbed, and the cache then forgets it.
//! - A call that takes only names, enums and numbers cannot touch memory: GL answers a wrong one
//!   with an error. Calls that do touch memory check their sizes here, next to the call. Draws are
//!   the exception: the planner has checked those.

mod array_layout;
mod block;
#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod browser;
mod buffer;
mod buffer_object;
mod cache;
mod capabilities;
mod compile;
mod compute;
mod context;
mod debug;
mod draw;
mod errors;
mod execute;
mod fallbacks;
mod features;
mod framebuffer;
mod functions;
mod geometry_uploads;
mod labels;
mod object;
mod op;
mod program;
mod query;
mod rare_state;
mod render_state;
mod reset;
mod shape;
mod single_draws;
mod size;
mod srgb_probe;
mod state;
mod storage;
mod texels;
mod texture;
mod texture_copy;
mod timeline;
mod token;
mod uniform;
mod uploads;
mod vertex_array;
mod vertex_input;
mod window;
mod workarounds;

pub(super) use super::limits::WEBGL;
#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
pub(super) use browser::Browser;
pub use cache::Disturbs;
pub use capabilities::{Api, Capabilities, ComputeLimits};
#[cfg(all(
    any(feature = "headless", feature = "window"),
    not(target_family = "wasm")
))]
pub(super) use context::Host;
#[cfg(test)]
pub(super) use object::Name;
pub use uniform::ConstantType;
pub(super) use {
    array_layout::ArrayLayout,
    block::BlockSize,
    buffer_object::{Access, BufferRange, GlBuffer, Span},
    features::Feature,
    framebuffer::{Point, Surface},
    geometry_uploads::{GeometryPlace, GeometryUploads},
    object::{Object, ObjectRef},
    op::{DrawMethod, ImageBinding, Op, OpList, Plan},
    program::{InputName, SamplerType, Uniform},
    query::Measure,
    shape::{Levels, Shape, TextureKind},
    size::{MAX_BYTES, checked_size, copied, reserve, zeroed},
    storage::{ImageType, StorageBlock, StorageSize},
    texels::Texels,
    texture::{GlTexture, LevelRange},
    timeline::{Epoch, Timeline},
    token::{Current, Driver},
    uploads::Uploads,
    vertex_input::{IndexWidth, InputValue, Topology, VertexArrayId, VertexBinding, VertexInput},
    window::WindowFormat,
    workarounds::Workarounds,
};

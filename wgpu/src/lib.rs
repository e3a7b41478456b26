//! Replays [`command_buffer`]'s sorted draws on [wgpu].
//!
//! You keep your device, pipelines, bind groups and buffers, and register them with a [`Backend`]
//! for `Copy` handles. Any thread records [`DrawInstance`] and [`Draw`] commands into a
//! [`DrawBuffer`]. A submit goes into a render pass or a render bundle that you began. It binds
//! each key's [`Material`], repeats no state call, and merges neighbours into instanced draws and
//! those into multi-draw calls.
//!
//! ```
//! use command_buffer::{MaterialHandle, ObjectKey, ViewId};
//! use command_buffer_wgpu::{Backend, DrawBuffer, FrameError, MeshHandle};
//!
//! fn draw_frame(
//!     device: &wgpu::Device,
//!     target: &wgpu::RenderPassDescriptor,
//!     backend: &mut Backend,
//!     buffer: &mut DrawBuffer<ObjectKey>,
//!     objects: &[(MaterialHandle, MeshHandle, [f32; 16])],
//! ) -> Result<(), FrameError> {
//!     buffer.clear();
//!     let mut recorder = buffer.recorder();
//!     for &(material, mesh, transform) in objects {
//!         recorder.draw(ViewId(0), material, mesh, -transform[14], transform);
//!     }
//!     drop(recorder);
//!     let mut encoder = device.create_command_encoder(&Default::default());
//!     backend.submit(&mut encoder.begin_render_pass(target), buffer.sorted());
//!     backend.end_frame([encoder.finish()])?; // In place of `queue.submit`.
//!     Ok(())
//! }
//! ```
//!
//! The manual's page on wgpu, which is this package's README, moves a whole draw loop over.

#![forbid(unsafe_code)]
// In a browser, wgpu's objects are not `Send`.
#![cfg_attr(target_family = "wasm", allow(clippy::arc_with_non_send_sync))]

mod backend;
mod binder;
mod command;
mod context;
mod destination;
mod encoder;
mod error;
mod gpu;
mod inspection;
mod multi_draw;
#[cfg(feature = "rayon")]
mod parallel;
mod rect;
mod resource;
mod stats;
mod upload;
mod view;

pub use backend::Backend;
pub use binder::{DrawBuffer, MaterialBinder, SequenceBuffer};
pub use command::draw::{Draw, DrawInstance};
pub use command::geometry::DrawGeometry;
pub use command::indirect::DrawIndirect;
pub use command::marker::{ExecuteBundle, PopDebugGroup, PushDebugGroup};
pub use command::state::{DrawState, SetBindGroup, SetImmediates, SetScissor, UseMaterial};
pub use command_buffer::backend::{BatchEnds, CallCause, CallCauses};
pub use context::Context;
pub use destination::Destination;
pub use encoder::Encoder;
pub use error::{Error, ErrorKind, FrameError};
#[cfg(feature = "rayon")]
pub use parallel::ParallelPass;
pub use rect::Rect;
pub use resource::bind_group::{Binding, DynamicBinding};
pub use resource::handle::{
    BindGroupHandle, BufferHandle, BundleHandle, MeshHandle, PipelineHandle,
};
pub use resource::material::Material;
pub use resource::mesh::{MeshDesc, MeshView};
pub use resource::pipeline::PipelineDesc;
pub use resource::remove::Resource;
pub use stats::FrameStats;
pub use view::ViewCommands;
pub use wgpu;

/// Runs the code in the manual as tests.
#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Manual;

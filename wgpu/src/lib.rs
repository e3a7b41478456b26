//! Replays [`command_buffer`]'s sorted draws on [wgpu].
//!
//! You keep your own device, pipelines, bind groups and buffers, and register them with a
//! [`Backend`] in return for `Copy` handles. Any thread can record draws into a [`DrawBuffer`],
//! which you then submit into a render pass or a render bundle. The backend binds each key's
//! [`Material`], skips redundant state, and merges adjacent draws into instanced and multi-draw
//! calls.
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
//! This package's README is a guide, with a complete program.
//!
//! # Errors
//!
//! An invalid command is skipped, the rest of the frame is drawn, and [`Backend::end_frame`]
//! returns a [`FrameError`]. Each error has a kind, a message and the command's site. If a command
//! submits another buffer, the sites of that buffer count from its own start. The backend detects:
//!
//! - a stale handle, or one from another backend;
//! - a missing material, pass, bind group or immediate;
//! - indices, vertices, instances or a dynamic offset that are out of range or misaligned;
//! - instance data or immediates of a different size than the pipeline reads;
//! - unbalanced debug groups, and commands that a bundle cannot hold;
//! - a wgpu command buffer that reaches the queue before its uploads, or after the next frame's.
//!
//! wgpu cannot report how its objects were created, so these mistakes are left to its own
//! validation, which panics unless you have set an error handler or scope:
//!
//! - a [`PipelineDesc`] or [`DynamicBinding`] that does not match its object. Outside a browser, a
//!   stride that you describe as too short is detected, but one that is too long never is;
//! - a bind group, an index format or attachments that do not match the pipeline;
//! - a pipeline that blends with a constant, in a material that has none;
//! - a view's scissor that extends outside the target;
//! - a buffer or texture that you destroyed while it was registered.
//!
//! A browser reports a lost device one or two frames late. `Device::destroy` panics while any
//! buffer has a mapped view, and the backend holds one while it copies, so do not call it while
//! another thread submits.
//!
//! # Multi-draw
//!
//! Multi-draw needs `INDIRECT_FIRST_INSTANCE`, indirect draws and a render pass. Without it, each
//! batch takes one call.
//!
//! | API | multi-draw |
//! | --- | --- |
//! | Vulkan | It is used for 4 or more draws. On AMD, Intel and NVIDIA GPUs, it also skips wgpu's validation of each draw. |
//! | Metal | It is used for 512 or more draws, because wgpu would only loop over fewer. |
//! | Direct3D 12 and GL | It is off until you call [`Backend::set_multi_draw`]. |
//! | WebGPU | It is never used. |
//!
//! # Other details
//!
//! - A draw's bind group overrides its material's, which overrides its view's.
//! - Uploads are split to fit `max_buffer_size`, but one command's geometry must fit in one buffer.
//! - Without a base vertex, as on WebGL2, a mesh's vertex buffers are bound at that vertex instead,
//!   and `vertex_index` counts from there.
//! - Retained commands and worlds follow an object that is replaced under its handle. Render
//!   bundles do not.
//! - A command of your own can submit another buffer into its [`Context`]. The inner submit starts
//!   with the outer one's view and no material, and the outer one then continues with its own
//!   material.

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

//! The OpenGL backend, for GL 3.3 core, GLES 3.0, WebGL2 and later versions.
//!
//! A [`Backend`] owns the GL objects and returns handles to them, which any thread can copy into
//! commands. Record the commands into a [`DrawBuffer`], sort it, and submit it to the backend. A
//! draw takes its state from its [pass](BeginPass), its [`Material`] and its own state commands,
//! and never from the previous draw.
//!
//! ```
//! use command_buffer::gl::*;
//! use command_buffer::{ObjectKey, Priority, ViewId};
//!
//! let mut backend = Backend::headless_auto()?; // On your own context, use `Backend::with_loader`.
//! let target = backend.create_target(TargetDesc::new(1, 1).color(Format::Rgba8))?;
//! let triangle = backend.create_mesh(MeshDesc::without_vertices(3))?;
//! let program = backend.create_program(ProgramDesc::new(
//!     "void main() { gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0, 0) * 4.0 + vec4(-1, -1, 0, 1); }",
//!     "out vec4 color; void main() { color = vec4(0, 1, 0, 1); }",
//! ))?;
//! let green = backend.add_material(Material::new(program))?;
//!
//! let mut buffer = DrawBuffer::<ObjectKey>::new();
//! buffer.add(ObjectKey::custom(ViewId(0), Priority(0)), BeginPass::new(target));
//! buffer.draw(ViewId(0), green, triangle, 0.0, ()); // A depth, and no instance data.
//! buffer.sort();
//! buffer.submit(&mut backend);
//!
//! assert_eq!(backend.end_frame()?.draw_calls, 1);
//! assert_eq!(backend.screenshot(target)?, [0, 255, 0, 255]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The manual says [which way to draw](crate::manual::getting_started#which-way-to-draw) suits
//! which job, and has [a reference page](crate::manual::gl) for this backend.
//!
//! # Commands
//!
//! | purpose | commands |
//! | --- | --- |
//! | drawing | [`DrawInstance`] (which `draw` records), [`DrawGeometry`], [`Draw`] |
//! | bindings for a draw | [`UseMaterial`], [`UseProgram`], [`BindTexture`], [`BindUniforms`], [`BindVertices`], [`SetConstants`] |
//! | render state for a draw | [`SetViewport`], [`SetScissor`], [`SetDepth`], [`SetStencil`], [`SetBlend`], [`SetCull`], [`SetWinding`], [`SetColorMask`], [`SetAttachmentBlend`], [`SetAttachmentColorMask`], [`SetAlphaToCoverage`], [`SetWireframe`] |
//! | render targets | [`BeginPass`], [`Clear`], [`Discard`], [`Blit`], [`ReadPixels`] |
//! | uploads | [`SetRow`]; with `add_slice`, [`UpdateBuffer`], [`UpdateIndices`] and [`UpdateTexture`] |
//! | copies | [`CopyBuffer`], [`CopyTexture`], [`GenerateMipmaps`] |
//! | compute | [`Dispatch`], [`BindStorage`], [`BindImage`], [`Barrier`], [`LoadCounts`], [`DrawIndirect`] |
//! | debugging and queries | [`PushDebugGroup`], [`PopDebugGroup`], [`BeginTimer`], [`EndTimer`], [`BeginOcclusion`], [`EndOcclusion`] |
//! | synchronisation | [`SignalFence`], [`WaitFence`], [`Flush`] |

mod backend;
mod command;
#[cfg(all(
    any(feature = "headless", feature = "window"),
    not(target_family = "wasm")
))]
mod context;
mod driver;
mod error;
mod format;
mod glsl;
mod handle;
#[cfg(all(feature = "headless", not(target_family = "wasm")))]
mod headless;
mod limits;
mod objects;
mod plan;
mod prepared;
mod render_state;
mod srgb;
mod state;
mod state_mask;
mod stats;
mod table_shape;
#[cfg(all(
    any(feature = "headless", feature = "window"),
    not(target_family = "wasm")
))]
mod trust;
mod vertex;
mod warning;
#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod webgl;
#[cfg(all(feature = "window", not(target_family = "wasm")))]
pub mod window;

pub use crate::backend::{BatchEnds, CallCause, CallCauses};
pub use crate::table::{RowField, RowRange, TableRow};
pub use crate::vertex::{Attribute, AttributeFormat, Component, Reading};
pub use backend::{Backend, DrawBuffer, MaterialBinder, SequenceBuffer};
pub use command::*;
pub use driver::{Api, Capabilities, ComputeLimits, ConstantType, Disturbs};
pub use error::{Error, ErrorKind, FrameError};
pub use format::Format;
pub use glow;
#[cfg(all(feature = "headless", not(target_family = "wasm")))]
pub use headless::HeadlessContext;
pub use objects::*;
pub use prepared::{ObjectId, Prepared};
pub use state::{
    BlendFactor, BlendOp, BlendState, ColorMask, Compare, Cull, DepthState, Rect, StencilOp,
    StencilState, Winding,
};
pub use stats::FrameStats;
pub use vertex::Vertex;

//! The OpenGL backend, for GL 3.3 core, GLES 3.0 and later, and WebGL2.
//!
//! A [`Backend`] owns the GL objects and gives out handles, which any thread can copy into
//! commands. Record those into a [`DrawBuffer`] or a [`SequenceBuffer`], sort it, and submit it to
//! the backend. A draw takes its state from its [pass](BeginPass), its [`Material`] and its own
//! state commands, never from the draw before it.
//!
//! ```
//! use command_buffer::gl::*;
//!
//! let mut backend = Backend::headless(Api::Gl(3, 3))?; // Or `Backend::with_loader`, on your own context.
//! let target = backend.create_target(TargetDesc::new(1, 1).color(Format::Rgba8))?;
//! let triangle = backend.create_mesh(MeshDesc::without_vertices(3))?;
//! let program = backend.create_program(ProgramDesc::new(
//!     "void main() { gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0, 0) * 4.0 + vec4(-1, -1, 0, 1); }",
//!     "out vec4 color; void main() { color = vec4(0, 1, 0, 1); }",
//! ))?;
//! let green = backend.create_material(Material::new(program))?;
//!
//! let mut buffer = SequenceBuffer::<u16>::new();
//! buffer.add(1, Draw::new(triangle).with(UseMaterial::new(green)));
//! buffer.add(0, BeginPass::new(target).clear(Clear::new().color([0.0; 4])));
//! buffer.sort();
//! buffer.submit(&mut backend);
//!
//! assert_eq!(backend.end_frame()?.draws_issued, 1);
//! assert_eq!(backend.screenshot(target)?, [0, 255, 0, 255]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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

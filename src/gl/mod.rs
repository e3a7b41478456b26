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
//! let mut backend = Backend::headless(Api::Gl(3, 3))?; // Or `Backend::new`, on your own context.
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

mod attribute_format;
mod backend;
mod binder;
mod command;
#[cfg(all(
    any(feature = "headless", feature = "window"),
    not(target_family = "wasm")
))]
mod context;
mod draw;
mod driver;
mod error;
mod format;
mod geometry;
mod glsl;
mod handle;
#[cfg(all(feature = "headless", not(target_family = "wasm")))]
mod headless;
mod layout;
mod limits;
mod parts;
mod pipeline;
mod prepared;
mod resource;
mod state;
mod stats;
mod stream;
#[cfg(all(
    any(feature = "headless", feature = "window"),
    not(target_family = "wasm")
))]
mod trust;
mod warning;
#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod webgl;
#[cfg(all(feature = "window", not(target_family = "wasm")))]
pub mod window;

pub use crate::backend::BatchEnds;
pub use attribute_format::{AttributeFormat, Component, Reading};
pub use backend::Backend;
pub use binder::{DrawBuffer, MaterialBinder, SequenceBuffer};
pub use command::clear::{Clear, ClearColor, Discard};
pub use command::compute::{Barrier, BindImage, BindStorage, Dispatch, DrawIndirect, LoadCounts};
pub use command::draw::{Draw, DrawInstance, Then, With};
pub use command::marker::{
    BeginOcclusion, BeginTimer, EndOcclusion, EndTimer, Flush, PopDebugGroup, PushDebugGroup,
    SignalFence, WaitFence,
};
pub use command::pass::BeginPass;
pub use command::pixels::{Blit, ReadPixels, TargetImage};
pub use command::set::{
    BindTexture, BindUniforms, BindVertices, SetAlphaToCoverage, SetAttachmentBlend,
    SetAttachmentColorMask, SetBlend, SetColorMask, SetConstants, SetCull, SetDepth, SetScissor,
    SetStencil, SetViewport, SetWinding, SetWireframe, UseMaterial, UseProgram,
};
pub use command::update::{
    CopyBuffer, GenerateMipmaps, UpdateBuffer, UpdateIndices, UpdateTexture,
};
pub use driver::{Api, Capabilities, ComputeLimits, ConstantType, Disturbs};
pub use error::{Error, ErrorKind, FrameError};
pub use format::Format;
pub use geometry::Mesh;
pub use glow;
#[cfg(all(feature = "headless", not(target_family = "wasm")))]
pub use headless::HeadlessContext;
pub use layout::{Attribute, Vertex};
pub use prepared::{ObjectId, Prepared};
pub use resource::Resource;
pub use resource::attributes::AttributeData;
pub use resource::buffer::{Buffer, Usage};
pub use resource::draw_list::DrawList;
pub use resource::fence::Fence;
pub use resource::inputs::InputDefault;
pub use resource::material::Material;
pub use resource::mesh::{Index, MeshDesc, Primitive};
pub use resource::occlusion::{Occlusion, OcclusionQuery};
pub use resource::program::{Program, ProgramDesc};
pub use resource::read::PendingRead;
pub use resource::sampler::{Filter, Sampler, SamplerDesc, Wrap};
pub use resource::target::{Attachment, Encoding, Target, TargetDesc};
pub use resource::texture::{Texture, TextureDesc, TextureImage};
pub use resource::timer::Timer;
pub use state::{
    BlendFactor, BlendOp, BlendState, ColorMask, Compare, Cull, DepthState, Rect, StencilOp,
    StencilState, Winding,
};
pub use stats::FrameStats;
pub use stream::{Stream, StreamDesc, StreamMode, StreamSlice, StreamWriter};

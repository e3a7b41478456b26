//! A tiled, threaded rasteriser that needs no graphics driver.
//!
//! It draws the same kind of buffer as any other backend. Shaders are Rust: the vertex shader is
//! plain scalar code, and the fragment shader works on 16 pixels at once through [`F32`] and
//! [`Vector`]. The picture is the same for every thread count, tile size and instruction set.
//!
//! ```
//! use command_buffer::soft::{self, Fragments, Simd, Vector};
//! use command_buffer::{DrawKey, Layer, Priority, ViewId};
//!
//! /// Passes each corner's brightness on, and tints it with the draw's colour.
//! struct Tinted;
//!
//! impl soft::Shader<1> for Tinted {
//!     type Vertex = ([f32; 2], f32);
//!     type Constants = [f32; 3];
//!
//!     fn vertex(&self, _: &[f32; 3], &([x, y], light): &Self::Vertex) -> ([f32; 4], [f32; 1]) {
//!         ([x, y, 0.0, 1.0], [light])
//!     }
//!
//!     #[inline(always)]
//!     fn fragment<S: Simd>(&self, tint: &[f32; 3], at: &Fragments<S, 1>) -> Vector<S, 4> {
//!         (Vector::from(*tint) * at.varying(0)).extend(1.0)
//!     }
//! }
//!
//! let mut backend = soft::Backend::new();
//! let corners: [([f32; 2], f32); 3] = [([-1.0, -1.0], 0.0), ([1.0, -1.0], 0.0), ([0.0, 1.0], 1.0)];
//! let triangle = backend.create_mesh(&corners, &[0, 1, 2])?;
//! let material = backend.create_material(Tinted, soft::State::new());
//!
//! let (view, layer) = (ViewId(0), Layer(0));
//! let mut buffer: soft::DrawBuffer = soft::DrawBuffer::new();
//! let orange: [f32; 3] = [1.0, 0.5, 0.0];
//! buffer.add(DrawKey::opaque(view, layer, material.id(), 0.5), soft::Draw::new(triangle, orange));
//! let blue = soft::Clear::new().color([0.0, 0.0, 1.0, 1.0]).depth(1.0);
//! buffer.add(DrawKey::custom(view, layer, Priority(0)), blue);
//! buffer.sort();
//!
//! let mut target = soft::Target::new(64, 64, soft::Samples::One)?;
//! backend.render(&mut target, |context| {
//!     buffer.submit(context);
//! })?;
//! let rgba = target.to_rgba();
//! assert_eq!(rgba[..4], [0, 0, 255, 255]);
//! assert_eq!(rgba[(32 * 64 + 32) * 4..][..4], [126, 63, 0, 255]);
//! # Ok::<(), soft::Error>(())
//! ```
//!
//! It draws triangles into one whole target. It has no lines, points, viewports, scissor or
//! stencil, does no sRGB conversion, and shaders cannot write depth.

mod backend;
mod clear;
mod commands;
mod context;
mod error;
mod material;
mod mesh;
mod raster;
mod shading;
mod simd;
mod slots;
mod state;
mod stats;
mod target;

pub use backend::Backend;
pub use clear::Clear;
pub use commands::{Draw, DrawBuffer, MaterialBinder};
pub use context::Context;
pub use error::{Error, ErrorKind};
pub use material::Material;
pub use mesh::Mesh;
pub use shading::{F32, Fragments, Mask, SamplerDesc, Shader, Texture, Vector, Wrap};
pub use simd::{InstructionSet, Simd};
pub use state::{BlendState, Compare, Cull, DepthState, State};
pub use stats::FrameStats;
pub use target::{Samples, Target};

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
//! # Conventions and limits
//!
//! - Clip space is OpenGL's. Depth runs from 0 to 1, and front faces are anticlockwise.
//! - Targets and textures have their first row at the top, which is `v = 0`. Their sides are at
//!   most 16,384 pixels, and colour is 8-bit RGBA with no sRGB conversion.
//! - A sample on an edge belongs to the triangle for which that is a top or left edge.
//! - A triangle with an infinite or NaN vertex is skipped.
//! - There are no lines, points, viewports, scissor or stencil, and shaders cannot write depth.
//! - To sample a picture that you have drawn, create a texture from [`Target::to_rgba`].
//! - A backend panics beyond 2³² live meshes or materials.
//!
//! # How a frame is drawn
//!
//! Creating a mesh checks its indices, and splits it into clusters of up to 1,024 vertices.
//! Submitting checks each draw, and queues its clusters. The queue is then drawn on rayon, in two
//! stages:
//!
//! - The front end shades vertices, and snaps them to 1/256 of a pixel. It culls triangles and
//!   assigns them to tiles, 16 at a time. Triangles that cross the near plane, the far plane or a
//!   wide guard band are clipped in homogeneous space.
//! - The back end works on one tile at a time. It accepts or rejects whole blocks of pixels, tests
//!   coverage and depth, and then shades and blends what remains.
//!
//! Each front-end job writes to its own memory, and each tile reads the jobs in order, so blending
//! keeps the submitted order without locks. A full queue is drawn immediately, which bounds the
//! memory in use. After the first few frames, nothing is allocated.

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

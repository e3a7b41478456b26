//! Where meshes live.
//!
//! Meshes of one vertex layout and index width share a *block*: a vertex buffer, an index buffer
//! and a vertex array. A block grows by doubling instead of getting a sibling, so that draws can
//! share a call in whatever order their meshes were made. It is packed into smaller buffers when
//! mostly empty, and deleted with its last mesh.
//!
//! Room is written only by GL calls, after all pending draws have been issued. GL orders those behind
//! the draws, so a deleted mesh's room can be given out at once.

mod block;
mod indices;
mod items;
mod mesh;
mod pool;
mod record;
mod space;

pub(in crate::gl) use block::VertexSource;
pub(in crate::gl) use indices::{IndexData, Indices};
pub(in crate::gl) use items::Items;
pub use mesh::Mesh;
pub(in crate::gl) use pool::{Geometry, NewVertices};
pub(in crate::gl) use record::NO_GROUP;

//! Where meshes live.
//!
//! Meshes of one vertex layout and index width share a *block*: a vertex buffer, an index buffer
//! and a vertex array. So their draws can share a call, in whatever order the meshes were made.
//!
//! A small block grows by doubling, in one copy. A large one that is full gets a larger successor,
//! and one that is mostly empty a smaller. New meshes go there at once, and the old ones follow a few
//! megabytes in each frame. Such blocks are a *family*, which is what keys sort by. A block is deleted
//! with its last mesh.
//!
//! Room is written only by GL calls, after all pending draws have been issued. GL orders those behind
//! the draws, so a deleted mesh's room can be given out at once.

mod block;
mod blocks;
mod indices;
mod items;
mod mesh;
mod new_mesh;
mod pool;
mod record;
mod shared_buffer;

pub(in crate::gl) use block::VertexSource;
pub(in crate::gl) use indices::{IndexData, Indices};
pub(in crate::gl) use items::Items;
pub use mesh::Mesh;
pub(in crate::gl) use new_mesh::{NewMesh, NewVertices};
pub(in crate::gl) use pool::{Geometry, PartialMesh};
pub(in crate::gl) use record::NO_GROUP;

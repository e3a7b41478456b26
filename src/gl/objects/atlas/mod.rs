//! Texture atlases: many images in one array texture, so that their draws share a material.
//!
//! The texture has one level and no padding. An image's mipmaps lie beside it, and the shader keeps
//! every sample at least half a texel inside the level that it reads. So filters never reach a
//! neighbour, whatever the image's size. The texture's own mipmaps would need padding that doubles
//! with each level.

mod desc;
mod mipmaps;
mod packer;
mod pool;
mod region;

pub use desc::{Atlas, AtlasDesc};
pub(in crate::gl) use pool::Atlases;
pub use region::AtlasRegion;

//! What shaders are written with.

mod lanes;
mod sample;
mod shader;
mod texture;
mod vector;

pub use lanes::{F32, Mask};
pub use shader::{Fragments, Shader};
pub use texture::{SamplerDesc, Texture, Wrap};
pub use vector::Vector;

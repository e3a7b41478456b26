//! The handle of an atlas, and its description.

use crate::gl::Format;
use crate::gl::handle::Handle;
use crate::gl::objects::{Material, Sampler, Texture};

/// A handle to many images in one array texture, so that draws of different images can merge.
///
/// It starts small and grows as images are added. Its handle, its [texture](Self::texture), its
/// [regions](crate::gl::AtlasRegion) and the materials that name it stay valid when it does.
///
/// It begins as one layer of 256 by 256 texels, doubles until it is 2,048 a side, and then adds
/// layers. A larger image enlarges every layer. Growing copies the texture on the GPU, and the
/// atlas never shrinks.
///
/// An image's first row is at `uv.y = 0`. Each image has its own mipmaps, or none. The atlas
/// generates them for formats with 8-bit channels; other formats need
/// [`mip_chain`](crate::gl::TextureDesc::mip_chain).
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// let atlas = backend.create_atlas(AtlasDesc::new(Format::Rgba8))?;
/// let program = ProgramDesc::new(
///     "layout(location = 0) in vec2 corner;
///      layout(location = 1) in uvec4 image;
///      out vec2 uv;
///      flat out uvec4 region;
///      void main() { uv = corner; region = image; gl_Position = vec4(corner, 0, 1); }",
///     "uniform sampler2DArray images;
///      in vec2 uv;
///      flat in uvec4 region;
///      out vec4 color;
///      void main() { color = atlas_sample(images, region, uv); }",
/// );
/// let program = backend.create_program(program.prelude(Atlas::GLSL).textures(&["images"]))?;
/// let material = backend.create_material(Material::new(program).atlas(0, atlas))?;
///
/// let pixels = vec![[255u8; 4]; 30 * 20];
/// let image = TextureDesc::new(Format::Rgba8, 30, 20).pixels(&pixels).mipmaps();
/// let region = backend.add_image(atlas, image)?; // Put it in an instance, as a `Uint4`.
/// assert_eq!(region.size(), [30, 20]);
/// backend.remove_image(atlas, region)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atlas {
    pub(in crate::gl) handle: Handle,
    pub(in crate::gl) texture: Texture,
    pub(super) sampler: Sampler,
}

impl Atlas {
    /// The functions that sample a region, for a [prelude](crate::gl::ProgramDesc::prelude).
    ///
    /// Each takes the `sampler2DArray`, the region as a `uvec4`, and a `vec2` that runs from 0 to 1
    /// across the image. They give what a texture of its own would, without anisotropic filtering.
    ///
    /// | function | is like | stage |
    /// | --- | --- | --- |
    /// | `atlas_sample(atlas, region, uv)` | `texture` | fragment |
    /// | `atlas_sample_lod(atlas, region, uv, lod)` | `textureLod` | any |
    /// | `atlas_sample_grad(atlas, region, uv, dx, dy)` | `textureGrad` | any |
    /// | `atlas_size(region)` | `textureSize`, as a `vec2` | any |
    pub const GLSL: &'static str = include_str!("sample.glsl");

    /// Its array texture, to bind by a command. It is deleted with the atlas.
    pub const fn texture(self) -> Texture {
        self.texture
    }

    /// The sampler that [`GLSL`](Self::GLSL) expects. It is deleted with the atlas.
    pub const fn sampler(self) -> Sampler {
        self.sampler
    }
}

impl Material {
    /// Binds an atlas to a texture unit.
    pub fn atlas(self, unit: u32, atlas: Atlas) -> Self {
        self.texture(unit, atlas.texture, atlas.sampler)
    }
}

/// Describes an atlas for [`Backend::create_atlas`](crate::gl::Backend::create_atlas).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct AtlasDesc {
    pub(super) format: Format,
    pub(super) max_size: u32,
    pub(super) max_layers: u32,
}

impl AtlasDesc {
    /// An atlas that may grow as far as the driver allows. The format is that of all its images:
    /// any uncompressed colour format that is not read as integers.
    pub const fn new(format: Format) -> Self {
        Self {
            format,
            max_size: 16_384,
            max_layers: u16::MAX as u32,
        }
    }

    /// Keeps the sides of its layers within this power of two.
    pub const fn max_size(self, max_size: u32) -> Self {
        Self { max_size, ..self }
    }

    /// Keeps it within this many layers.
    pub const fn max_layers(self, max_layers: u32) -> Self {
        Self { max_layers, ..self }
    }
}

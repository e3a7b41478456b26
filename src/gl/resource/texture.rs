//! 2D, array and cube textures.

use crate::gl::driver::{GlTexture, Shape, TextureKind};
use crate::gl::error::Result;
use crate::gl::{Backend, Format};
use bytemuck::Pod;

super::handle! {
    /// A handle to a texture.
    Texture in resources.textures
}

impl Texture {
    /// One layer of an array, or one face of a cube in the order +x, -x, +y, -y, +z, -z.
    pub const fn layer(self, layer: u32) -> TextureImage {
        TextureImage {
            texture: self,
            layer,
            level: 0,
        }
    }

    /// One mipmap level of the first layer.
    pub const fn level(self, level: u32) -> TextureImage {
        self.layer(0).level(level)
    }
}

/// One level of one layer of a texture. A [`Texture`] converts to its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureImage {
    pub(in crate::gl) texture: Texture,
    pub(in crate::gl) layer: u32,
    pub(in crate::gl) level: u32,
}

impl TextureImage {
    /// Another mipmap level of the same layer.
    #[must_use]
    pub const fn level(self, level: u32) -> Self {
        Self { level, ..self }
    }
}

impl From<Texture> for TextureImage {
    fn from(texture: Texture) -> Self {
        texture.layer(0)
    }
}

/// Describes a texture for [`Backend::create_texture`].
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// let texels = [0u8, 255, 255, 0];
/// let texture = backend.create_texture(TextureDesc::new(Format::R8, 2, 2).pixels(&texels))?;
/// backend.run_slice(UpdateTexture::new(texture).region(Rect::new(0, 0, 1, 1)), &[128u8])?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Texels with padding do not compile:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// let desc = TextureDesc::new(Format::Rgba8, 1, 1).pixels(&[(1u8, 2u16)]);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextureDesc<'a> {
    shape: Shape,
    pixels: Option<&'a [u8]>,
}

impl<'a> TextureDesc<'a> {
    /// A 2D texture of zeros.
    pub fn new(format: Format, width: u32, height: u32) -> Self {
        Self::of(TextureKind::Flat, format, [width, height], 1)
    }

    /// An array texture of zeros.
    pub fn array(format: Format, width: u32, height: u32, layers: u32) -> Self {
        Self::of(TextureKind::Array, format, [width, height], layers)
    }

    /// A cube texture of zeros.
    pub fn cube(format: Format, size: u32) -> Self {
        Self::of(TextureKind::Cube, format, [size; 2], 6)
    }

    fn of(kind: TextureKind, format: Format, size: [u32; 2], layers: u32) -> Self {
        Self {
            shape: Shape {
                kind,
                format,
                size,
                layers,
                mipmaps: false,
            },
            pixels: None,
        }
    }

    /// Adds every smaller level, generated from the [`pixels`](Self::pixels) if there are any.
    pub fn mipmaps(mut self) -> Self {
        self.shape.mipmaps = true;
        self
    }

    /// The largest level: layer after layer, tightly packed, starting with the row at `t = 0`.
    pub fn pixels<T: Pod>(self, pixels: &'a [T]) -> Self {
        Self {
            pixels: Some(bytemuck::cast_slice(pixels)),
            ..self
        }
    }
}

impl Backend {
    /// Makes a texture.
    pub fn create_texture(&mut self, desc: TextureDesc<'_>) -> Result<Texture> {
        self.settle()?;
        let texture = self.driver.create_texture(desc.shape, desc.pixels)?;
        self.resources.textures.insert(texture).map(Texture)
    }

    /// Gives a handle to a texture that other code made and will delete. Pixels in `desc` are
    /// not used.
    ///
    /// # Safety
    ///
    /// `name` is a texture of this context that `desc` describes, and stays so while the handle
    /// is in use.
    pub unsafe fn adopt_texture(
        &mut self,
        name: glow::Texture,
        desc: TextureDesc<'_>,
    ) -> Result<Texture> {
        self.driver.alive()?;
        // SAFETY: the caller's promise.
        let object = unsafe { self.driver.adopt(name) };
        self.resources
            .textures
            .insert(GlTexture {
                object,
                shape: desc.shape,
            })
            .map(Texture)
    }

    /// The GL name of a texture, to show it through other GL code. The backend still owns it.
    pub fn texture_name(&self, texture: Texture) -> Result<glow::Texture> {
        Ok(self.resources.textures.get(texture.0)?.object.name())
    }
}

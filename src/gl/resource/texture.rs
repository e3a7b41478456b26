//! 2D, array, cube and 3D textures.

use crate::gl::driver::{GlTexture, LevelRange, Levels, Shape, Texels, TextureKind};
use crate::gl::error::{Result, ensure};
use crate::gl::{Backend, Format};
use bytemuck::Pod;

super::handle! {
    /// A handle to a texture.
    Texture
}

impl super::sealed::Delete for Texture {
    fn delete(self, backend: &mut Backend) -> Result {
        let texture = backend.resources.textures.remove(self.0)?;
        if texture.object.is_adopted() && texture.shown.get() != LevelRange::ALL {
            backend.driver.show_levels(0, &texture, LevelRange::ALL);
        }
        Ok(())
    }
}

impl Texture {
    /// One layer of an array or of a 3D texture, or one face of a cube in the order +x, -x,
    /// +y, -y, +z, -z.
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
    texels: Texels<'a>,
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

    /// A 3D texture of zeros, for a `sampler3D`. Its `depth` layers halve with each level too.
    pub fn volume(format: Format, width: u32, height: u32, depth: u32) -> Self {
        Self::of(TextureKind::Volume, format, [width, height], depth)
    }

    fn of(kind: TextureKind, format: Format, size: [u32; 2], layers: u32) -> Self {
        Self {
            shape: Shape {
                kind,
                format,
                size,
                layers,
                levels: Levels::Largest(1),
                storage: false,
            },
            texels: Texels::Zeros,
        }
    }

    /// Lets shaders use it as an [image](crate::gl::BindImage) too. Needs
    /// [`Capabilities::compute`](crate::gl::Capabilities::compute).
    pub fn storage(mut self) -> Self {
        self.shape.storage = true;
        self
    }

    /// Adds every smaller level, generated from the [`pixels`](Self::pixels) if there are any.
    pub fn mipmaps(mut self) -> Self {
        self.shape.levels = Levels::All;
        self
    }

    /// As [`mipmaps`](Self::mipmaps), with only the `count` largest levels.
    pub fn levels(mut self, count: u32) -> Self {
        self.shape.levels = Levels::Largest(count);
        self
    }

    /// The texture's levels as a file holds them, largest first, each laid out as
    /// [`pixels`](Self::pixels) are. The chain may stop before it reaches one texel.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// let block = [255, 0, 0, 0, 0, 0, 0, 0]; // Every texel is 1.
    /// // Levels of 6x3, 3x1 and 1x1 texels take two blocks, one and one.
    /// let levels: [&[u8]; 3] = [&block.repeat(2), &block, &block];
    /// backend.create_texture(TextureDesc::new(Format::Bc4, 6, 3).mip_chain(&levels))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn mip_chain(self, levels: &'a [&'a [u8]]) -> Self {
        Self {
            texels: Texels::Chain(levels),
            ..self.levels(levels.len().try_into().unwrap_or(u32::MAX))
        }
    }

    /// The largest level: layer after layer, tightly packed, starting with the row at `t = 0`.
    /// A compressed format takes rows of blocks.
    pub fn pixels<T: Pod>(self, pixels: &'a [T]) -> Self {
        Self {
            texels: Texels::Largest(bytemuck::cast_slice(pixels)),
            ..self
        }
    }
}

impl Backend {
    /// Makes a texture.
    pub fn create_texture(&mut self, desc: TextureDesc<'_>) -> Result<Texture> {
        self.settle()?;
        let Shape {
            size: [width, height],
            levels,
            ..
        } = desc.shape;
        if let Levels::Largest(count) = levels {
            let most = desc.shape.levels();
            ensure!(
                count == most,
                OutOfRange,
                "a texture of {width}x{height} has at most {most} levels, not {count}"
            );
        }
        let texture = self.driver.create_texture(desc.shape, desc.texels)?;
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
            .insert(GlTexture::new(object, desc.shape))
            .map(Texture)
    }

    /// Undoes what [`SamplerDesc::levels`](crate::gl::SamplerDesc::levels) has left in textures,
    /// which other code would see.
    pub(in crate::gl) fn show_all_levels(&mut self) {
        if core::mem::take(&mut self.resources.levels_hidden) {
            let textures = self.resources.textures.values_mut();
            for texture in textures.filter(|texture| texture.shown.get() != LevelRange::ALL) {
                self.driver.show_levels(0, texture, LevelRange::ALL);
            }
        }
    }

    /// The GL name of a texture, to show it through other GL code. The backend still owns it.
    ///
    /// In WebGL, resizing a texture that has mipmaps deletes its name and gives it another.
    pub fn texture_name(&self, texture: Texture) -> Result<glow::Texture> {
        Ok(self.resources.textures.get(texture.0)?.object.name())
    }
}

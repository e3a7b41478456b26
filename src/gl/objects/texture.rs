//! 2D, array, cube and 3D textures.

use crate::gl::driver::{
    Current, GlTexture, LevelRange, Levels, Object, Shape, Texels, TextureKind, copied, zeroed,
};
use crate::gl::error::{Result, ensure};
use crate::gl::handle::{BackendId, Pool};
use crate::gl::{Capabilities, Format};
use alloc::{borrow::Cow, string::String, vec::Vec};
use bytemuck::Pod;
use core::cell::Cell;
use core::fmt;

crate::gl::handle::handle! {
    /// A handle to a texture.
    Texture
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

/// Describes a texture for [`Backend::create_texture`](crate::gl::Backend::create_texture).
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
    pub(super) shape: Shape,
    pub(super) texels: Texels<'a>,
    row_pitch: Option<u32>,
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
            row_pitch: None,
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

    /// The rows of the [`pixels`](Self::pixels) start this many bytes apart, as in a part of a wider
    /// image. Bytes between the rows and after the last are not used.
    pub fn row_pitch(self, bytes: u32) -> Self {
        Self {
            row_pitch: Some(bytes),
            ..self
        }
    }

    /// Copies the texels with no gaps between their rows, which needs no GL, so a loader's thread can do it.
    pub fn prepare(self) -> Result<TextureData> {
        self.check_levels()?;
        self.shape.bytes(self.shape.size, self.shape.layers)?;
        let levels = match self.texels {
            Texels::Largest(_) => alloc::vec![copied(self.packed_pixels()?)?],
            Texels::Chain(levels) => {
                (levels.iter().map(|&level| copied(level.into()))).collect::<Result<_>>()?
            }
            Texels::Zeros => {
                let shape = &self.shape;
                let zeros = |level| {
                    zeroed(shape.bytes(shape.image_size(0, level)?, shape.layers_of(level))?)
                };
                (0..shape.levels()).map(zeros).collect::<Result<_>>()?
            }
        };
        let shape = self.shape;
        shape.check_texels(&levels, matches!(self.texels, Texels::Largest(_)))?;
        Ok(TextureData { shape, levels })
    }

    /// The bytes of the pixels that it was given.
    pub(in crate::gl) fn given_bytes(&self) -> usize {
        match self.texels {
            Texels::Zeros => 0,
            Texels::Largest(bytes) => bytes.len(),
            Texels::Chain(levels) => levels.iter().map(|level| level.len()).sum(),
        }
    }

    pub(super) fn check_levels(&self) -> Result {
        let ([width, height], most) = (self.shape.size, self.shape.levels());
        if let Levels::Largest(count) = self.shape.levels {
            ensure!(
                count == most,
                OutOfRange,
                "a texture of {width}x{height} has at most {most} levels, not {count}"
            );
        }
        ensure!(
            self.row_pitch.is_none() || !matches!(self.texels, Texels::Chain(_)),
            InvalidUse,
            "the levels of a `mip_chain` are tightly packed, and take no row pitch"
        );
        Ok(())
    }

    /// The [`pixels`](Self::pixels), if there are any, with no gaps between the rows.
    pub(super) fn packed_pixels(&self) -> Result<Cow<'a, [u8]>> {
        let (Texels::Largest(bytes), shape) = (self.texels, &self.shape) else {
            return Ok(Cow::default());
        };
        let Some(pitch) = self.row_pitch else {
            return Ok(bytes.into());
        };
        let mut packed = Vec::new();
        shape.pack_rows(shape.size, shape.layers, (bytes, pitch), &mut packed)?;
        Ok(packed.into())
    }
}

/// A texture's description with a copy of its texels, from [`TextureDesc::prepare`]. It can be sent to
/// the thread of a backend, for [`queue_texture`](crate::gl::Backend::queue_texture).
pub struct TextureData {
    pub(super) shape: Shape,
    /// Largest first. If there is only one, the others are generated.
    pub(super) levels: Vec<Vec<u8>>,
}

impl TextureData {
    /// The bytes that it holds.
    pub fn size(&self) -> u64 {
        self.levels.iter().map(|level| level.len() as u64).sum()
    }

    pub(in crate::gl) fn check(&self, caps: &Capabilities) -> Result {
        self.shape.check(caps)
    }
}

impl fmt::Debug for TextureData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TextureData")
            .field("shape", &self.shape)
            .finish_non_exhaustive()
    }
}

pub(in crate::gl) struct Textures {
    pool: Pool<GlTexture>,
    /// Whether a texture may be showing only some of its levels.
    has_hidden_levels: Cell<bool>,
}

impl Textures {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("texture", backend),
            has_hidden_levels: Cell::new(false),
        }
    }

    #[inline]
    pub fn get(&self, texture: Texture) -> Result<&GlTexture> {
        self.pool.get(texture.0)
    }

    pub(super) fn get_mut(&mut self, texture: Texture) -> Result<&mut GlTexture> {
        self.pool.get_mut(texture.0)
    }

    pub fn create(&mut self, gl: &mut Current<'_>, desc: TextureDesc<'_>) -> Result<Texture> {
        desc.check_levels()?;
        let pixels = desc.packed_pixels()?;
        let texels = match desc.texels {
            Texels::Largest(_) => Texels::Largest(&pixels),
            other => other,
        };
        self.insert(gl.create_texture(desc.shape, texels)?)
    }

    /// Puts a new texture under an old handle. After an error the old one is still there.
    pub(super) fn replace(
        &mut self,
        gl: &mut Current<'_>,
        texture: Texture,
        desc: TextureDesc<'_>,
    ) -> Result {
        *self.get_mut(texture)? = gl.create_texture(desc.shape, desc.texels)?;
        self.restore_label(gl, texture)
    }

    pub fn set_label(&mut self, gl: &mut Current<'_>, texture: Texture, label: &str) -> Result {
        self.pool.set_label(texture.0, label)?;
        gl.label(&self.get(texture)?.object, label);
        Ok(())
    }

    /// Labels the GL object that has replaced a texture's last one.
    pub(super) fn restore_label(&self, gl: &mut Current<'_>, texture: Texture) -> Result {
        if let (_, Some(label)) = self.named(texture) {
            gl.label(&self.get(texture)?.object, label);
        }
        Ok(())
    }

    /// Its noun, and its label if it has one.
    pub fn named(&self, texture: Texture) -> (&'static str, Option<&str>) {
        self.pool.named(texture.0)
    }

    pub fn name(&self, texture: Texture) -> String {
        self.pool.name(texture.0)
    }

    pub(super) fn insert(&mut self, texture: GlTexture) -> Result<Texture> {
        self.pool.insert(texture).map(Texture)
    }

    /// Adds a texture that exists already.
    pub fn add(&mut self, object: Object<glow::Texture>, desc: TextureDesc<'_>) -> Result<Texture> {
        self.insert(GlTexture::new(object, desc.shape))
    }

    pub(super) fn delete(&mut self, gl: &mut Current<'_>, texture: Texture) -> Result {
        let texture = self.pool.remove(texture.0)?;
        if texture.object.is_adopted() && texture.shown_levels() != LevelRange::ALL {
            gl.show_all_levels(&texture);
        }
        Ok(())
    }

    /// A sampler is about to limit the levels of a texture.
    pub fn note_hidden_levels(&self) {
        self.has_hidden_levels.set(true);
    }

    /// Undoes what [`SamplerDesc::levels`](crate::gl::SamplerDesc::levels) has left in textures,
    /// which other code would see.
    pub fn show_all_levels(&self, gl: &mut Current<'_>) {
        if self.has_hidden_levels.take() {
            (self.pool.values())
                .filter(|texture| texture.shown_levels() != LevelRange::ALL)
                .for_each(|texture| gl.show_all_levels(texture));
        }
    }

    /// The last changes of their levels may not have reached GL.
    pub(super) fn forget_levels(&self) {
        self.pool.values().for_each(GlTexture::forget_levels);
    }
}

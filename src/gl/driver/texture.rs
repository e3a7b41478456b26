//! Textures and samplers.

use super::{Driver, Object, cache::set, checked_size, zeroed};
use crate::gl::error::{Result, ensure};
use crate::gl::{Format, Rect};
use glow::{HasContext, PixelUnpackData};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureKind {
    Flat,
    Array,
    Cube,
}

impl TextureKind {
    fn target(self) -> u32 {
        [
            glow::TEXTURE_2D,
            glow::TEXTURE_2D_ARRAY,
            glow::TEXTURE_CUBE_MAP,
        ][self as usize]
    }

    /// The target of one layer, for the kinds whose layers are 2D images.
    pub(super) fn image_target(self, layer: u32) -> Option<u32> {
        match self {
            Self::Flat => Some(glow::TEXTURE_2D),
            Self::Cube => Some(glow::TEXTURE_CUBE_MAP_POSITIVE_X + layer),
            Self::Array => None,
        }
    }
}

/// Everything about a texture but its texels.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub kind: TextureKind,
    pub format: Format,
    pub size: [u32; 2],
    pub layers: u32,
    pub mipmaps: bool,
}

impl Shape {
    pub fn levels(&self) -> u32 {
        if self.mipmaps {
            self.size[0].max(self.size[1]).max(1).ilog2() + 1
        } else {
            1
        }
    }

    /// The size of an image, if the texture has it.
    pub fn image_size(&self, layer: u32, level: u32) -> Result<[u32; 2]> {
        let (layers, levels) = (self.layers, self.levels());
        ensure!(
            layer < layers,
            OutOfRange,
            "layer {layer} lies outside a texture of {layers} layers"
        );
        ensure!(
            level < levels,
            OutOfRange,
            "level {level} lies outside a texture of {levels} levels"
        );
        Ok(self.size.map(|side| (side >> level).max(1)))
    }

    fn bytes(&self, rect: Rect, layers: u32) -> Result<usize> {
        Ok(checked_size(
            rect.area(),
            u64::from(layers) * u64::from(self.format.info().bytes),
        )? as usize)
    }

    fn expect_bytes(&self, rect: Rect, layers: u32, given: usize) -> Result {
        let (Rect { width, height, .. }, format, needed) =
            (rect, self.format, self.bytes(rect, layers)?);
        ensure!(
            given == needed,
            SizeMismatch,
            "{width}x{height}x{layers} texels of {format:?} take {needed} bytes, and {given} were given"
        );
        Ok(())
    }
}

pub struct GlTexture {
    pub object: Object<glow::Texture>,
    pub shape: Shape,
}

impl Driver {
    pub(super) fn activate_unit(&mut self, unit: u32) {
        set!(
            self,
            self.cache.textures.active_unit,
            unit,
            active_texture(glow::TEXTURE0 + unit)
        );
    }

    pub fn bind_texture(&mut self, unit: usize, texture: &GlTexture) {
        let GlTexture {
            object,
            shape: Shape { kind, .. },
        } = texture;
        if self.cache.textures.bound[unit][*kind as usize] != Some(object.serial) {
            self.activate_unit(unit as u32);
        }
        set!(
            self,
            self.cache.textures.bound[unit][*kind as usize],
            object.serial,
            bind_texture(kind.target(), Some(object.name))
        );
    }

    pub fn bind_sampler(&mut self, unit: usize, sampler: &Object<glow::Sampler>) {
        set!(
            self,
            self.cache.textures.samplers[unit],
            Some(sampler.serial),
            bind_sampler(unit as u32, Some(sampler.name))
        );
    }

    fn edit_texture(&mut self, texture: &GlTexture) {
        self.activate_unit(0);
        self.bind_texture(0, texture);
        self.prepare_pixel_transfer(1, None);
    }

    /// Makes transfers go row after row from the first byte, and read-backs go to `pack`.
    pub(super) fn prepare_pixel_transfer(
        &mut self,
        alignment: i32,
        pack: Option<&Object<glow::Buffer>>,
    ) {
        use glow::*;
        set!(
            self,
            self.cache.buffers.unpack,
            None,
            bind_buffer(PIXEL_UNPACK_BUFFER, None)
        );
        set!(
            self,
            self.cache.buffers.pack,
            pack.map(|pack| pack.serial),
            bind_buffer(PIXEL_PACK_BUFFER, pack.map(Object::name))
        );
        let known = self.cache.textures.row_alignment.replace(alignment);
        let store = |names: &[u32], value| {
            for &name in names {
                // SAFETY: takes no pointer.
                unsafe { self.gl.pixel_store_i32(name, value) }
            }
        };
        if known != Some(alignment) {
            store(&[UNPACK_ALIGNMENT, PACK_ALIGNMENT], alignment);
        }
        if known.is_none() {
            store(
                &[UNPACK_ROW_LENGTH, UNPACK_SKIP_ROWS, UNPACK_SKIP_PIXELS],
                0,
            );
            store(&[UNPACK_IMAGE_HEIGHT, UNPACK_SKIP_IMAGES], 0);
            store(&[PACK_ROW_LENGTH, PACK_SKIP_ROWS, PACK_SKIP_PIXELS], 0);
            if !self.caps.api.is_gles() {
                store(&[UNPACK_SWAP_BYTES, PACK_SWAP_BYTES], 0);
            }
        }
    }

    pub fn create_texture(&mut self, shape: Shape, pixels: Option<&[u8]>) -> Result<GlTexture> {
        // SAFETY: takes no arguments.
        let object = self.own(unsafe { self.gl.create_texture() })?;
        let mut texture = GlTexture { object, shape };
        self.define_texture(&mut texture, shape, pixels)?;
        Ok(texture)
    }

    /// Gives the texture new storage. It is zero where `pixels` gives nothing, so that no picture
    /// depends on what the memory held before.
    pub fn define_texture(
        &mut self,
        texture: &mut GlTexture,
        shape: Shape,
        pixels: Option<&[u8]>,
    ) -> Result {
        self.check_shape(&shape)?;
        let whole = Rect::of_size(shape.size);
        let zeros = if pixels.is_none() {
            zeroed(shape.bytes(whole, shape.layers)?)?
        } else {
            alloc::vec::Vec::new()
        };
        let data = pixels.unwrap_or(&zeros);
        shape.expect_bytes(whole, shape.layers, data.len())?;
        self.edit_texture(texture);
        // SAFETY: takes no pointer.
        unsafe {
            self.gl.tex_parameter_i32(
                shape.kind.target(),
                glow::TEXTURE_MAX_LEVEL,
                shape.levels() as i32 - 1,
            )
        };
        for level in 0..if pixels.is_some() { 1 } else { shape.levels() } {
            self.define_level(&shape, level, data)?;
        }
        self.check()?;
        texture.shape = shape;
        if pixels.is_some() && shape.mipmaps {
            self.generate_mipmaps(texture)?;
        }
        self.check()
    }

    fn define_level(&mut self, shape: &Shape, level: u32, data: &[u8]) -> Result {
        let size = shape.image_size(0, level)?;
        let layer_bytes = shape.bytes(Rect::of_size(size), 1)?;
        let data = &data[..layer_bytes * shape.layers as usize];
        let (info, [width, height], level) = (
            shape.format.info(),
            size.map(|side| side as i32),
            level as i32,
        );
        let (internal, channels, scalar) = (info.internal as i32, info.channels, info.scalar);
        if shape.kind == TextureKind::Array {
            let (target, layers, data) = (
                shape.kind.target(),
                shape.layers as i32,
                PixelUnpackData::Slice(Some(data)),
            );
            // SAFETY: rows are tightly packed, and `data` holds every layer.
            unsafe {
                self.gl.tex_image_3d(
                    target, level, internal, width, height, layers, 0, channels, scalar, data,
                )
            };
        }
        for (target, data) in (0..)
            .map_while(|layer| shape.kind.image_target(layer))
            .zip(data.chunks_exact(layer_bytes))
        {
            let data = PixelUnpackData::Slice(Some(data));
            // SAFETY: rows are tightly packed, and `data` holds one layer.
            unsafe {
                self.gl.tex_image_2d(
                    target, level, internal, width, height, 0, channels, scalar, data,
                )
            };
        }
        Ok(())
    }

    pub fn check_shape(&self, shape: &Shape) -> Result {
        let ([width, height], layers, caps) = (shape.size, shape.layers, &self.caps);
        let cube = shape.kind == TextureKind::Cube;
        let limit = if cube {
            caps.max_cube_size
        } else {
            caps.max_texture_size
        };
        ensure!(
            width.min(height).min(layers) > 0,
            InvalidUse,
            "a texture of {width}x{height}x{layers} has no texels"
        );
        ensure!(
            !cube || width == height,
            InvalidUse,
            "a cube's faces are square, not {width}x{height}"
        );
        ensure!(
            width.max(height) <= limit,
            LimitExceeded,
            "a texture of {width}x{height} is past the driver's limit of {limit} a side"
        );
        ensure!(
            layers <= caps.max_array_layers,
            LimitExceeded,
            "{layers} layers are past the driver's limit of {}",
            caps.max_array_layers
        );
        shape.bytes(Rect::of_size(shape.size), layers).map(drop)
    }

    pub fn write_texture(
        &mut self,
        texture: &GlTexture,
        layer: u32,
        level: u32,
        region: Option<Rect>,
        data: &[u8],
    ) -> Result {
        let shape = &texture.shape;
        let rect = Rect::within(region, shape.image_size(layer, level)?)?;
        shape.expect_bytes(rect, 1, data.len())?;
        self.edit_texture(texture);
        let (info, level, data) = (
            shape.format.info(),
            level as i32,
            PixelUnpackData::Slice(Some(data)),
        );
        let (x, y, width, height) = (rect.x, rect.y, rect.width as i32, rect.height as i32);
        // SAFETY: rows are tightly packed, and `data` holds the whole rectangle.
        unsafe {
            match shape.kind.image_target(layer) {
                Some(target) => self.gl.tex_sub_image_2d(
                    target,
                    level,
                    x,
                    y,
                    width,
                    height,
                    info.channels,
                    info.scalar,
                    data,
                ),
                None => self.gl.tex_sub_image_3d(
                    shape.kind.target(),
                    level,
                    x,
                    y,
                    layer as i32,
                    width,
                    height,
                    1,
                    info.channels,
                    info.scalar,
                    data,
                ),
            }
        }
        Ok(())
    }

    pub fn generate_mipmaps(&mut self, texture: &GlTexture) -> Result {
        let Shape {
            kind,
            format,
            mipmaps,
            ..
        } = texture.shape;
        ensure!(mipmaps, InvalidUse, "the texture was made without mipmaps");
        ensure!(
            !format.is_depth() && format != Format::R32Uint,
            InvalidUse,
            "mipmaps of {format:?} cannot be generated"
        );
        self.edit_texture(texture);
        // SAFETY: takes no pointer.
        unsafe { self.gl.generate_mipmap(kind.target()) };
        Ok(())
    }

    /// Makes a sampler from pairs of a parameter and its value.
    pub fn create_sampler(
        &mut self,
        parameters: impl Iterator<Item = (u32, u32)>,
    ) -> Result<Object<glow::Sampler>> {
        // SAFETY: takes no arguments.
        let sampler = self.own(unsafe { self.gl.create_sampler() })?;
        for (name, value) in parameters {
            // SAFETY: takes no pointer.
            unsafe {
                self.gl
                    .sampler_parameter_i32(sampler.name, name, value as i32)
            };
        }
        self.check().map(|()| sampler)
    }
}

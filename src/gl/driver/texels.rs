//! Giving textures storage, and filling it.

use super::{Api, Current, Disturbs, GlTexture, Object, Shape, WEBGL, cache::set, zeroed};
use crate::gl::Rect;
use crate::gl::error::Result;
use alloc::vec::Vec;
use glow::{CompressedPixelUnpackData, HasContext, PixelUnpackData};

/// WebGL's own pixel-store settings, which flip rows and multiply by alpha.
const UNPACK_CONVERSIONS: [u32; 2] = [0x9240, 0x9241];

/// Lends `bytes` at an address that suits any scalar, if WebGL needs that for its typed arrays.
fn aligned<'a>(bytes: &'a [u8], copy: &'a mut Vec<u32>) -> &'a [u8] {
    if !WEBGL || bytes.as_ptr().cast::<u32>().is_aligned() {
        return bytes;
    }
    copy.resize(bytes.len().div_ceil(4), 0);
    let copy = &mut bytemuck::cast_slice_mut(copy)[..bytes.len()];
    copy.copy_from_slice(bytes);
    copy
}

/// What a texture starts with. Each level is layer after layer, tightly packed.
#[derive(Clone, Copy, Debug)]
pub enum Texels<'a> {
    /// So that no picture depends on what the memory held before.
    Zeros,
    /// The other levels are generated from it.
    Largest(&'a [u8]),
    Chain(&'a [&'a [u8]]),
}

/// A box of texels in one level.
#[derive(Clone, Copy)]
struct Destination {
    level: u32,
    rect: Rect,
    layer: u32,
    layers: u32,
}

impl Current<'_> {
    pub(super) fn edit_texture(&mut self, texture: &GlTexture) {
        self.show_all_levels(texture);
        self.prepare_pixel_transfer(1, None);
    }

    /// Makes transfers go row after row from the first byte, and read-backs go to `pack`.
    pub(super) fn prepare_pixel_transfer(
        &mut self,
        alignment: i32,
        pack: Option<&Object<glow::Buffer>>,
    ) {
        use glow::*;
        set! { self.cache.buffers.unpack = None => bind_buffer(PIXEL_UNPACK_BUFFER, None) }
        set! { self.cache.buffers.pack = pack.map(|pack| pack.serial)
        => bind_buffer(PIXEL_PACK_BUFFER, pack.map(Object::name)) }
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
            if WEBGL {
                store(&UNPACK_CONVERSIONS, 0);
            } else if !self.caps.api.is_gles() {
                store(&[UNPACK_SWAP_BYTES, PACK_SWAP_BYTES], 0);
            }
        }
    }

    pub fn create_texture(&mut self, shape: Shape, texels: Texels<'_>) -> Result<GlTexture> {
        shape.check(self.caps)?;
        // SAFETY: takes no arguments.
        let texture = GlTexture::new(self.own(unsafe { self.gl.create_texture() })?, shape);
        self.define_texture(&texture, &shape, texels)?;
        Ok(texture)
    }

    /// Whether its storage is immutable. On GLES only such a texture can be drawn to at a level
    /// that it hides from shaders, or be an image.
    pub fn is_fixed(&self, shape: &Shape) -> bool {
        self.caps.api.is_gles() && (shape.has_mipmaps() || shape.storage)
    }

    /// Gives a texture of the backend's own a checked shape, and zeros. If it [is
    /// fixed](Self::is_fixed), framebuffers must attach it anew.
    pub fn reshape_texture(&mut self, texture: &mut GlTexture, shape: Shape) -> Result {
        if self.is_fixed(&shape) && WEBGL {
            // A deleted object never comes back there, so the texture gets another.
            // SAFETY: takes no arguments.
            *texture = GlTexture::new(self.own(unsafe { self.gl.create_texture() })?, shape);
        } else if self.is_fixed(&shape) {
            // SAFETY: the texture is the backend's. GLES makes a new one when its name is next
            // bound, so the name that other code may hold stays valid.
            unsafe { self.gl.delete_texture(texture.object.name) };
            self.cache.forget(Disturbs::TEXTURES);
            self.edit_texture(texture);
        }
        self.define_texture(texture, &shape, Texels::Zeros)?;
        texture.shape = shape;
        Ok(())
    }

    fn define_texture(&mut self, texture: &GlTexture, shape: &Shape, texels: Texels<'_>) -> Result {
        let chain = match &texels {
            Texels::Zeros => &[],
            Texels::Largest(bytes) => core::slice::from_ref(bytes),
            Texels::Chain(levels) => levels,
        };
        texture.is_blank.set(matches!(texels, Texels::Zeros));
        let generated = matches!(texels, Texels::Largest(_)) && shape.has_mipmaps();
        shape.check_texels(chain, generated)?;
        let filled = if generated { 1 } else { shape.levels() };
        let blank = if chain.len() < filled as usize {
            zeroed(shape.bytes(shape.size, shape.layers)?)?
        } else {
            Vec::new()
        };
        self.begin_defining(texture, shape, self.is_fixed(shape))?;
        for level in 0..filled {
            let bytes = chain.get(level as usize).copied().unwrap_or(&blank);
            self.fill_level(shape, level, Some(bytes))?;
        }
        if generated {
            self.generate_mipmaps(texture)?;
        }
        self.check()
    }

    /// Makes a texture whose texels are arbitrary until they are written, if the driver can.
    pub fn reserve_texture(&mut self, shape: Shape) -> Result<Option<GlTexture>> {
        // Only immutable storage can be had for every compressed format with no texels.
        let is_compressed = shape.format.info().compression.is_some();
        if is_compressed
            && matches!(self.caps.api, Api::Gl(major, minor) if (major, minor) < (4, 2))
        {
            return Ok(None);
        }
        shape.check(self.caps)?;
        // SAFETY: takes no arguments.
        let texture = GlTexture::new(self.own(unsafe { self.gl.create_texture() })?, shape);
        let is_fixed = is_compressed || self.is_fixed(&shape);
        self.begin_defining(&texture, &shape, is_fixed)?;
        if !is_fixed {
            (0..shape.levels()).try_for_each(|level| self.fill_level(&shape, level, None))?;
        }
        Ok(Some(texture))
    }

    fn begin_defining(&mut self, texture: &GlTexture, shape: &Shape, is_fixed: bool) -> Result {
        self.edit_texture(texture);
        let (target, last) = (shape.kind.target(), shape.levels() as i32 - 1);
        // SAFETY: takes no pointer.
        unsafe {
            self.gl
                .tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, last)
        };
        if shape.storage {
            self.complete_for_images(shape.kind);
        }
        if is_fixed {
            self.allocate(|driver| driver.fix_storage(shape))?;
        }
        Ok(())
    }

    fn fix_storage(&self, shape: &Shape) {
        let (gl, target, internal) = (&self.gl, shape.kind.target(), shape.format.info().internal);
        let [width, height, layers, levels] =
            [shape.size[0], shape.size[1], shape.layers, shape.levels()].map(|count| count as i32);
        // SAFETY: neither call takes a pointer, and GLES 3.0 and GL 4.2 have both.
        unsafe {
            match shape.kind.image_target(0) {
                Some(_) => gl.tex_storage_2d(target, levels, internal, width, height),
                None => gl.tex_storage_3d(target, levels, internal, width, height, layers),
            }
        }
    }

    /// Fills a level of the bound texture from the start of `bytes`, or only gives it storage.
    fn fill_level(&mut self, shape: &Shape, level: u32, bytes: Option<&[u8]>) -> Result {
        let (size, all) = (shape.image_size(0, level)?, shape.layers_of(level));
        let layers = shape.kind.image_target(0).map_or(all, |_| 1);
        let len = shape.bytes(size, layers)?;
        let defines = bytes.is_none() || !self.is_fixed(shape);
        for layer in 0..all / layers {
            let bytes = bytes.map(|bytes| &bytes[layer as usize * len..][..len]);
            let place = Destination {
                level,
                rect: Rect::of_size(size),
                layer,
                layers,
            };
            // SAFETY: `bytes` was cut to the size of the place.
            self.allocate(|driver| unsafe { driver.send_texels(shape, place, bytes, defines) })?;
        }
        Ok(())
    }

    /// Replaces the texels of a place, or with `defines` gives a level its storage and any texels.
    ///
    /// # Safety
    ///
    /// The texture is being edited, and `bytes` fill `place`. Only a call that `defines` has none.
    unsafe fn send_texels(
        &self,
        shape: &Shape,
        place: Destination,
        bytes: Option<&[u8]>,
        defines: bool,
    ) {
        let (gl, info, mut copy) = (&self.gl, shape.format.info(), Vec::new());
        let bytes = bytes.map(|bytes| aligned(bytes, &mut copy));
        let (data, bytes) = (PixelUnpackData::Slice(bytes), bytes.unwrap_or_default());
        let (blocks, len) = (CompressedPixelUnpackData::Slice(bytes), bytes.len() as i32);
        let (format, channels, scalar) = (info.internal, info.channels, info.scalar);
        let (Rect { x, y, .. }, whole) = (place.rect, shape.kind.target());
        let [level, z, internal] = [place.level, place.layer, format].map(|value| value as i32);
        let [w, h, d] = [place.rect.width, place.rect.height, place.layers].map(|side| side as i32);
        let image = shape.kind.image_target(place.layer);
        // SAFETY: the caller's promise; editing makes rows tightly packed.
        unsafe {
            match (image, info.compression.is_some(), defines) {
                (Some(image), false, true) => {
                    gl.tex_image_2d(image, level, internal, w, h, 0, channels, scalar, data)
                }
                (None, false, true) => {
                    gl.tex_image_3d(whole, level, internal, w, h, d, 0, channels, scalar, data)
                }
                (Some(image), true, true) => {
                    gl.compressed_tex_image_2d(image, level, internal, w, h, 0, len, bytes)
                }
                (None, true, true) => {
                    gl.compressed_tex_image_3d(whole, level, internal, w, h, d, 0, len, bytes)
                }
                (Some(image), false, false) => {
                    gl.tex_sub_image_2d(image, level, x, y, w, h, channels, scalar, data)
                }
                (None, false, false) => {
                    gl.tex_sub_image_3d(whole, level, x, y, z, w, h, d, channels, scalar, data)
                }
                (Some(image), true, false) => {
                    gl.compressed_tex_sub_image_2d(image, level, x, y, w, h, format, blocks)
                }
                (None, true, false) => {
                    gl.compressed_tex_sub_image_3d(whole, level, x, y, z, w, h, d, format, blocks)
                }
            }
        }
    }

    pub fn write_texture(
        &mut self,
        texture: &GlTexture,
        layer: u32,
        level: u32,
        region: Option<Rect>,
        bytes: &[u8],
    ) -> Result {
        let shape = &texture.shape;
        let rect = shape.region(layer, level, region)?;
        shape.expect_bytes([rect.width, rect.height], 1, bytes.len())?;
        self.edit_texture(texture);
        let place = Destination {
            level,
            rect,
            layer,
            layers: 1,
        };
        // SAFETY: the length was checked above.
        unsafe { self.send_texels(shape, place, Some(bytes), false) };
        Ok(())
    }

    pub fn generate_mipmaps(&mut self, texture: &GlTexture) -> Result {
        texture.shape.check_generating()?;
        self.edit_texture(texture);
        // SAFETY: takes no pointer.
        unsafe { self.gl.generate_mipmap(texture.shape.kind.target()) };
        Ok(())
    }
}

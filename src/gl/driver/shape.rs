//! The shapes of textures, and the bytes that fill them. Nothing here calls GL.

use super::{Capabilities, checked_size};
use crate::gl::error::{Result, ensure, error};
use crate::gl::format::Compression;
use crate::gl::{Format, Rect};
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureKind {
    Flat,
    Array,
    Cube,
    Volume,
}

impl TextureKind {
    pub(super) const COUNT: usize = 4;

    #[inline]
    pub(super) fn target(self) -> u32 {
        [
            glow::TEXTURE_2D,
            glow::TEXTURE_2D_ARRAY,
            glow::TEXTURE_CUBE_MAP,
            glow::TEXTURE_3D,
        ][self as usize]
    }

    /// The target of one layer, for the kinds whose layers are 2D images.
    pub(super) fn image_target(self, layer: u32) -> Option<u32> {
        match self {
            Self::Flat => Some(glow::TEXTURE_2D),
            Self::Cube => Some(glow::TEXTURE_CUBE_MAP_POSITIVE_X + layer),
            Self::Array | Self::Volume => None,
        }
    }
}

/// How many mipmap levels a texture has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Levels {
    /// This many, or fewer once it has been resized to a size that has fewer.
    Largest(u32),
    All,
}

/// Everything about a texture but its texels.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub kind: TextureKind,
    pub format: Format,
    pub size: [u32; 2],
    /// Of the largest level.
    pub layers: u32,
    pub levels: Levels,
    /// Whether shaders can use it as an image.
    pub storage: bool,
}

impl Shape {
    pub fn has_mipmaps(&self) -> bool {
        self.levels != Levels::Largest(1)
    }

    pub fn levels(&self) -> u32 {
        let depth = if self.kind == TextureKind::Volume {
            self.layers
        } else {
            1
        };
        let all = self.size[0].max(self.size[1]).max(depth).max(1).ilog2() + 1;
        match self.levels {
            Levels::Largest(count) => count.min(all),
            Levels::All => all,
        }
    }

    /// The layers of a level that the texture has.
    pub fn layers_of(&self, level: u32) -> u32 {
        match self.kind {
            TextureKind::Volume => (self.layers >> level).max(1),
            _ => self.layers,
        }
    }

    /// The size of an image, if the texture has it.
    pub fn image_size(&self, layer: u32, level: u32) -> Result<[u32; 2]> {
        let levels = self.levels();
        ensure!(
            level < levels,
            OutOfRange,
            "level {level} lies outside a texture of {levels} levels"
        );
        let layers = self.layers_of(level);
        ensure!(
            layer < layers,
            OutOfRange,
            "layer {layer} lies outside a texture of {layers} layers"
        );
        Ok(self.size.map(|side| (side >> level).max(1)))
    }

    pub fn bytes(&self, [width, height]: [u32; 2], layers: u32) -> Result<usize> {
        Ok(checked_size(self.format.image_bytes(width, height), layers.into())? as usize)
    }

    pub fn expect_bytes(&self, size: [u32; 2], layers: u32, given: usize) -> Result {
        let ([width, height], format, needed) = (size, self.format, self.bytes(size, layers)?);
        ensure!(
            given == needed,
            SizeMismatch,
            "{width}x{height}x{layers} texels of {format:?} take {needed} bytes, and {given} were given"
        );
        Ok(())
    }

    /// Replaces `packed` with the rows of an image that lie `pitch` bytes apart in `bytes`.
    ///
    /// GL's own row length counts whole texels, and GLES has none for compressed formats.
    pub fn pack_rows(
        &self,
        size @ [width, height]: [u32; 2],
        layers: u32,
        (bytes, pitch): (&[u8], u32),
        packed: &mut Vec<u8>,
    ) -> Result {
        let (format, total) = (self.format, self.bytes(size, layers)?);
        let (row, pitch) = (format.image_bytes(width, 1), u64::from(pitch));
        ensure!(
            pitch >= row,
            SizeMismatch,
            "a row of {width} texels of {format:?} takes {row} bytes, and the row pitch is {pitch}"
        );
        packed.clear();
        if total == 0 {
            return Ok(());
        }
        let (rows, given) = (total as u64 / row, bytes.len());
        let needed = (rows - 1) * pitch + row;
        ensure!(
            given as u64 >= needed,
            SizeMismatch,
            "{width}x{height}x{layers} texels of {format:?} at a row pitch of {pitch} take {needed} bytes, and {given} were given"
        );
        (packed.try_reserve(total))
            .map_err(|_| error!(OutOfMemory, "the allocator refused {total} bytes"))?;
        for padded in bytes.chunks(pitch as usize).take(rows as usize) {
            packed.extend_from_slice(&padded[..row as usize]);
        }
        Ok(())
    }

    /// `region` or the whole of an image, if it is made of whole blocks.
    pub fn region(&self, layer: u32, level: u32, region: Option<Rect>) -> Result<Rect> {
        let (size, block) = (self.image_size(layer, level)?, self.format.block_size());
        let rect = Rect::within(region, size)?;
        let whole = |axis: usize, start: u32, length: u32| {
            start.is_multiple_of(block[axis])
                && (length.is_multiple_of(block[axis]) || start + length == size[axis])
        };
        ensure!(
            whole(0, rect.x as u32, rect.width) && whole(1, rect.y as u32, rect.height),
            Misaligned,
            "{rect:?} cuts through the {}x{} blocks of {:?}",
            block[0],
            block[1],
            self.format
        );
        Ok(rect)
    }

    /// Checks the lengths of the first levels, and that the others can be made if they `are_generated`.
    pub fn check_texels(&self, levels: &[impl AsRef<[u8]>], are_generated: bool) -> Result {
        for (level, bytes) in (0..).zip(levels) {
            let size = self.image_size(0, level)?;
            self.expect_bytes(size, self.layers_of(level), bytes.as_ref().len())?;
        }
        match are_generated && self.has_mipmaps() {
            true => self.check_generating(),
            false => Ok(()),
        }
    }

    pub(super) fn check_generating(&self) -> Result {
        let format = self.format;
        ensure!(
            self.has_mipmaps(),
            InvalidUse,
            "the texture was made without mipmaps"
        );
        ensure!(
            !format.is_depth() && !format.is_integer() && format.info().compression.is_none(),
            InvalidUse,
            "mipmaps of {format:?} cannot be generated; give them to `TextureDesc::mip_chain`"
        );
        Ok(())
    }

    /// Checks that the driver can make such a texture.
    pub fn check(&self, caps: &Capabilities) -> Result {
        let ([width, height], layers, format) = (self.size, self.layers, self.format);
        caps.require_format(format)?;
        if self.storage {
            caps.require_image_format(format)?;
        }
        let (limit, layer_limit) = match self.kind {
            TextureKind::Cube => (caps.max_cube_size, 6),
            TextureKind::Volume => (caps.max_3d_size, caps.max_3d_size),
            _ => (caps.max_texture_size, caps.max_array_layers),
        };
        ensure!(
            width.min(height).min(layers).min(self.levels()) > 0,
            InvalidUse,
            "a texture of {width}x{height}x{layers} in {} levels has no texels",
            self.levels()
        );
        ensure!(
            self.kind != TextureKind::Cube || width == height,
            InvalidUse,
            "a cube's faces are square, not {width}x{height}"
        );
        let flat_only = format.is_depth()
            || !matches!(format.info().compression, None | Some(Compression::Bptc));
        ensure!(
            self.kind != TextureKind::Volume || !flat_only,
            InvalidUse,
            "a 3D texture cannot be {format:?}; use an array"
        );
        let whole_blocks_only = super::WEBGL
            && !matches!(
                format.info().compression,
                None | Some(Compression::Etc2 | Compression::Astc)
            );
        ensure!(
            !whole_blocks_only || (width | height).is_multiple_of(4),
            Unsupported,
            "in WebGL the sides of a {format:?} texture are multiples of 4, not {width}x{height}"
        );
        ensure!(
            width.max(height) <= limit,
            LimitExceeded,
            "a texture of {width}x{height} is past the driver's limit of {limit} a side"
        );
        ensure!(
            layers <= layer_limit,
            LimitExceeded,
            "{layers} layers are past the driver's limit of {layer_limit}"
        );
        self.bytes(self.size, layers).map(drop)
    }
}

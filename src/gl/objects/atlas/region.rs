//! Where an image and its mipmaps lie in an atlas. `sample.glsl` reads the same bits.

use crate::gl::objects::{Filter, Wrap};
use bytemuck::{Pod, Zeroable};
use core::fmt;

/// An image in an [`Atlas`](crate::gl::Atlas), and how it is wrapped and filtered.
///
/// It is 16 bytes of plain data for an instance, a vertex or a uniform block. Its attribute format
/// is `Uint4`, and shaders pass it on as a `flat uvec4`. It starts clamped, with a linear filter.
/// The default region is empty, and samples as zeros.
///
/// ```
/// # use command_buffer::gl::*;
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Sprite {
///     position: [f32; 2],
///     image: AtlasRegion,
/// }
/// command_buffer::vertex_layout!(Sprite { 1 => position: Float2, 2 => image: Uint4 });
///
/// # let bricks = AtlasRegion::default();
/// let wall = Sprite { position: [0.0; 2], image: bricks.wrap(Wrap::Repeat).filter(Filter::Nearest) };
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct AtlasRegion {
    /// In texels, so that it holds when the atlas grows. Here and in `size`, x is the low half.
    corner: u32,
    size: u32,
    /// From the lowest bit up: the layer (16), the last level (4), the wraps of s and t (2 each),
    /// and whether the filter is `Nearest` (1).
    flags: u32,
    /// Tells it from other images that have had its place.
    serial: u32,
}

const LEVEL_SHIFT: u32 = 16;
const WRAP_SHIFT: u32 = 20;
const NEAREST_SHIFT: u32 = 24;

fn pack([x, y]: [u32; 2]) -> u32 {
    x | y << 16
}

fn unpack(word: u32) -> [u32; 2] {
    [word & 0xffff, word >> 16]
}

impl AtlasRegion {
    pub(super) fn new(
        corner: [u32; 2],
        layer: u32,
        size: [u32; 2],
        levels: u32,
        serial: u32,
    ) -> Self {
        Self {
            corner: pack(corner),
            size: pack(size),
            flags: layer | (levels - 1) << LEVEL_SHIFT,
            serial,
        }
    }

    /// The image's width and height, in texels.
    pub fn size(self) -> [u32; 2] {
        unpack(self.size)
    }

    /// The texel of the atlas's texture at which the image starts.
    pub fn corner(self) -> [u32; 2] {
        unpack(self.corner)
    }

    /// The layer of the atlas's texture that holds the image.
    pub fn layer(self) -> u32 {
        self.flags & 0xffff
    }

    /// The same image, with both axes wrapped in this way. [`Wrap::Border`] has zeros outside, on
    /// any driver.
    #[must_use]
    pub fn wrap(self, wrap: Wrap) -> Self {
        self.wrap_each(wrap, wrap)
    }

    /// The same image, with each axis wrapped in its own way.
    #[must_use]
    pub fn wrap_each(self, s: Wrap, t: Wrap) -> Self {
        let [s, t] = [s, t].map(|wrap| match wrap {
            Wrap::Clamp => 0,
            Wrap::Repeat => 1,
            Wrap::Mirror => 2,
            Wrap::Border => 3,
        });
        self.with_flags(WRAP_SHIFT, 0b1111, s | t << 2)
    }

    /// The same image, with this filter within each level. Two levels are always mixed.
    #[must_use]
    pub fn filter(self, filter: Filter) -> Self {
        self.with_flags(NEAREST_SHIFT, 1, (filter == Filter::Nearest).into())
    }

    fn with_flags(self, shift: u32, mask: u32, value: u32) -> Self {
        let flags = self.flags & !(mask << shift) | value << shift;
        Self { flags, ..self }
    }

    pub(super) fn levels(self) -> u32 {
        (self.flags >> LEVEL_SHIFT & 0xf) + 1
    }

    /// What all regions of one image share.
    pub(super) fn identity(self) -> [u32; 4] {
        bytemuck::cast(self.wrap(Wrap::Clamp).filter(Filter::Linear))
    }

    /// Where a level starts. The mipmaps lie in a strip along the image's longer side.
    pub(super) fn level_corner(self, level: u32) -> [u32; 2] {
        let ([x, y], [width, height]) = (self.corner(), self.size());
        match level {
            0 => [x, y],
            _ if width >= height => [x + width - (width >> (level - 1)), y + height],
            _ => [x + width, y + height - (height >> (level - 1))],
        }
    }
}

/// The size of an image together with the strip of its mipmaps.
pub(super) fn footprint([width, height]: [u32; 2], levels: u32) -> [u32; 2] {
    let with_strip = |side: u32| side.saturating_add((side / 2).max(1));
    match levels {
        1 => [width, height],
        _ if width >= height => [width, with_strip(height)],
        _ => [with_strip(width), height],
    }
}

impl fmt::Debug for AtlasRegion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AtlasRegion")
            .field("size", &self.size())
            .field("corner", &self.corner())
            .field("layer", &self.layer())
            .finish_non_exhaustive()
    }
}

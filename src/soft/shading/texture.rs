//! Textures: their mipmaps, and how they lie in memory.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use crate::soft::error::{Error, check_length, check_size, try_with_capacity};
use crate::soft::simd::LANES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Filter {
    Nearest,
    Linear,
    Trilinear,
}

/// What lies outside the coordinates 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The texels of its edge.
    Clamp,
    /// The texture again.
    Repeat,
}

/// How a [`Texture`] is filtered and wrapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct SamplerDesc {
    pub(super) filter: Filter,
    pub(super) wrap: Wrap,
}

impl SamplerDesc {
    /// The nearest texel, with no mipmaps, clamped.
    pub const NEAREST: Self = Self::clamped(Filter::Nearest);
    /// A mix of the four nearest texels, with no mipmaps, clamped.
    pub const LINEAR: Self = Self::clamped(Filter::Linear);
    /// A mix of the four nearest texels in each of the two nearest mipmaps, clamped.
    pub const TRILINEAR: Self = Self::clamped(Filter::Trilinear);

    const fn clamped(filter: Filter) -> Self {
        let wrap = Wrap::Clamp;
        Self { filter, wrap }
    }

    /// Wraps both axes alike.
    pub const fn wrap(self, wrap: Wrap) -> Self {
        Self { wrap, ..self }
    }
}

/// An RGBA picture that shaders [`sample`](Self::sample).
///
/// A shader keeps its textures in its own fields. Clones share the texels.
///
/// ```
/// use command_buffer::soft::{SamplerDesc, Texture, Wrap};
///
/// let red_and_blue = [255, 0, 0, 255, 0, 0, 255, 255];
/// let texture = Texture::new(2, 1, &red_and_blue, SamplerDesc::TRILINEAR.wrap(Wrap::Repeat))?;
/// assert_eq!((texture.width(), texture.height()), (2, 1));
/// # Ok::<(), command_buffer::soft::Error>(())
/// ```
#[derive(Clone)]
pub struct Texture(pub(super) Arc<Mipmaps>);

/// All mipmaps, each inside a border of one texel that holds what wrapping would find there. So
/// the four texels of a sample are always two adjacent pairs, and a pair is one load.
pub(super) struct Mipmaps {
    pub texels: Vec<u32>,
    // By level. The entries past the last level repeat it.
    pub widths: [u32; LANES],
    pub heights: [u32; LANES],
    pub starts: [u32; LANES],
    pub count: usize,
    pub sampler: SamplerDesc,
}

impl Texture {
    /// The greatest width and height.
    pub const MAX_SIZE: u32 = 16_384;

    /// Copies a picture of four bytes a texel, and makes mipmaps if the sampler uses them. The
    /// first row lies at `v = 0`.
    ///
    /// # Errors
    /// If a side is 0 or above [`MAX_SIZE`](Self::MAX_SIZE), `rgba` has the wrong length, or
    /// there is not enough memory.
    pub fn new(width: u32, height: u32, rgba: &[u8], sampler: SamplerDesc) -> Result<Self, Error> {
        check_size("texture", width, height, Self::MAX_SIZE)?;
        check_length(width, height, rgba)?;
        let count = match sampler.filter {
            Filter::Trilinear => width.max(height).ilog2() as usize + 1,
            Filter::Nearest | Filter::Linear => 1,
        };
        let sides = |side: u32| core::array::from_fn(|level| (side >> level.min(count - 1)).max(1));
        let (widths, heights): ([u32; LANES], [u32; LANES]) = (sides(width), sides(height));
        let area = |level: usize| (widths[level] + 2) * (heights[level] + 2);
        let mut levels = Mipmaps {
            texels: try_with_capacity((0..count).map(area).sum::<u32>() as usize)?,
            widths,
            heights,
            starts: core::array::from_fn(|level| (0..level.min(count - 1)).map(area).sum()),
            count,
            sampler,
        };
        let (source, _) = rgba.as_chunks();
        levels.push(0, |_, x, y| {
            u32::from_le_bytes(source[(y * width + x) as usize])
        });
        for level in 1..count {
            levels.push(level, |levels, x, y| levels.shrink(level, x, y));
        }
        Ok(Self(Arc::new(levels)))
    }

    /// The width in texels.
    pub fn width(&self) -> u32 {
        self.0.widths[0]
    }

    /// The height in texels.
    pub fn height(&self) -> u32 {
        self.0.heights[0]
    }
}

impl Mipmaps {
    fn push(&mut self, level: usize, texel: impl Fn(&Self, u32, u32) -> u32) {
        let (width, height) = (self.widths[level], self.heights[level]);
        let wrap = self.sampler.wrap;
        let inside = |bordered: u32, side: u32| match wrap {
            Wrap::Repeat if bordered == 0 => side - 1,
            Wrap::Repeat if bordered > side => 0,
            _ => bordered.clamp(1, side) - 1,
        };
        for y in 0..height + 2 {
            for x in 0..width + 2 {
                let texel = texel(self, inside(x, width), inside(y, height));
                self.texels.push(texel);
            }
        }
    }

    /// The mean of what a texel covers in the level before. Where a side is odd that is more than
    /// two texels, and none is left out.
    fn shrink(&self, level: usize, x: u32, y: u32) -> u32 {
        let above = level - 1;
        let covered = |at: u32, sides: &[u32; LANES]| {
            let (from, to) = (sides[above], sides[level]);
            // In units of 1 / `to` texels of the level before.
            let (start, end) = (at * from, (at + 1) * from);
            (start / to..end.div_ceil(to))
                .map(move |texel| (texel, end.min((texel + 1) * to) - start.max(texel * to)))
        };
        let mut sums = [0u64; 4];
        for (y, height) in covered(y, &self.heights) {
            let row = self.starts[above] + (y + 1) * (self.widths[above] + 2) + 1;
            for (x, width) in covered(x, &self.widths) {
                let channels = self.texels[(row + x) as usize].to_le_bytes();
                for (sum, channel) in sums.iter_mut().zip(channels) {
                    *sum += u64::from(channel) * u64::from(width * height);
                }
            }
        }
        let area = u64::from(self.widths[above] * self.heights[above]);
        u32::from_le_bytes(sums.map(|sum| ((sum + area / 2) / area) as u8))
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texture")
            .field("width", &self.width())
            .field("height", &self.height())
            .field("sampler", &self.0.sampler)
            .finish_non_exhaustive()
    }
}

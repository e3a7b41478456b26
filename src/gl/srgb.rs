//! Converts between sRGB bytes and linear values on the CPU, and premultiplies texels.

use super::Format;
use super::error::{Result, ensure};
use std::sync::LazyLock;

/// The linear value of each sRGB byte, from 0 to 255.
pub(super) static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    core::array::from_fn(|byte| match byte as f32 / 255.0 {
        value @ ..=0.04045 => 255.0 * value / 12.92,
        value => 255.0 * ((value + 0.055) / 1.055).powf(2.4),
    })
});

/// The sRGB byte whose linear value is nearest.
pub(super) fn encode(table: &[f32; 256], linear: f32) -> u8 {
    let above = table.partition_point(|&value| value < linear).clamp(1, 255);
    (above - usize::from(linear - table[above - 1] < table[above] - linear)) as u8
}

impl Format {
    /// Multiplies the colour of each texel by its alpha, for
    /// [`BlendState::PREMULTIPLIED`](super::BlendState::PREMULTIPLIED). The format must be `Rgba8` or
    /// `Srgb8Alpha8`.
    ///
    /// sRGB colours are multiplied as linear values. Multiplying their bytes instead would give text
    /// and sprites dark edges.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// let coverage = [0, 128, 255];
    /// let mut glyph: Vec<u8> = coverage.iter().flat_map(|&alpha| [255, 255, 255, alpha]).collect();
    /// Format::Srgb8Alpha8.premultiply(&mut glyph)?;
    /// assert_eq!(glyph[4..8], [188, 188, 188, 128]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn premultiply(self, texels: &mut [u8]) -> Result {
        ensure!(
            matches!(self, Self::Rgba8 | Self::Srgb8Alpha8),
            InvalidUse,
            "only `Rgba8` and `Srgb8Alpha8` can be premultiplied, not {self:?}"
        );
        ensure!(
            texels.len().is_multiple_of(4),
            SizeMismatch,
            "{} bytes are not a whole number of 4-byte texels",
            texels.len()
        );
        let table = &*LINEAR;
        for [color @ .., alpha] in texels.as_chunks_mut::<4>().0 {
            if *alpha == u8::MAX {
                continue;
            }
            let opacity = f32::from(*alpha) / 255.0;
            *color = color.map(|byte| match self {
                Self::Srgb8Alpha8 => encode(table, table[usize::from(byte)] * opacity),
                _ => (f32::from(byte) * opacity + 0.5) as u8,
            });
        }
        Ok(())
    }
}

//! Generates the mipmaps of one image. GL could only generate those of the whole atlas.

use crate::gl::Format;
use crate::gl::error::{Result, ensure};
use crate::gl::srgb::{LINEAR, encode};
use alloc::vec::Vec;

/// The texels of a row or column of `len` that one texel of the next level covers, and the share of
/// each. At an odd length it covers parts of three.
fn taps(len: u32, index: u32) -> impl Iterator<Item = (usize, f32)> {
    let (count, weights) = match len {
        1 => (1, [1.0; 3]),
        _ if len.is_multiple_of(2) => (2, [0.5; 3]),
        _ => {
            let parts = [len / 2 - index, len / 2, index + 1];
            (3, parts.map(|part| part as f32 / len as f32))
        }
    };
    (2 * index as usize..).zip(weights).take(count)
}

/// The next level of an image, by a box filter. sRGB colours are averaged as linear ones.
pub fn halve(format: Format, [width, height]: [u32; 2], texels: &[u8]) -> Result<Vec<u8>> {
    ensure!(
        format.info().scalar == glow::UNSIGNED_BYTE,
        InvalidUse,
        "an atlas cannot generate mipmaps of {format:?}; give them to `TextureDesc::mip_chain`"
    );
    let (channels, table) = (format.info().bytes as usize, &*LINEAR);
    let srgb_channels = if format == Format::Srgb8Alpha8 { 3 } else { 0 };
    let mut next = Vec::with_capacity(texels.len() / 4);
    for y in 0..(height / 2).max(1) {
        for x in 0..(width / 2).max(1) {
            let mut sums = [0.0; 4];
            for (row, row_share) in taps(height, y) {
                for (column, share) in taps(width, x) {
                    let texel = &texels[(row * width as usize + column) * channels..][..channels];
                    for (channel, &byte) in texel.iter().enumerate() {
                        let value = match channel < srgb_channels {
                            true => table[usize::from(byte)],
                            false => byte.into(),
                        };
                        sums[channel] += value * row_share * share;
                    }
                }
            }
            next.extend((0..channels).map(|channel| match channel < srgb_channels {
                true => encode(table, sums[channel]),
                false => (sums[channel] + 0.5) as u8,
            }));
        }
    }
    Ok(next)
}

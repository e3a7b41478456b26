//! Finds out whether blits decode sRGB, which OpenGL before 4.4 leaves to the driver.

use super::{Current, Levels, Shape, Texels, TextureKind};
use crate::gl::error::Result;
use crate::gl::{Format, Rect};

/// Half of the light, as sRGB stores it and as a linear format does.
const ENCODED_HALF: u8 = 188;
const LINEAR_HALF: u8 = 128;

impl Current<'_> {
    /// The first call on an older driver tries it with one pixel, and waits for the answer.
    pub fn blits_decode_srgb(&mut self) -> Result<bool> {
        if let Some(known) = (self.caps.srgb_blits.then_some(true)).or(self.state.blits_decode_srgb)
        {
            return Ok(known);
        }
        let [from, to] = [Format::Srgb8Alpha8, Format::Rgba8].map(|format| {
            let shape = Shape {
                kind: TextureKind::Flat,
                format,
                size: [1; 2],
                layers: 1,
                levels: Levels::Largest(1),
                storage: false,
            };
            let texture = self.create_texture(shape, Texels::Largest(&[ENCODED_HALF; 4]))?;
            let (framebuffer, surface) =
                self.surface_of((&texture, 0, 0), Rect::of_size([1; 2]))?;
            Result::<_>::Ok((surface, framebuffer, texture))
        });
        let (from, to, mut pixel) = (from?, to?, [0; 4]);
        self.blit(&from.0, &to.0, false, true);
        self.read_pixels(&to.0, &mut pixel)?;
        Ok(*(self.state.blits_decode_srgb).insert(pixel[0].abs_diff(LINEAR_HALF) <= 1))
    }
}

//! A small picture of a target, for a capture.

use super::{Target, Targets};
use crate::backend::diagnostics::Thumbnail;
use crate::gl::TextureDesc;
use crate::gl::driver::{Current, Surface, Texels, zeroed};
use crate::gl::error::Result;
use crate::gl::format::Class;
use crate::gl::objects::Textures;
use alloc::vec::Vec;
use bytemuck::Pod;

/// The longer side of a thumbnail.
const SIDE: u32 = 160;
/// A thumbnail's pixel is the mean of this many by this many of the target's.
const SAMPLES: u32 = 3;

impl Targets {
    /// It shows the first colour attachment, or else the depth, which only desktop GL can read.
    pub fn thumbnail(
        &self,
        gl: &mut Current<'_>,
        textures: &Textures,
        target: Target,
    ) -> Result<Option<Thumbnail>> {
        let record = self.get(target)?;
        let (size @ [width, height], is_depth) = (record.size, record.colors.is_empty());
        if record.is_empty() || is_depth && gl.caps.api.is_gles() {
            return Ok(None);
        }
        let mut surface = target.color(0).find(self, textures, is_depth)?.surface;
        let (texture, _framebuffer);
        // GL resolves the window by itself.
        if record.samples > 1 && surface.framebuffer.is_some() {
            let (samples, desc) = (surface, TextureDesc::new(surface.format, width, height));
            texture = gl.create_texture(desc.shape, Texels::Zeros)?;
            (_framebuffer, surface) = gl.surface_of((&texture, 0, 0), samples.rect)?;
            gl.blit(&samples, &surface, false, false);
        }
        let thumbnail = match surface.format.class() {
            Class::Depth | Class::DepthStencil => of_depths(size, &gl.read_depths(&surface)?),
            Class::Float => shrink(size, &read::<[f32; 4]>(gl, &surface)?, |[r, g, b, _]| {
                [r, g, b].map(|light| light.clamp(0.0, 1.0).powf(1.0 / 2.2))
            }),
            Class::Int | Class::Uint => shrink(size, &read(gl, &surface)?, false_color),
            _ => shrink(size, &read::<[u8; 4]>(gl, &surface)?, |[r, g, b, _]| {
                [r, g, b].map(|byte| f32::from(byte) / 255.0)
            }),
        };
        gl.check().map(|()| Some(thumbnail))
    }
}

fn read<P: Pod>(gl: &mut Current<'_>, surface: &Surface) -> Result<Vec<P>> {
    let mut pixels = zeroed(surface.read_back_size()? as usize / size_of::<P>())?;
    (gl.read_pixels(surface, bytemuck::cast_slice_mut(&mut pixels))).map(|()| pixels)
}

/// Gives neighbouring integers, such as the numbers of objects, very different colours.
fn false_color([r, g, b, _]: [u32; 4]) -> [f32; 3] {
    let [_, rgb @ ..] = (r ^ g << 8 ^ b << 16)
        .wrapping_mul(0x9E37_79B9)
        .to_le_bytes();
    rgb.map(|byte| f32::from(byte) / 255.0)
}

/// Depths crowd into a small range, so that range is stretched from black to white.
fn of_depths(size: [u32; 2], depths: &[f32]) -> Thumbnail {
    let nearest = depths.iter().copied().fold(1.0, f32::min);
    let range = depths.iter().copied().fold(0.0, f32::max) - nearest;
    shrink(size, depths, |depth| {
        [if range > 0.0 {
            (depth - nearest) / range
        } else {
            depth
        }; 3]
    })
}

/// `pixels` start with the bottom row, and `color` gives channels from 0 to 1.
fn shrink<P: Copy>(size: [u32; 2], pixels: &[P], color: impl Fn(P) -> [f32; 3]) -> Thumbnail {
    let longer = size[0].max(size[1]);
    let small @ [width, height] = size.map(|side| (side * SIDE.min(longer) / longer).max(1));
    let source = |axis: usize, pixel: u32, sample: u32| {
        ((pixel * SAMPLES + sample) * size[axis] / (small[axis] * SAMPLES)) as usize
    };
    let mean = |x: u32, y: u32| {
        let mut sum = [0.0; 3];
        for sample in 0..SAMPLES * SAMPLES {
            let row = source(1, y, sample / SAMPLES) * size[0] as usize;
            let channels = color(pixels[row + source(0, x, sample % SAMPLES)]);
            sum = [0, 1, 2].map(|channel| sum[channel] + channels[channel]);
        }
        sum.map(|sum| (255.0 * sum / (SAMPLES * SAMPLES) as f32).round() as u8)
    };
    let rows = (0..height)
        .rev()
        .flat_map(|y| (0..width).map(move |x| (x, y)));
    Thumbnail {
        size: small,
        pixels: rows.map(|(x, y)| mean(x, y)).collect(),
    }
}

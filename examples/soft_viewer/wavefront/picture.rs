//! Turns image files into textures.

use std::path::{Path, PathBuf};

use command_buffer::soft::{SamplerDesc, Texture};

use crate::common::{Image, Result};
use crate::model::Transparency;

pub struct Picture(Image);

impl Picture {
    /// The colours of the first file, and as their alpha the opacity that the second shows.
    pub fn combine([colors, opacity]: &[Option<PathBuf>; 2]) -> Result<Option<Self>> {
        let read = |path: &Option<PathBuf>| path.as_deref().map_or(Ok(None), Self::read);
        let colors = read(colors)?;
        let Some(opacity) = read(opacity)? else {
            return Ok(colors);
        };
        let colors = colors.map_or_else(
            || Image {
                width: 1,
                height: 1,
                pixels: vec![[255; 4]],
            },
            |colors| colors.0,
        );
        let channel = if opacity.transparency() == Transparency::Opaque {
            1
        } else {
            3
        };
        let Self(opacity) = opacity;
        let (width, height) = (
            colors.width.max(opacity.width),
            colors.height.max(opacity.height),
        );
        let pixel = |index: u32| {
            let [[red, green, blue, _], mask] = [&colors, &opacity].map(|from| {
                let (x, y) = (
                    index % width * from.width / width,
                    index / width * from.height / height,
                );
                from.pixels[(y * from.width + x) as usize]
            });
            [red, green, blue, mask[channel]]
        };
        Ok(Some(Self(Image {
            width,
            height,
            pixels: (0..width * height).map(pixel).collect(),
        })))
    }

    pub fn into_texture(mut self, sampler: SamplerDesc) -> Result<(Texture, Transparency)> {
        let transparency = self.transparency();
        if transparency != Transparency::Opaque {
            for [color @ .., alpha] in &mut self.0.pixels {
                let times_alpha = |channel| (u32::from(channel) * u32::from(*alpha) + 127) / 255;
                *color = color.map(|channel| times_alpha(channel) as u8);
            }
        }
        let texture = Texture::new(
            self.0.width,
            self.0.height,
            self.0.pixels.as_flattened(),
            sampler,
        )?;
        Ok((texture, transparency))
    }

    /// Goes by the contents, since names often lie. Another format is a warning.
    fn read(path: &Path) -> Result<Option<Self>> {
        let decode = || -> Result<Option<Self>> {
            let bytes = std::fs::read(path)?;
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            match Image::decode(&bytes, Texture::MAX_SIZE)? {
                Some(image) => Ok(Some(Self(image))),
                None if ["png", "jpg", "jpeg"]
                    .iter()
                    .any(|known| extension == *known) =>
                {
                    Err("it is neither a PNG nor a JPEG".into())
                }
                None => {
                    log::warn!("{}: only PNG and JPEG textures are drawn", path.display());
                    Ok(None)
                }
            }
        };
        decode()
            .map_err(|error| format!("cannot read the texture {}: {error}", path.display()).into())
    }

    /// Alpha that lies between clear and solid only along edges makes holes; more of it blends.
    fn transparency(&self) -> Transparency {
        let count = |alphas: std::ops::Range<u8>| {
            self.0
                .pixels
                .iter()
                .filter(|pixel| alphas.contains(&pixel[3]))
                .count()
        };
        match (count(0..16), count(16..240)) {
            (0, 0) => Transparency::Opaque,
            (clear, between) if between * 4 <= clear => Transparency::Cutout,
            _ => Transparency::Blended,
        }
    }
}

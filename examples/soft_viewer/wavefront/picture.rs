//! Decodes PNG and JPEG textures.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use command_buffer::soft::{SamplerDesc, Texture};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use crate::common::Result;
use crate::model::Transparency;

pub struct Picture {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// The colours of the first file, and as their alpha the opacity that the second shows.
    pub fn combine([colors, opacity]: &[Option<PathBuf>; 2]) -> Result<Option<Self>> {
        let read = |path: &Option<PathBuf>| path.as_deref().map_or(Ok(None), Self::read);
        let colors = read(colors)?;
        let Some(opacity) = read(opacity)? else {
            return Ok(colors);
        };
        let colors = colors.unwrap_or_else(|| Self {
            width: 1,
            height: 1,
            pixels: vec![[255; 4]],
        });
        let channel = if opacity.transparency() == Transparency::Opaque {
            1
        } else {
            3
        };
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
        Ok(Some(Self {
            width,
            height,
            pixels: (0..width * height).map(pixel).collect(),
        }))
    }

    pub fn into_texture(mut self, sampler: SamplerDesc) -> Result<(Texture, Transparency)> {
        let transparency = self.transparency();
        if transparency != Transparency::Opaque {
            for [color @ .., alpha] in &mut self.pixels {
                let times_alpha = |channel| (u32::from(channel) * u32::from(*alpha) + 127) / 255;
                *color = color.map(|channel| times_alpha(channel) as u8);
            }
        }
        let texture = Texture::new(self.width, self.height, self.pixels.as_flattened(), sampler)?;
        Ok((texture, transparency))
    }

    /// Goes by the contents, since names often lie. Another format is a warning.
    fn read(path: &Path) -> Result<Option<Self>> {
        let decode = || {
            let bytes = std::fs::read(path)?;
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            match bytes[..] {
                [0x89, b'P', b'N', b'G', ..] => Self::png(&bytes).map(Some),
                [0xff, 0xd8, ..] => Self::jpeg(&bytes).map(Some),
                _ if ["png", "jpg", "jpeg"]
                    .iter()
                    .any(|known| extension == *known) =>
                {
                    Err("it is neither a PNG nor a JPEG".into())
                }
                _ => {
                    log::warn!("{}: only PNG and JPEG textures are drawn", path.display());
                    Ok(None)
                }
            }
        };
        decode()
            .map_err(|error| format!("cannot read the texture {}: {error}", path.display()).into())
    }

    fn png(bytes: &[u8]) -> Result<Self> {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info()?;
        let (width, height) = reader.info().size();
        if width.max(height) > Texture::MAX_SIZE {
            return Err(format!(
                "it is {width}x{height}, and a side may be at most {}",
                Texture::MAX_SIZE
            )
            .into());
        }
        let mut samples = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
        let frame = reader.next_frame(&mut samples)?;
        Self::from_samples(frame.width, frame.height, &samples[..frame.buffer_size()])
    }

    fn jpeg(bytes: &[u8]) -> Result<Self> {
        let most = Texture::MAX_SIZE as usize;
        let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
        let options = options.set_max_width(most).set_max_height(most);
        let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options);
        let samples = decoder.decode()?;
        let info = decoder.info().ok_or("it has no header")?;
        Self::from_samples(info.width.into(), info.height.into(), &samples)
    }

    fn from_samples(width: u32, height: u32, samples: &[u8]) -> Result<Self> {
        let channels = samples.len().checked_div((width * height) as usize);
        let channels = channels
            .filter(|&channels| channels > 0)
            .ok_or("it has no pixels")?;
        let pixels = samples.chunks_exact(channels).map(|pixel| match *pixel {
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 255],
            [red, green, blue, alpha] => [red, green, blue, alpha],
            _ => [pixel[0], pixel[0], pixel[0], 255],
        });
        Ok(Self {
            width,
            height,
            pixels: pixels.collect(),
        })
    }

    /// Alpha that lies between clear and solid only along edges makes holes; more of it blends.
    fn transparency(&self) -> Transparency {
        let count = |alphas: std::ops::Range<u8>| {
            self.pixels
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

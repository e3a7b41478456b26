//! Decodes PNG and JPEG files.

use std::io::Cursor;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use super::Result;

/// RGBA pixels, top row first.
#[derive(Clone, Debug)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    /// Goes by the contents, since names often lie. Gives `None` for any other format.
    pub fn decode(bytes: &[u8], longest_side: u32) -> Result<Option<Self>> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::png(bytes, longest_side).map(Some),
            [0xff, 0xd8, ..] => Self::jpeg(bytes, longest_side).map(Some),
            _ => Ok(None),
        }
    }

    fn png(bytes: &[u8], longest_side: u32) -> Result<Self> {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info()?;
        let (width, height) = reader.info().size();
        if width.max(height) > longest_side {
            return Err(format!(
                "it is {width}x{height}, and a side may be at most {longest_side}"
            )
            .into());
        }
        let mut samples = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
        let frame = reader.next_frame(&mut samples)?;
        Self::from_samples(frame.width, frame.height, &samples[..frame.buffer_size()])
    }

    fn jpeg(bytes: &[u8], longest_side: u32) -> Result<Self> {
        let most = longest_side as usize;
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
}

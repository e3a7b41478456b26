//! A screenshot, decoded.

use std::fmt;
use std::path::Path;

/// RGB pixels, top row first. Its `Debug` is short, so `assert_eq!` can compare two.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Reads an 8-bit RGB or RGBA PNG.
    pub fn open(path: &Path) -> Self {
        let file = std::fs::read(path).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
        let decoder = png::Decoder::new(std::io::Cursor::new(file));
        let mut reader = decoder.read_info().expect("the file is a PNG");
        let mut bytes = vec![
            0;
            reader
                .output_buffer_size()
                .expect("the picture fits in memory")
        ];
        let info = reader.next_frame(&mut bytes).expect("the PNG is whole");
        let pixels = bytes.chunks_exact(info.color_type.samples());
        Self {
            width: info.width,
            height: info.height,
            pixels: pixels.map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect(),
        }
    }

    /// The pixel `x` from the left and `y` from the top.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        assert!(x < self.width, "column {x} is outside {self:?}");
        self.pixels[(y * self.width + x) as usize]
    }

    /// The share of the pixels, from 0 to 1, that pass `test`.
    pub fn share(&self, test: impl Fn([u8; 3]) -> bool) -> f64 {
        self.pixels.iter().filter(|&&pixel| test(pixel)).count() as f64 / self.pixels.len() as f64
    }

    /// The share of the pixels, from 0 to 1, where a channel differs by more than `tolerance`.
    pub fn share_unlike(&self, other: &Self, tolerance: u8) -> f64 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let pairs = self.pixels.iter().zip(&other.pixels);
        let unlike = pairs.filter(|(a, b)| (0..3).any(|c| a[c].abs_diff(b[c]) > tolerance));
        unlike.count() as f64 / self.pixels.len() as f64
    }

    /// The mean of all channels, from 0 to 255.
    pub fn brightness(&self) -> f64 {
        let channels = self.pixels.as_flattened();
        channels
            .iter()
            .map(|&channel| f64::from(channel))
            .sum::<f64>()
            / channels.len() as f64
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height, brightness) = (self.width, self.height, self.brightness());
        write!(f, "{width}x{height} picture of brightness {brightness:.4}")
    }
}

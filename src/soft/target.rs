//! The picture being drawn, stored as tiles of 4x4 blocks.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use rayon::prelude::*;

use super::F32;
use super::error::{
    Error, ErrorKind, MAX_TARGET_SIZE, check_length, check_size, try_with_capacity,
};
use super::simd::{I32, LANES, Simd};

/// Pixels along the side of a block.
pub(super) const BLOCK: i32 = 4;
/// Pixels along the side of the squares that large triangles are cut into, and of the least tile.
pub(super) const REGION: i32 = 16;

/// How many points of each pixel are tested for coverage and depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Samples {
    /// The centre alone.
    #[default]
    One,
    /// Four on a rotated grid, which smooths edges. The shader still runs once for each pixel.
    Four,
}

impl Samples {
    pub(super) fn count(self) -> usize {
        match self {
            Self::One => 1,
            Self::Four => 4,
        }
    }
}

/// A picture to draw into: 8-bit RGBA colour, and `f32` depth.
///
/// It begins as transparent black at depth 1, and keeps its contents between frames.
///
/// ```
/// use command_buffer::soft::{Samples, Target};
///
/// let target = Target::new(3, 2, Samples::Four)?;
/// assert_eq!(target.to_rgba(), [0; 3 * 2 * 4]);
/// # Ok::<(), command_buffer::soft::Error>(())
/// ```
#[derive(Clone)]
pub struct Target {
    pub(super) grid: Grid,
    pub(super) tiles: Vec<Tile>,
}

/// How a target is divided.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub width: i32,
    pub height: i32,
    pub samples: Samples,
    /// A tile's side is two to this power.
    pub tile_bits: u32,
    pub columns: usize,
    pub rows: usize,
}

/// A value for one sample of each pixel of a block: a vector, and a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct PixelBlock(pub [u32; LANES]);

impl PixelBlock {
    #[inline(always)]
    pub fn floats<S: Simd>(&self) -> F32<S> {
        F32::from_bits(I32::load(self.0))
    }
}

impl<S: Simd> From<F32<S>> for PixelBlock {
    #[inline(always)]
    fn from(floats: F32<S>) -> Self {
        Self(floats.to_bits().store())
    }
}

#[derive(Clone)]
pub(super) struct Tile {
    /// The first pixel and the last. A tile at the target's edge is padded to whole blocks.
    pub min: [i32; 2],
    pub max: [i32; 2],
    pub columns: usize,
    /// Row by row, with the samples of a block next to one another.
    pub color: Vec<PixelBlock>,
    pub depth: Vec<PixelBlock>,
}

impl Target {
    /// The greatest width and height.
    pub const MAX_SIZE: u32 = MAX_TARGET_SIZE;

    /// A target with tiles of 64x64 pixels.
    ///
    /// # Errors
    /// If a side is 0 or above [`MAX_SIZE`](Self::MAX_SIZE), or there is not enough memory: it
    /// takes 8 bytes a sample.
    pub fn new(width: u32, height: u32, samples: Samples) -> Result<Self, Error> {
        Self::with_tile_size(width, height, samples, 64)
    }

    /// A target with square tiles of another size. It changes the speed, and never the picture.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if `tile_size` is not a power of two from 16 to
    /// [`MAX_SIZE`](Self::MAX_SIZE).
    pub fn with_tile_size(
        width: u32,
        height: u32,
        samples: Samples,
        tile_size: u32,
    ) -> Result<Self, Error> {
        check_size("target", width, height, Self::MAX_SIZE)?;
        if !tile_size.is_power_of_two() || !(REGION as u32..=Self::MAX_SIZE).contains(&tile_size) {
            return Err(ErrorKind::BadTileSize { size: tile_size }.into());
        }
        let grid = Grid {
            width: width as i32,
            height: height as i32,
            samples,
            tile_bits: tile_size.ilog2(),
            columns: width.div_ceil(tile_size) as usize,
            rows: height.div_ceil(tile_size) as usize,
        };
        let mut tiles = try_with_capacity(grid.tiles())?;
        for index in 0..grid.tiles() {
            tiles.push(Tile::new(&grid, index)?);
        }
        Ok(Self { grid, tiles })
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.grid.width as u32
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.grid.height as u32
    }

    /// The picture, top row first, with four bytes for each pixel: the mean of its samples.
    pub fn to_rgba(&self) -> Vec<u8> {
        let mut rgba = vec![0; self.width() as usize * self.height() as usize * 4];
        self.resolve(&mut rgba);
        rgba
    }

    /// As [`to_rgba`](Self::to_rgba), into memory of the caller's.
    ///
    /// # Errors
    /// If `rgba` has the wrong length.
    pub fn read_rgba(&self, rgba: &mut [u8]) -> Result<(), Error> {
        check_length(self.width(), self.height(), rgba)?;
        self.resolve(rgba);
        Ok(())
    }

    fn resolve(&self, rgba: &mut [u8]) {
        let (pixels, _) = rgba.as_chunks_mut();
        let bands = pixels.par_chunks_mut((self.grid.width * BLOCK) as usize);
        bands
            .enumerate()
            .with_min_len(4)
            .for_each(|(band, pixels)| {
                let y = band as i32 * BLOCK;
                match self.grid.samples {
                    Samples::One => self.resolve_band(y, pixels, |[block]| block.0),
                    Samples::Four => self.resolve_band(y, pixels, mean),
                }
            });
    }

    /// Copies out one row of blocks.
    fn resolve_band<const SAMPLES: usize>(
        &self,
        y: i32,
        pixels: &mut [[u8; 4]],
        resolve: impl Fn(&[PixelBlock; SAMPLES]) -> [u32; LANES],
    ) {
        let Grid {
            width,
            columns,
            tile_bits,
            ..
        } = self.grid;
        for tile in &self.tiles[(y >> tile_bits) as usize * columns..][..columns] {
            let blocks = &tile.color.as_chunks().0[tile.block_index([tile.min[0], y])..];
            for (row, line) in pixels.chunks_exact_mut(width as usize).enumerate() {
                let four =
                    |samples| resolve(samples).as_chunks::<4>().0[row % 4].map(u32::to_le_bytes);
                let line = &mut line[tile.min[0] as usize..=tile.max[0] as usize];
                let (whole, rest) = line.as_chunks_mut();
                for (pixels, samples) in whole.iter_mut().zip(blocks) {
                    *pixels = four(samples);
                }
                if !rest.is_empty() {
                    rest.copy_from_slice(&four(&blocks[whole.len()])[..rest.len()]);
                }
            }
        }
    }
}

fn mean(samples: &[PixelBlock; 4]) -> [u32; LANES] {
    const EVEN_BYTES: u32 = 0x00ff_00ff;
    core::array::from_fn(|lane| {
        let two_channels = |shift: u32| {
            let sum: u32 = samples
                .iter()
                .map(|block| block.0[lane] >> shift & EVEN_BYTES)
                .sum();
            ((sum + 0x0002_0002) >> 2 & EVEN_BYTES) << shift
        };
        two_channels(0) | two_channels(8)
    })
}

impl Grid {
    pub fn tiles(&self) -> usize {
        self.columns * self.rows
    }
}

impl Tile {
    fn new(grid: &Grid, index: usize) -> Result<Self, Error> {
        let min =
            [index % grid.columns, index / grid.columns].map(|at| (at as i32) << grid.tile_bits);
        let last = |start: i32, side: i32| (start + (1 << grid.tile_bits)).min(side) - 1;
        let max = [last(min[0], grid.width), last(min[1], grid.height)];
        let [columns, rows] = [0, 1].map(|axis| ((max[axis] - min[axis]) / BLOCK + 1) as usize);
        let filled = |bits: u32| -> Result<_, Error> {
            let len = columns * rows * grid.samples.count();
            let mut blocks = try_with_capacity(len)?;
            blocks.resize(len, PixelBlock([bits; LANES]));
            Ok(blocks)
        };
        let (color, depth) = (filled(0)?, filled(1f32.to_bits())?);
        Ok(Self {
            min,
            max,
            columns,
            color,
            depth,
        })
    }

    /// Which block holds a pixel of this tile.
    #[inline(always)]
    pub fn block_index(&self, [x, y]: [i32; 2]) -> usize {
        let blocks = |pixels: i32| pixels as usize / BLOCK as usize;
        blocks(y - self.min[1]) * self.columns + blocks(x - self.min[0])
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Target")
            .field("width", &self.grid.width)
            .field("height", &self.grid.height)
            .field("samples", &self.grid.samples)
            .field("tile_size", &(1 << self.grid.tile_bits))
            .finish_non_exhaustive()
    }
}

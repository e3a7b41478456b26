//! Every image of the example, painted at the start and added to one atlas.

mod canvas;
mod ground;
mod letters;
mod things;

use std::collections::HashMap;

use command_buffer::gl::{Atlas, AtlasRegion, Backend, Format, TextureDesc, Wrap};
use fastrand::Rng;
use glam::Vec4;

use crate::common::Result;
use canvas::Canvas;
pub use ground::{TERRAINS, TILE};
pub use letters::ADVANCE;
pub use things::{Kind, VARIANTS};

pub struct Art {
    pub things: [[AtlasRegion; VARIANTS]; Kind::ALL.len()],
    pub letters: HashMap<char, AtlasRegion>,
    pub sea: AtlasRegion,
    /// A soft white disc, for particles.
    pub puff: AtlasRegion,
    /// For each terrain above the sea, and each set of corners that it covers.
    tiles: [[AtlasRegion; 16]; TERRAINS.len() - 1],
}

impl Art {
    pub fn new(backend: &mut Backend, atlas: Atlas, seed: u64) -> Result<Self> {
        let mut add = |canvas: Canvas| {
            let ([width, height], pixels) = (canvas.size(), canvas.pixels());
            let image = TextureDesc::new(Format::Rgba8, width, height).pixels(&pixels);
            backend.add_image(atlas, image.mipmaps())
        };
        let puff = Canvas::from_fn([32, 32], |at| {
            Vec4::splat((1.0 - (at / 16.0 - 1.0).length_squared()).max(0.0).powi(2))
        });
        let mut art = Self {
            things: Default::default(),
            letters: HashMap::new(),
            sea: add(ground::sea())?.wrap(Wrap::Repeat),
            puff: add(puff)?,
            tiles: Default::default(),
        };
        let rng = &mut Rng::with_seed(seed);
        for (kind, images) in Kind::ALL.into_iter().zip(&mut art.things) {
            for (variant, image) in images.iter_mut().enumerate() {
                *image = add(kind.paint(variant, rng))?;
            }
        }
        for (terrain, images) in (1..).zip(&mut art.tiles) {
            for (corners, image) in images.iter_mut().enumerate().skip(1) {
                *image = add(ground::tile(terrain, corners))?;
            }
        }
        for (letter, canvas) in letters::paint_all() {
            art.letters.insert(letter, add(canvas)?);
        }
        Ok(art)
    }

    /// The images of a tile whose corners have these heights, from the lowest terrain that shows.
    pub fn tiles_for(&self, heights: [u8; 4]) -> impl Iterator<Item = AtlasRegion> {
        let [lowest, highest] =
            [u8::min, u8::max].map(|pick| heights.into_iter().fold(heights[0], pick));
        (lowest.max(1)..=highest).map(move |terrain| {
            let covered = (0..4).filter(|&corner| heights[corner] >= terrain);
            self.tiles[usize::from(terrain) - 1][covered.map(|corner| 1 << corner).sum::<usize>()]
        })
    }
}

//! The scene of `sprites`: translucent images that stand on the ground, in no order.

use fastrand::Rng;

pub const COUNT: usize = 20_000;
pub const IMAGES: u32 = 200;
pub const MAX_SIDE: u32 = 32;
/// The vertex shader has this size too.
pub const SIZE: [u32; 2] = [1024; 2];
pub const VERTEX_SHADER: &str = include_str!("../shaders/sprite.vert.glsl");
pub const FRAGMENT_SHADER: &str = include_str!("../shaders/sprite.frag.glsl");

pub struct Sprite {
    /// In pixels, with y upwards, so that a higher one is further away.
    pub feet: [f32; 2],
    /// A number below [`IMAGES`].
    pub image: usize,
}

pub fn sprites(rng: &mut Rng) -> Vec<Sprite> {
    let sprite = |_| Sprite {
        feet: SIZE.map(|side| rng.f32() * side as f32),
        image: rng.usize(..IMAGES as usize),
    };
    (0..COUNT).map(sprite).collect()
}

pub struct Image {
    pub size: [u32; 2],
    pub texels: Vec<[u8; 4]>,
}

pub fn images() -> Vec<Image> {
    let mut rng = Rng::with_seed(0);
    let image = |_| {
        let size = [(); 2].map(|()| rng.u32(8..=MAX_SIDE));
        let texels = (0..size[0] * size[1]).map(|_| rng.u32(..).to_le_bytes());
        let texels = texels.collect();
        Image { size, texels }
    };
    (0..IMAGES).map(image).collect()
}

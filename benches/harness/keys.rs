//! `scene` keys: what a frame of four views and a thousand materials records.

use fastrand::Rng;

/// Depths are below this.
pub const DEPTHS: u64 = 1 << 24;

/// One draw of the scene.
#[derive(Clone, Copy, Debug)]
pub struct Draw {
    pub view: u64,
    pub material: u64,
    pub depth: u64,
    pub translucent: bool,
}

impl Draw {
    /// A draw in a random view, material and depth. One in ten is translucent.
    pub fn random(rng: &mut Rng) -> Self {
        Self {
            view: rng.u64(0..4),
            material: rng.u64(1..=1000),
            depth: rng.u64(0..DEPTHS),
            translucent: rng.u32(0..10) == 0,
        }
    }

    pub fn key(self) -> u64 {
        let within_view = if self.translucent {
            1 << 56 | self.depth << 31 | self.material << 8
        } else {
            self.material << 32 | self.depth
        };
        self.view << 61 | within_view
    }
}

/// `n` fresh `scene` keys.
pub fn scene(rng: &mut Rng, n: usize) -> Vec<u64> {
    (0..n).map(|_| Draw::random(rng).key()).collect()
}

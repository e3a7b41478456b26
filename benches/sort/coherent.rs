//! Frames that are recorded in the order of the frame before.

use command_buffer::{DrawKey, Layer, MaterialId, SortKey, ViewId};
use fastrand::Rng;

use crate::contestants::{Buffer, Entrant, buffer, buffer_turn, peers};
use crate::entry::Key;
use crate::harness::keys::Draw;
use crate::harness::{Contestant, OURS};
use crate::workloads::nudge;

/// A scene that is walked in the same order frame after frame.
#[derive(Default)]
pub struct Walk(Vec<Draw>);

impl Walk {
    /// Moves every draw as `moved` does, and replaces one in a hundred.
    pub fn next_frame(&mut self, rng: &mut Rng, n: usize) -> Vec<u64> {
        self.0.resize_with(n, || Draw::random(rng));
        self.0.iter_mut().for_each(|draw| nudge(rng, draw));
        for _ in 0..n / 100 {
            self.0[rng.usize(..n)] = Draw::random(rng);
        }
        self.0.iter().map(|draw| draw.key()).collect()
    }
}

/// `DrawKey`s, of which three in a hundred change in each frame.
#[derive(Default)]
pub struct Churn(Vec<u64>);

impl Churn {
    pub fn next_frame(&mut self, rng: &mut Rng, n: usize) -> Vec<u64> {
        let key = |rng: &mut Rng| {
            let (view, material) = (ViewId(rng.u32(..4)), MaterialId(rng.u32(..1000)));
            DrawKey::opaque(view, Layer(0), material, 100.0 * rng.f32()).to_bits()
        };
        self.0.resize_with(n, || key(rng));
        for _ in 0..n * 3 / 100 {
            self.0[rng.usize(..n)] = key(rng);
        }
        self.0.clone()
    }
}

/// A buffer that sees each object in the same place in every frame, and one that does not. The sort
/// keeps nothing between frames, so the two should be level.
pub fn contestants() -> Vec<Entrant<u64>> {
    let mut all = vec![
        buffer(OURS, 4, Buffer::sort),
        buffer("ours, 1 recorder", 1, Buffer::sort),
        from_nothing("from nothing", 4),
        from_nothing("from nothing, 1 recorder", 1),
    ];
    all.extend(peers::<u64, <u64 as Key>::Packed>(" packed"));
    all
}

/// Starts each frame's walk somewhere else.
fn from_nothing(name: &str, recorders: usize) -> Entrant<u64> {
    let (mut turn, mut start) = (buffer_turn(recorders, Buffer::sort), 0);
    Contestant::new(name, move |keys: &Vec<u64>, clock| {
        start = (start + 7) % keys.len();
        turn(&[&keys[start..], &keys[..start]].concat(), clock)
    })
    .unchecked()
}

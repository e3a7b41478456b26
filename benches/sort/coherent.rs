//! Frames that are recorded in the order of the frame before.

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

/// A buffer that can start from the order of its last frame, and one that cannot.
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

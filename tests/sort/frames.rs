//! One buffer that sorts frame after frame, and so reuses and exchanges the memory of its lists.

use fastrand::Rng;

use crate::buffer::{Buffer, Report, stable_order};
use crate::inputs::scene;
use crate::on_small_stack;

/// The keys of each recorder, and the buffer that they go to frame after frame.
struct Game {
    lanes: Vec<Vec<u64>>,
    buffer: Buffer,
    rng: Rng,
}

impl Game {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let lens: &[usize] = match seed % 4 {
            0 => &[2600],
            1 => &[0, 2600],
            2 => &[1500, 0, 1, 1100],
            _ => &[65; 40],
        };
        let mut lanes: Vec<_> = lens.iter().map(|&len| scene(&mut rng, len)).collect();
        // Equal keys, within recorders and across them.
        let common = scene(&mut rng, 20);
        for key in lanes.iter_mut().flatten().step_by(5) {
            *key = common[rng.usize(..20)];
        }
        let buffer = Buffer::new();
        Self { lanes, buffer, rng }
    }

    fn record(&mut self) {
        self.buffer.clear();
        let (recorders, mut next) = (self.buffer.recorders(self.lanes.len()), 0..);
        for (mut recorder, keys) in recorders.into_iter().zip(&self.lanes) {
            for (&key, index) in keys.iter().zip(&mut next) {
                recorder.add(key, Report(index));
            }
        }
    }

    /// Records one more command, on the last recorder.
    fn add_late(&mut self) {
        let (index, key) = (self.lanes.concat().len(), self.rng.u64(..));
        let recorders = self.buffer.recorders(self.lanes.len()).into_iter();
        recorders.last().unwrap().add(key, Report(index));
        self.lanes.last_mut().unwrap().push(key);
    }

    fn check(&mut self, case: &str) {
        let mut order = Vec::new();
        self.buffer.sort();
        self.buffer.submit(&mut order);
        assert!(order == stable_order(&self.lanes.concat()), "{case}");
    }

    /// Replaces about one key in `one_in`.
    fn change(&mut self, one_in: u32, new: fn(&mut Rng, u64) -> u64) {
        for key in self.lanes.iter_mut().flatten() {
            if self.rng.u32(..one_in) == 0 {
                *key = new(&mut self.rng, *key);
            }
        }
    }

    fn play(&mut self, frames: usize, case: &str) {
        for _ in 0..frames {
            self.change(20, |rng, key| key ^ rng.u64(..2) << 32);
            self.change(100, |rng, _| scene(rng, 1)[0]);
            self.record();
            self.check(case);
        }
    }

    fn longest_lane(&mut self) -> &mut Vec<u64> {
        self.lanes.iter_mut().max_by_key(|keys| keys.len()).unwrap()
    }
}

type Event = (&'static str, fn(&mut Game));

/// Lets each event happen between two frames, once the buffer has grown to their size.
fn check_events(events: &'static [Event]) {
    on_small_stack(move || {
        for ((name, event), seeds) in events.iter().zip((0..).step_by(4)) {
            for seed in seeds..seeds + 4 {
                let (mut game, case) = (Game::new(seed), format!("{name}, seed {seed}"));
                game.play(2, &case);
                event(&mut game);
                game.play(2, &case);
            }
        }
    });
}

#[test]
fn whatever_happens_to_the_scene_the_order_is_the_stable_one() {
    check_events(&[
        ("some keys are new", |game| {
            game.change(30, |rng, _| rng.u64(..))
        }),
        ("all keys are new", |game| {
            game.change(1, |rng, _| rng.u64(..))
        }),
        ("extreme keys", |game| {
            game.change(60, |rng, _| [0, u64::MAX][rng.usize(..2)])
        }),
        ("all keys are equal", |game| game.change(1, |_, _| 7)),
        ("the views are swapped", |game| {
            game.change(1, |_, key| key ^ 1 << 62)
        }),
        ("the first object goes", |game| {
            _ = game.longest_lane().remove(0)
        }),
        ("the last objects go", |game| {
            let keys = game.longest_lane();
            keys.truncate(keys.len() - 40);
        }),
        ("objects pass to another recorder", |game| {
            let moved: Vec<_> = (0..30).flat_map(|_| game.longest_lane().pop()).collect();
            game.lanes.push(moved);
        }),
        ("a recorder goes", |game| game.lanes.truncate(39)),
        ("the scene doubles", |game| {
            game.longest_lane().extend(0..2600)
        }),
        ("the scene all but goes", |game| {
            game.lanes.iter_mut().for_each(|keys| keys.truncate(9))
        }),
    ]);
}

#[test]
fn whatever_is_done_with_the_buffer_the_order_is_the_stable_one() {
    check_events(&[
        ("an empty frame", |game| game.buffer.clear()),
        ("a frame is not sorted", Game::record),
        ("adding after the sort", Game::add_late),
        ("sorting again", |game| {
            game.add_late();
            game.check("sorting again");
        }),
        ("a user's sort", |game| {
            game.record();
            game.buffer
                .sort_with(|pairs| pairs.sort_by_key(|pair| pair.0))
                .unwrap();
        }),
        ("reserving before the clear", |game| {
            game.buffer.reserve(5000, 0)
        }),
        ("reserving after it", |game| {
            game.buffer.clear();
            game.buffer.reserve(5000, 0);
        }),
        ("shrinking before the clear", |game| {
            game.buffer.shrink_to_fit()
        }),
        ("shrinking after it", |game| {
            game.buffer.clear();
            game.buffer.shrink_to_fit();
        }),
    ]);
}

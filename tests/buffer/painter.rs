//! Painter's order: every way to sort, merge and cut a frame ignores the material.

use std::ops::Bound;

use command_buffer::backend::Follow;
use command_buffer::{
    Binder, Command, CommandBuffer, DrawDecoder, Layer, MaterialId, MaterialPass, PainterKey,
    Passes, Priority, SortError, ViewId,
};

use crate::heap;

#[derive(Default)]
struct Canvas {
    material: Option<u32>,
    /// The number of each command that ran, and the material that it found.
    painted: Vec<(usize, Option<u32>)>,
    followers: usize,
}

#[derive(Default)]
struct Palette;

impl Binder for Palette {
    type Context<'a> = Canvas;

    const ALLOWS_FOLLOWERS: bool = true;

    fn bind(&self, canvas: &mut Canvas, wanted: MaterialPass) -> Passes {
        canvas.material = Some(wanted.material.0);
        Passes::Done
    }

    fn unbind(&self, canvas: &mut Canvas) {
        canvas.material = None;
    }

    fn begin(&self, canvas: &mut Canvas) {
        canvas.material = None;
    }
}

#[derive(Clone, Copy)]
struct Paint(usize);

impl Command<Canvas> for Paint {
    const FOLLOW: Option<Follow<Self, Canvas>> = Some(|followers, canvas| {
        followers.take_while(usize::MAX, |_, paint| {
            canvas.followers += 1;
            paint.execute(canvas);
            true
        })
    });

    fn execute(&self, canvas: &mut Canvas) {
        canvas.painted.push((self.0, canvas.material));
    }
}

type Buffer = CommandBuffer<PainterKey, DrawDecoder, Palette>;

#[derive(Clone, Copy)]
struct Item {
    number: usize,
    layer: u32,
    depth: i32,
    /// A custom command has none.
    material: Option<u32>,
}

impl Item {
    fn key(self) -> PainterKey {
        let view = (ViewId(1), Layer(self.layer));
        match self.material {
            Some(material) => PainterKey::new(view, MaterialId(material), self.depth as f32),
            None => PainterKey::custom(view, Priority(0)),
        }
    }
}

/// Few depths, so that most keys tie, and materials in runs of random length.
fn items(count: usize, seed: u64) -> Vec<Item> {
    let (mut rng, mut material) = (fastrand::Rng::with_seed(seed), 0);
    let item = |number| {
        if rng.u8(..4) == 0 {
            material = rng.choice([0, 1, 2, 77, (1 << 20) - 1]).unwrap();
        }
        Item {
            number,
            layer: rng.u32(..2),
            depth: rng.i32(-3..=3),
            material: (rng.u8(..50) > 0).then_some(material),
        }
    };
    (0..count).map(item).collect()
}

fn expected(items: &[Item]) -> Vec<(usize, Option<u32>)> {
    let mut items = items.to_vec();
    items.sort_by_key(|item| (item.layer, item.material.map(|_| -item.depth)));
    (items.iter().map(|item| (item.number, item.material))).collect()
}

fn record(buffer: &mut Buffer, items: &[Item], recorders: usize) {
    let shares = items.chunks(items.len().div_ceil(recorders));
    for (mut recorder, share) in buffer.recorders(recorders).into_iter().zip(shares) {
        (share.iter()).for_each(|item| recorder.add(item.key(), Paint(item.number)));
    }
}

fn painted(submit: impl FnOnce(&mut Canvas)) -> Vec<(usize, Option<u32>)> {
    let mut canvas = Canvas::default();
    submit(&mut canvas);
    canvas.painted
}

#[test]
fn at_equal_depth_every_sort_keeps_recording_order_on_any_number_of_recorders() {
    let sorts: [fn(&mut Buffer); 3] = [Buffer::sort, Buffer::par_sort, |buffer| {
        buffer.sort_with_radsort().unwrap();
    }];
    for (count, recorders) in [(1, 1), (40, 3), (5_000, 1), (5_000, 7), (150_000, 2)] {
        let items = items(count, count as u64);
        for sort in sorts {
            let mut buffer = Buffer::new();
            record(&mut buffer, &items, recorders);
            sort(&mut buffer);
            assert!(painted(|canvas| _ = buffer.submit(canvas)) == expected(&items));
        }
    }
}

#[test]
fn sorting_again_after_adding_paints_the_new_on_top() {
    let (items, mut buffer) = (items(3_000, 1), Buffer::new());
    for part in items.chunks(1_000) {
        record(&mut buffer, part, 1);
        buffer.sort();
        buffer.shrink_to_fit();
    }
    assert!(painted(|canvas| _ = buffer.submit(canvas)) == expected(&items));
}

#[test]
fn steady_frames_keep_the_order_and_allocate_nothing() {
    let (mut items, mut buffer) = (items(4_000, 2), Buffer::new());
    for frame in 0..8 {
        items[frame * 100].material = Some(frame as u32);
        let allocations = heap::allocations(|| {
            buffer.clear();
            record(&mut buffer, &items, 2);
            buffer.sort();
        });
        assert!(frame < 2 || allocations == 0, "frame {frame} allocated");
        assert!(painted(|canvas| _ = buffer.submit(canvas)) == expected(&items));
    }
}

#[test]
fn retained_buffers_lie_under_later_ones_and_under_the_frame() {
    for count in [1, 3, 10] {
        let (items, mut buffer) = (items(300 * (count + 1), 3), Buffer::new());
        let (old, new) = items.split_at(300 * count);
        let retain = |part| {
            record(&mut buffer, part, 2);
            let retained = buffer.retain();
            buffer.clear();
            retained
        };
        let retained: Vec<_> = old.chunks(300).map(retain).collect();
        let retained: Vec<_> = retained.iter().collect();
        record(&mut buffer, new, 1);
        let frame = buffer.merged(&retained);
        assert_eq!(painted(|canvas| _ = frame.submit(canvas)), expected(&items));
        let in_parts = painted(|canvas| frame.split(7).for_each(|part| _ = part.submit(canvas)));
        assert_eq!(in_parts, expected(&items));
    }
}

#[test]
fn a_range_takes_all_materials_at_the_depth_of_a_bound_or_none() {
    let (items, mut buffer) = (items(500, 4), Buffer::new());
    record(&mut buffer, &items, 1);
    buffer.sort();
    let key = |depth| PainterKey::new(ViewId(1), MaterialId(2), depth);
    let between = |depths: std::ops::RangeInclusive<i32>| {
        let mut items = items.clone();
        items.retain(|it| it.layer == 0 && it.material.is_some() && depths.contains(&it.depth));
        expected(&items)
    };
    let closed = painted(|canvas| _ = buffer.submit_range(key(2.0)..=key(-1.0), canvas));
    assert_eq!(closed, between(-1..=2));
    let open = (Bound::Excluded(key(2.0)), Bound::Excluded(key(-1.0)));
    let open = painted(|canvas| _ = buffer.submit_range(open, canvas));
    assert_eq!(open, between(0..=1));
    let view = painted(|canvas| _ = buffer.submit_range(PainterKey::view_range(ViewId(1)), canvas));
    assert_eq!(view, expected(&items));
}

#[test]
fn neighbours_with_one_material_run_as_followers_whatever_their_depth() {
    let mut buffer = Buffer::new();
    for number in 0..200 {
        let depth = (number * 37 % 50) as f32;
        let key = PainterKey::new(ViewId(0), MaterialId(5), depth);
        buffer.add(key, Paint(number));
    }
    buffer.sort();
    let mut canvas = Canvas::default();
    assert_eq!(buffer.submit(&mut canvas).material_binds, 1);
    assert_eq!(canvas.followers, 199);
}

#[test]
fn too_many_changes_of_material_are_refused_and_lose_no_command() {
    const LIMIT: usize = (1 << 22) - 1;
    let mut buffer = Buffer::new();
    let keys = [1, 2].map(|material| PainterKey::new(ViewId(0), MaterialId(material), 0.0));
    let paint = buffer.recorder().share(Paint(0));
    for number in 0..LIMIT {
        buffer.recorder().add_shared(keys[number % 2], paint);
    }
    buffer.recorder().add_shared(keys[0], paint);
    buffer.try_sort().unwrap();
    buffer.recorder().add_shared(keys[1], paint);
    let error = buffer.try_sort().unwrap_err();
    assert!(matches!(
        error,
        SortError::TooManyMaterialChanges { changes, limit: LIMIT, .. } if changes == LIMIT + 1
    ));
    assert_eq!(buffer.stats().commands, LIMIT + 2);
}

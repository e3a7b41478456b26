//! The batches that `trace_batches` reports, and the listing of prepared lists.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use command_buffer::backend::BatchEnd;
use command_buffer::gl::*;
use command_buffer::{DrawKey, Layer, Priority, ViewId};

use crate::rig::*;

type Span = (Range<usize>, usize, BatchEnd);

/// Twelve commands, whose batches end for every reason.
fn scene(rig: &mut Rig) -> DrawBuffer {
    let (white, green, nearest) = (rig.texel(WHITE), rig.texel(GREEN), rig.nearest);
    let textured = rig.material(TEXTURED, |material| material.texture(0, white, nearest));
    let key = |material| DrawKey::opaque(ViewId(0), Layer(1), material, 0.0);
    let before = |layer| DrawKey::custom(ViewId(0), Layer(layer), Priority(0));
    let draw = |mesh, column| DrawInstance::new(mesh, Quad::column(column, 10, shade(column)));
    let (quad, half) = (rig.quad, rig.quad.part(0..3));
    let mut scene = DrawBuffer::new();
    scene.add(before(0), BeginPass::new(rig.target).clear(CLEAR));
    (0..3).for_each(|column| scene.add(key(rig.flat), draw(quad, column)));
    (3..5).for_each(|column| scene.add(key(rig.flat), draw(half, column)));
    scene.add(key(textured), draw(quad, 5));
    let greened = |column| draw(quad, column).with(BindTexture::new(0, green, nearest));
    scene.add(key(textured), greened(6));
    scene.add(key(textured), greened(7).with(SetCull(Cull::Front)));
    scene.add(before(2), Flush);
    let last = DrawKey::opaque(ViewId(0), Layer(2), rig.flat, 0.0);
    (8..10).for_each(|column| scene.add(last, draw(quad, column)));
    scene.sort();
    scene
}

const SPANS: [Span; 6] = [
    (1..4, 3, BatchEnd::Mesh),
    (4..6, 2, BatchEnd::Material),
    (6..7, 1, BatchEnd::Texture),
    (7..8, 1, BatchEnd::State),
    (8..9, 1, BatchEnd::Command),
    (10..12, 2, BatchEnd::Submit),
];

fn trace<R>(rig: &mut Rig, submit: impl FnOnce(&mut Backend) -> R) -> Vec<Span> {
    let (_, batches) = rig.trace_batches(submit);
    assert_eq!(rig.end_frame().unwrap().draws_issued, batches.len() as u64);
    let spans = batches.into_iter();
    spans
        .map(|batch| (batch.commands, batch.instances, batch.end))
        .collect()
}

#[test]
fn a_trace_names_the_commands_of_each_batch_and_changes_no_pixel() {
    let mut rig = Rig::new(10, 1);
    let mut scene = scene(&mut rig);
    let mut list = Prepared::new();
    list.add(scene.sorted());
    for validation in [true, false] {
        rig.set_validation(validation);
        scene.submit(&mut rig);
        let (ends, pixels) = (rig.end_frame().unwrap().batch_ends, rig.pixels());
        let mut counted = BatchEnds::default();
        SPANS.iter().for_each(|span| counted.count(span.2));
        assert_eq!(counted, ends);

        assert_eq!(trace(&mut rig, |backend| scene.submit(backend)), SPANS);
        assert_eq!(rig.pixels(), pixels);
        assert_eq!(
            trace(&mut rig, |backend| backend
                .submit_prepared(&mut [&mut list])),
            SPANS
        );
        assert_eq!(rig.pixels(), pixels);
    }
}

#[test]
fn chunks_are_counted_through() {
    let mut rig = Rig::new(10, 1);
    let mut scene = scene(&mut rig);
    let spans = trace(&mut rig, |backend| {
        scene.sorted().submit_in_chunks(backend, 5, |_| {})
    });
    let cut = [(4..5, 1, BatchEnd::Submit), (5..6, 1, BatchEnd::Material)];
    assert_eq!(spans, [&SPANS[..1], &cut, &SPANS[2..]].concat());
}

#[test]
fn prepared_lists_are_listed_as_they_merge_and_without_what_is_hidden() {
    let mut rig = Rig::new(10, 1);
    let mut scene = scene(&mut rig);
    let mut lists = [Prepared::new(), Prepared::new()];
    for (part, list) in scene.sorted().chunks(3).zip([1, 1, 0, 0]) {
        lists[list].add(part);
    }
    let listed = |lists: &[Prepared<DrawKey>]| -> Vec<_> {
        Prepared::<DrawKey>::inspect(lists)
            .iter()
            .map(|command| format!("{command:?}"))
            .collect()
    };
    let mut plain: Vec<_> = (scene.inspect().commands())
        .map(|command| format!("{command:?}"))
        .collect();
    assert_eq!(listed(&lists), plain);

    let second = lists[1].objects(..).nth(2).unwrap();
    lists[1].set_visible(second, false).unwrap();
    plain.remove(2);
    assert_eq!(listed(&lists), plain);
    let spans = trace(&mut rig, |backend| backend.submit_prepared(&mut lists));
    assert_eq!(
        spans[..2],
        [(1..2, 1, BatchEnd::Mesh), (3..4, 1, BatchEnd::Mesh)]
    );
}

#[test]
fn a_trace_that_panics_leaves_the_outer_one_running() {
    let mut rig = Rig::new(10, 1);
    let mut scene = scene(&mut rig);
    let spans = trace(&mut rig, |backend| {
        let inner = AssertUnwindSafe(|| backend.trace_batches(|_| panic!("on purpose")));
        assert!(catch_unwind(inner).is_err());
        scene.submit(backend)
    });
    assert_eq!(spans, SPANS);
}

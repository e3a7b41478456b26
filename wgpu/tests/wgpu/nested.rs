//! A command of the user's may submit another buffer, and the outer submit then goes on as before.

use std::any::type_name;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use command_buffer::{Command, MeshKey, SortKey};
use command_buffer_wgpu::*;

use crate::objects::{Spot, Style};
use crate::rig::{BACKGROUND, Buffer, Rig, SPOT, WHOLE, before, key, material};

type Object = DrawInstance<Spot>;

#[derive(Clone, Copy)]
struct Panic;

impl Command<Context<'_>> for Panic {
    fn execute(&self, _: &mut Context<'_>) {
        resume_unwind(Box::new("the command gives up"));
    }
}

/// Submits `copies` of `inner` under `key`, and then executes `after` itself.
#[derive(Clone, Copy)]
struct Nest<Inner> {
    key: MeshKey,
    inner: Inner,
    copies: usize,
    /// Whether the inner submit ends in a panic, which this command catches.
    panics: bool,
    after: Object,
}

impl<Inner> Nest<Inner> {
    fn new(key: MeshKey, inner: Inner, after: Object) -> Self {
        Self {
            key,
            inner,
            copies: 1,
            panics: false,
            after,
        }
    }
}

impl<Inner: for<'a> Command<Context<'a>>> Command<Context<'_>> for Nest<Inner> {
    fn execute(&self, context: &mut Context<'_>) {
        let mut buffer = Buffer::new();
        for _ in 0..self.copies {
            buffer.add(self.key, self.inner);
        }
        if self.panics {
            buffer.add(self.key, Panic);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| buffer.submit(context)));
        assert_eq!(outcome.is_err(), self.panics);
        self.after.execute(context);
    }
}

/// Small objects in a row, which do not overlap.
fn row(mesh: MeshHandle) -> [Object; 7] {
    std::array::from_fn(|n| DrawInstance::new(mesh, [n as f32 * 0.25 - 0.75, 0.0, 0.5, 0.1]))
}

fn stale_object(rig: &mut Rig) -> Object {
    rig.backend.unregister(rig.meshes[1]).unwrap();
    DrawInstance::new(rig.meshes[1], SPOT)
}

#[test]
fn the_outer_submit_goes_on_with_its_own_material_and_state() {
    let mut rig = Rig::new();
    let objects = row(rig.meshes[0]);
    let keys = [(Style::Plain, 0), (Style::Stencilled, 1), (Style::Plain, 2)];
    let [outer, middle, inner] = keys.map(|(style, paint)| key(material(style, paint)));
    let mut flat = Buffer::new();
    let keys = [outer, inner, middle, outer, outer, outer, outer];
    for (key, object) in keys.into_iter().zip(objects) {
        flat.add(key, object);
    }
    let expected = rig.picture_of(&mut flat);
    assert!(expected.colors() >= 4);

    for (inner_panics, middle_panics) in [(false, false), (true, false), (false, true)] {
        let mut deep = Nest::new(inner, objects[1], objects[2]);
        deep.panics = inner_panics;
        let mut nest = Nest::new(middle, deep, objects[3]);
        nest.panics = middle_panics;
        let mut buffer = Buffer::new();
        buffer.add(outer, objects[0]);
        buffer.add(outer, nest);
        for &object in &objects[4..] {
            buffer.add(outer, object);
        }
        assert_eq!(rig.show(&mut buffer).unwrap().draws_recorded, 7);
        assert_eq!(rig.picture(), expected);
    }
}

#[test]
fn neither_submit_lends_its_material_to_the_other() {
    let mut rig = Rig::new();
    let (plain, object) = (key(material(Style::Plain, 0)), row(rig.meshes[0])[0]);
    for (outer, inner) in [(plain, before(0)), (before(0), plain)] {
        let mut buffer = Buffer::new();
        buffer.add(outer, Nest::new(inner, object, object));
        let failure = rig.show(&mut buffer).unwrap_err();
        let [error] = failure.errors() else {
            panic!("{failure:?}")
        };
        assert_eq!(error.kind(), ErrorKind::MissingMaterial);
        assert_eq!(error.site().unwrap().key(), before(0).to_bits());
    }
}

#[test]
fn each_error_names_a_command_of_its_own_submit_however_the_pass_is_split() {
    let mut rig = Rig::new();
    let (good, stale) = (row(rig.meshes[0])[0], stale_object(&mut rig));
    let [outer, inner] = [0, 1].map(|paint| key(material(Style::Plain, paint)));
    for (panics, ranges) in [(false, 1), (true, 1), (false, 4)] {
        let mut buffer = Buffer::new();
        for _ in 0..3 {
            buffer.add(outer, good);
        }
        let mut nest = Nest::new(inner, stale, stale);
        nest.panics = panics;
        buffer.add(outer, nest);
        let colors = rig.target.cleared(BACKGROUND);
        let pass = ParallelPass::new(&rig.target.pass(&colors), rig.view(&mut buffer));
        let lists = rig.backend.par_encode(&[pass.split(ranges)]);
        let failure = rig.backend.end_frame(lists).unwrap_err();
        let sites = failure.errors().iter().map(|error| error.site().unwrap());
        assert_eq!(
            Vec::from_iter(sites.map(|site| (site.index(), site.key(), site.type_name()))),
            [
                (0, inner.to_bits(), type_name::<Object>()),
                (3, outer.to_bits(), type_name::<Nest<Object>>())
            ]
        );
    }
}

#[test]
fn an_inner_submit_may_be_far_longer_than_the_outer() {
    let mut rig = Rig::new();
    let (plain, object) = (key(material(Style::Plain, 0)), row(rig.meshes[0])[0]);
    let mut nest = Nest::new(plain, object, object);
    // These fill several chunks of instance memory.
    nest.copies = 4999;
    let mut buffer = Buffer::new();
    buffer.add(plain, nest);
    let stats = rig.show(&mut buffer).unwrap();
    assert!(stats.uploads > 1);
    assert_eq!(
        (
            stats.draws_recorded,
            stats.draws_issued,
            stats.bytes_streamed
        ),
        (5000, 1, 5000 * 16)
    );
}

#[test]
fn a_panic_that_leaves_the_outer_submit_reaches_no_later_one() {
    let mut rig = Rig::new();
    let (plain, objects) = (key(material(Style::Plain, 0)), row(rig.meshes[0]));
    let (mut good, mut bad) = (Buffer::new(), Buffer::new());
    good.add(plain, objects[0]);
    let expected = rig.picture_of(&mut good);
    bad.add(plain, objects[1]);
    bad.add(plain, objects[2]);
    bad.add(plain, Panic);
    let [good, bad] = [&mut good, &mut bad].map(|buffer| rig.view(buffer).scissor(WHOLE));
    let stats = rig.frame(|backend, pass| {
        assert!(catch_unwind(AssertUnwindSafe(|| backend.submit(pass, bad))).is_err());
        backend.submit(pass, good);
    });
    let stats = stats.unwrap();
    assert_eq!(
        (stats.draws_recorded, stats.draws_issued, stats.draw_calls),
        (3, 2, 1)
    );
    assert_eq!((stats.bytes_streamed, stats.batch_ends.submit), (3 * 16, 1));
    assert_eq!(rig.picture(), expected);
}

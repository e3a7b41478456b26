//! A command of the user's may submit another buffer, and the outer submit then goes on as before.

use std::any::type_name;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use command_buffer::soft::{Backend, BlendState, Context, Draw, DrawBuffer, ErrorKind};
use command_buffer::soft::{Fragments, Simd, Vector};
use command_buffer::{Command, DrawKey, SortKey};

use crate::support::*;

type Quad = Draw<Vertex, ()>;

#[derive(Clone, Copy)]
struct Panic;

impl Command<Context<'_>> for Panic {
    fn execute(&self, _: &mut Context<'_>) {
        resume_unwind(Box::new("the command gives up"));
    }
}

/// Submits `inner` under `key`, and then executes `after` itself.
#[derive(Clone, Copy)]
struct Nest<Inner> {
    key: DrawKey,
    inner: Inner,
    /// Whether the inner submit ends in a panic, which this command catches.
    panics: bool,
    after: Quad,
}

fn nest<Inner>(key: DrawKey, inner: Inner, panics: bool, after: Quad) -> Nest<Inner> {
    Nest {
        key,
        inner,
        panics,
        after,
    }
}

impl<Inner: for<'a> Command<Context<'a>>> Command<Context<'_>> for Nest<Inner> {
    fn execute(&self, context: &mut Context<'_>) {
        let mut buffer: DrawBuffer = DrawBuffer::new();
        buffer.add(self.key, self.inner);
        if self.panics {
            buffer.add(self.key, Panic);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| buffer.submit(context)));
        assert_eq!(outcome.is_err(), self.panics);
        self.after.execute(context);
    }
}

struct Flat([f32; 4]);
fragment_shader!(Flat, |this, _at| Vector::from(this.0));

/// A draw that covers the target, and the keys of materials that add 10 to red, green and blue.
fn scene(backend: &mut Backend) -> (Quad, [DrawKey; 3]) {
    let quad = Shape::quad(0.0, BLACK).blended(BlendState::ADDITIVE);
    let mesh = backend.create_mesh(&quad.vertices, &quad.indices).unwrap();
    let keys = [0, 1, 2].map(|channel| {
        let mut color = [0.0; 4];
        color[channel] = 10.0 / 255.0;
        key(backend.create_material(Flat(color), quad.state()).id())
    });
    (Draw::new(mesh, ()), keys)
}

#[test]
fn the_outer_submit_goes_on_with_its_own_material() {
    let (mut backend, mut target) = (Backend::new(), Canvas::new(8, 8).target());
    let (quad, [red, green, blue]) = scene(&mut backend);
    for (inner_panics, middle_panics) in [(false, false), (true, false), (false, true)] {
        let mut buffer = cleared_buffer();
        buffer.add(red, quad);
        let deep = nest(blue, quad, inner_panics, quad);
        buffer.add(red, nest(green, deep, middle_panics, quad));
        buffer.add(red, quad);
        submit(&mut backend, &mut buffer, &mut target).unwrap();
        assert_all(&pixels(&target), [30, 10, 10, 255]);
    }
}

#[test]
fn neither_submit_lends_its_material_to_the_other() {
    let (mut backend, mut target) = (Backend::new(), Canvas::new(8, 8).target());
    let (quad, [red, ..]) = scene(&mut backend);
    for panics in [false, true] {
        for (outer, inner) in [(red, clear_key()), (clear_key(), red)] {
            let mut buffer = cleared_buffer();
            buffer.add(outer, nest(inner, quad, panics, quad));
            let error = submit(&mut backend, &mut buffer, &mut target).unwrap_err();
            assert_eq!(error.kind(), &ErrorKind::NoMaterial);
            assert_eq!(error.site().unwrap().key(), clear_key().to_bits());
            assert_all(&pixels(&target), [10, 0, 0, 255]);
        }
    }
}

#[test]
fn an_error_after_an_inner_submit_names_the_outer_command() {
    let (mut backend, mut target) = (Backend::new(), Canvas::new(8, 8).target());
    let (quad, [red, green, _]) = scene(&mut backend);
    for panics in [false, true] {
        let mut buffer = cleared_buffer();
        buffer.add(red, nest(green, quad, panics, quad.indices(0..99)));
        let error = submit(&mut backend, &mut buffer, &mut target).unwrap_err();
        assert!(
            matches!(error.kind(), ErrorKind::BadRange { .. }),
            "{error}"
        );
        let site = error.site().unwrap();
        assert_eq!(
            (site.index(), site.key(), site.type_name()),
            (1, red.to_bits(), type_name::<Nest<Quad>>())
        );
    }
}

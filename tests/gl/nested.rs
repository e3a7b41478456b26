//! Submits from inside a command of the user's.

use command_buffer::gl::*;
use command_buffer::{Command, DrawKey, Layer, MaterialId, Priority, ViewId};

use crate::meshes::shades;
use crate::rig::*;

fn key(material: MaterialId) -> DrawKey {
    DrawKey::opaque(ViewId(0), Layer(0), material, 0.0)
}

fn frame(rig: &Rig) -> DrawBuffer {
    let mut frame = DrawBuffer::new();
    let first = DrawKey::custom(ViewId(0), Layer(0), Priority(0));
    frame.add(first, BeginPass::new(rig.target).clear(CLEAR));
    frame
}

/// Submits a buffer of its own, with one draw of this material.
#[derive(Clone, Copy)]
struct Inner(MaterialId, DrawInstance<Quad>);

impl Command<Backend> for Inner {
    fn execute(&self, backend: &mut Backend) {
        let mut buffer: DrawBuffer = DrawBuffer::new();
        buffer.add(key(self.0), self.1);
        buffer.submit(backend);
    }
}

#[test]
fn draws_after_an_inner_submit_keep_their_material() {
    Rig::each(64, 1, |rig| {
        let other = rig.material("", |material| material);
        let mut frame = frame(rig);
        for index in 0..64 {
            let draw = DrawInstance::new(rig.quad, Quad::column(index, 64, shade(index)));
            match index {
                8 => frame.add(key(rig.flat), Inner(other, draw)),
                _ => frame.add(key(rig.flat), draw),
            }
        }
        for validation in [true, false] {
            rig.set_validation(validation);
            frame.sorted().submit(rig);
            let stats = rig.end_frame().unwrap();
            assert_eq!((stats.draws_recorded, stats.warnings), (64, 0));
            assert_eq!(rig.pixels(), shades(64));
        }
    });
}

#[test]
fn the_outer_state_is_put_aside_for_an_inner_submit_and_then_comes_back() {
    let mut rig = Rig::new(3, 1);
    let only_red = ColorMask([true, false, false, true]);
    let masked = rig.material("", |material| material.color_mask(only_red));
    let white = |column| DrawInstance::new(rig.quad, Quad::column(column, 3, WHITE));
    let mut frame = frame(&rig);
    frame.add_chain(key(masked), |chain| {
        chain.add(SetScissor(Rect::new(1, 0, 1, 1)));
        chain.add(Inner(rig.flat, white(0)));
        chain.add(DrawInstance::new(rig.quad, Quad::full(WHITE)));
    });
    frame.add(key(masked), white(2).with(UseProgram(rig.flat_program)));
    frame.sorted().submit(&mut rig);
    assert_eq!(rig.end_frame().unwrap().warnings, 0);
    assert_eq!(rig.pixels(), [WHITE, RED, RED]);
}

#[test]
fn a_lone_command_keeps_its_state_through_an_inner_submit() {
    let mut rig = Rig::new(2, 1);
    let [left, right] = [0, 1].map(|at| DrawInstance::new(rig.quad, Quad::column(at, 2, GREEN)));
    let (pass, flat) = (BeginPass::new(rig.target).clear(CLEAR), rig.flat);
    rig.run(pass).unwrap();
    let draw = right.with(UseMaterial::new(flat)).with(Inner(flat, left));
    rig.run(draw).unwrap();
    assert_eq!(rig.pixels(), [GREEN; 2]);
}

#[test]
fn errors_and_traces_name_the_outer_command_again() {
    let mut rig = Rig::new(1, 1);
    let (quad, flat) = (rig.quad, rig.flat);
    let [good, bad] = [quad, quad.part(0..9)].map(|mesh| DrawInstance::new(mesh, Quad::full(RED)));
    let mut frame = frame(&rig);
    frame.add(key(flat), good);
    frame.add_chain(key(flat), |chain| _ = chain.add(Inner(flat, good)).add(bad));
    frame.add(key(flat), good);
    let (_, batches) = rig.trace_batches(|backend| frame.sorted().submit(backend));
    let commands: Vec<_> = batches.into_iter().map(|batch| batch.commands).collect();
    assert_eq!(commands, [1..2, 2..3, 2..3, 3..4]);
    let failure = rig.end_frame().unwrap_err();
    assert_eq!(failure.errors()[0].site().unwrap().index(), 2);
}

#[test]
#[cfg(not(target_family = "wasm"))] // A panic aborts in wasm.
fn a_command_that_catches_the_panic_of_its_inner_submit_gets_its_state_back() {
    #[derive(Clone, Copy)]
    struct Panic;
    impl Command<Backend> for Panic {
        fn execute(&self, _: &mut Backend) {
            crate::panics::fail()
        }
    }
    #[derive(Clone, Copy)]
    struct Catch;
    impl Command<Backend> for Catch {
        fn execute(&self, backend: &mut Backend) {
            let mut buffer = Frame::new();
            buffer.add_chain(0, |it| _ = it.add(SetColorMask(ColorMask::NONE)).add(Panic));
            crate::panics::assert_panics(|| buffer.submit(backend));
        }
    }
    let mut rig = Rig::new(1, 1);
    let (mut frame, draw) = (frame(&rig), DrawInstance::new(rig.quad, Quad::full(GREEN)));
    frame.add_chain(key(rig.flat), |chain| _ = chain.add(Catch).add(draw));
    frame.sorted().submit(&mut rig);
    // The submit has left no material behind.
    assert_fails(rig.run(draw), ErrorKind::MissingMaterial);
    rig.end_frame().unwrap();
    assert_eq!(rig.pixels(), [GREEN]);
}

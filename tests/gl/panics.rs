//! The backend goes on after a caught panic.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use command_buffer::Command;
use command_buffer::gl::*;

use crate::rig::*;
use crate::{logs, spy, streams};

pub fn fail() -> ! {
    resume_unwind(Box::new("the test's own panic"))
}

#[track_caller]
pub fn assert_panics<R>(work: impl FnOnce() -> R) {
    assert!(catch_unwind(AssertUnwindSafe(work)).is_err());
}

#[derive(Clone, Copy)]
struct Panic;

impl Command<Backend> for Panic {
    fn execute(&self, _: &mut Backend) {
        fail()
    }
}

/// Queues a draw with its state, and has all that dropped before it reaches GL.
fn drop_draw(rig: &mut Rig, draw: impl Command<Backend>) {
    let decoder = |key: u8| (key == 9).then(|| fail());
    let mut frame = command_buffer::CommandBuffer::from_parts(decoder, MaterialBinder);
    frame.add(0, BeginPass::new(rig.target));
    frame.add(1, draw);
    frame.add(9, Flush);
    assert_panics(|| frame.submit(rig));
    rig.invalidate(Disturbs::ALL);
    assert!(rig.end_frame().is_err());
}

#[test]
fn a_panic_in_a_submit_leaves_nothing_behind() {
    let mut rig = Rig::new(2, 1);
    let mut frame = rig.frame();
    frame.add(1, rig.flat(Quad::full(RED)));
    frame.add(
        2,
        rig.flat(Quad::full(RED))
            .with(SetColorMask(ColorMask::NONE))
            .with(Panic),
    );
    assert_panics(|| rig.show(&mut frame));
    frame.clear();
    frame.add(
        1,
        DrawInstance::new(rig.quad, Quad::column(1, 2, GREEN)).with(UseProgram(rig.flat_program)),
    );
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [RED, GREEN]);
}

#[test]
fn a_panic_in_a_lone_command_leaves_no_state_and_keeps_earlier_errors() {
    let mut rig = Rig::new(1, 1);
    let mut frame = rig.frame();
    frame.add(1, PopDebugGroup);
    frame.submit(&mut rig);
    let green = rig.flat(Quad::full(GREEN));
    let nowhere = SetScissor(Rect::new(0, 0, 0, 0));
    assert_panics(|| rig.run(green.with(nowhere).with(Panic)));
    rig.run(green).unwrap();
    assert_eq!(rig.pixels(), [GREEN]);
    let failure = rig.end_frame().unwrap_err();
    assert_eq!(failure.errors()[0].kind(), ErrorKind::Unbalanced);
}

#[test]
fn a_panic_while_filling_a_stream_keeps_what_was_written() {
    let mut rig = Rig::new(1, 1);
    for mode in streams::MODES {
        let stream = streams::stream(&mut rig, mode);
        let writer = rig.map_stream(stream).unwrap();
        let mut slice = writer.allocate(2);
        assert_panics(|| {
            slice.fill_with(|index| {
                if index == 0 {
                    Quad::full(GREEN)
                } else {
                    fail()
                }
            })
        });
        let draw = rig.instanced(slice.buffer().at(0));
        rig.commit_stream(writer).unwrap();
        assert_eq!(rig.one(draw), [GREEN], "{mode:?}");

        for _ in 0..4 {
            let writer = rig.map_stream(stream).unwrap();
            assert_panics(move || writer.allocate::<u32>(1).fill_with(|_| fail()));
        }
        let quads = streams::push(&mut rig, stream, BLUE).unwrap();
        assert_eq!(rig.one(rig.instanced(quads)), [BLUE], "{mode:?}");
    }
}

#[test]
fn a_panic_in_foreign_code_leaves_the_cache_true() {
    let mut rig = Rig::new(1, 1);
    let gl = rig.gl.clone();
    let mask_all = || {
        // SAFETY: changes render state alone.
        unsafe { glow::HasContext::color_mask(&*gl, false, false, false, false) };
        fail()
    };
    assert_panics(|| rig.with_foreign_gl(mask_all));
    assert_eq!(rig.one(rig.flat(Quad::full(RED))), [RED]);
    // SAFETY: as above.
    assert_panics(|| unsafe { rig.with_glow(Disturbs::RENDER_STATE, |_| mask_all()) });
    assert_eq!(rig.one(rig.flat(Quad::full(GREEN))), [GREEN]);
}

#[test]
fn a_logger_that_panics_between_two_materials_leaves_the_right_one() {
    let mut rig = Rig::new(1, 1);
    rig.set_validation(false);
    let masked = rig.material("", |material| material.color_mask(ColorMask::NONE));
    let stale = DrawInstance::new(rig.quad.part(0..9), Quad::full(RED));
    let mut frame = rig.frame();
    frame.add(1, stale.with(UseMaterial::new(masked)));
    frame.add(2, rig.flat(Quad::full(RED)));
    logs::at_next_line(|| fail());
    assert_panics(|| frame.submit(&mut rig));
    frame.clear();
    frame.add(1, rig.flat(Quad::full(GREEN)));
    frame.submit(&mut rig);
    drop(rig.end_frame());
    assert_eq!(rig.pixels(), [GREEN]);
}

#[test]
fn a_logger_that_panics_amid_queued_calls_loses_the_context() {
    #[derive(Clone, Copy)]
    struct Nothing;
    impl Command<Backend> for Nothing {
        fn execute(&self, _: &mut Backend) {}
    }
    let mut rig = Rig::new(1, 1);
    let other = crate::meshes::column(&mut rig, 0, 1, 0);
    let material = rig.flat;
    let decoder = |key: u8| {
        // It is found after the first draw, while the second is still a batch.
        spy::with(|spy| spy.error = (key == 3).then_some(glow::INVALID_OPERATION));
        Some(material.into())
    };
    let mut frame = command_buffer::CommandBuffer::from_parts(decoder, MaterialBinder);
    frame.add(0, BeginPass::new(rig.target));
    frame.add(1, DrawInstance::new(rig.quad, Quad::full(RED)));
    frame.add(2, DrawInstance::new(other, Quad::full(RED)));
    frame.add(3, Nothing);
    logs::at_next_line(|| fail());
    assert_panics(|| frame.submit(&mut rig));
    assert!(rig.end_frame().is_err() && rig.is_lost());
    assert_fails(rig.delete(other), ErrorKind::ContextLost);
}

#[test]
fn a_default_that_a_dropped_draw_would_have_undone_is_undone_later() {
    let mut rig = Rig::new(1, 1);
    // It lets a shader read an input that has neither data nor a default.
    rig.set_validation(false);
    let desc = ProgramDesc::new(
        "layout(location = 3) in vec4 value; flat out vec4 seen;
         void main() { seen = value; gl_PointSize = 1.0; gl_Position = vec4(0, 0, 0, 1); }",
        "flat in vec4 seen; out vec4 color; void main() { color = seen; }",
    );
    let point = MeshDesc::without_vertices(1).primitive(Primitive::Points);
    let point = Draw::new(rig.create_mesh(point).unwrap());
    let defaults = [InputDefault::float(3, floats(RED))];
    let [red, plain] = [desc.defaults(&defaults), desc].map(|desc| {
        let program = rig.create_program(desc).unwrap();
        point.with(UseMaterial::new(
            rig.create_material(Material::new(program)).unwrap(),
        ))
    });
    assert_eq!(rig.one(red), [RED]);

    drop_draw(&mut rig, plain);
    let pass = BeginPass::new(rig.target).clear(CLEAR.color(floats(GREEN)));
    rig.run(pass).unwrap();
    rig.run(plain).unwrap();
    assert_eq!(rig.pixels(), [BLACK]);
}

#[test]
fn levels_that_a_dropped_draw_asked_for_are_set_again() {
    let mut rig = Rig::new(1, 1);
    let levels = [[RED; 4].as_flattened(), &GREEN];
    let desc = TextureDesc::new(Format::Rgba8, 2, 2).mip_chain(&levels);
    let texture = rig.create_texture(desc).unwrap();
    let second = rig
        .create_sampler(SamplerDesc::NEAREST.levels(1..=1))
        .unwrap();
    let material = rig.material(TEXTURED, |material| material.texture(0, texture, second));
    let draw = rig.draw(material, Quad::full(WHITE));
    rig.one(rig.flat(Quad::full(RED)));

    drop_draw(&mut rig, draw);
    assert_eq!(rig.one(draw), [GREEN]);
}

//! The backend goes on after a caught panic.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use command_buffer::Command;
use command_buffer::gl::*;

use crate::rig::*;
use crate::streams;

fn fail() -> ! {
    resume_unwind(Box::new("the test's own panic"))
}

#[track_caller]
fn assert_panics<R>(work: impl FnOnce() -> R) {
    assert!(catch_unwind(AssertUnwindSafe(work)).is_err());
}

#[derive(Clone, Copy)]
struct Panic;

impl Command<Backend> for Panic {
    fn execute(&self, _: &mut Backend) {
        fail()
    }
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

//! Deleted objects, other backends, and writers that outlive things.

use command_buffer::Command;
use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;

use crate::rig::*;
use crate::streams::{self, MODES};
use crate::{profiles, spy};

/// Draws red, deletes what made it red, and draws green with a successor that may get its GL name.
fn replace<R: Resource, C: Command<Backend>>(
    make: impl Fn(&mut Rig, Pixel) -> R,
    draw: impl Fn(&mut Rig, R) -> C,
) {
    let mut rig = Rig::new(1, 1);
    let old = make(&mut rig, RED);
    let stale = draw(&mut rig, old);
    assert_eq!(rig.one(stale), [RED]);
    rig.delete(old).unwrap();
    let new = make(&mut rig, GREEN);
    let fresh = draw(&mut rig, new);
    assert_eq!(rig.one(fresh), [GREEN]);
    assert_fails(rig.try_one(stale), StaleHandle);
    assert_fails(rig.delete(old), StaleHandle);
}

#[test]
fn a_reused_name_draws_the_new_object_and_the_old_handle_is_an_error() {
    let white = Quad::full(WHITE);
    replace(
        |rig, color| {
            rig.create_buffer(&[Quad::full(color)], Usage::Static)
                .unwrap()
        },
        |rig, quads| rig.instanced(quads),
    );
    replace(
        |rig, color| rig.create_buffer(&floats(color), Usage::Static).unwrap(),
        |rig, tint| {
            rig.flat(white)
                .with(UseProgram(rig.program(TINTED)))
                .with(BindUniforms::new(0, tint))
        },
    );
    replace(Rig::texel, |rig, texture| {
        rig.flat(white)
            .with(UseProgram(rig.program(TEXTURED)))
            .with(BindTexture::new(0, texture, rig.nearest))
    });
    replace(
        |rig, color| {
            rig.program(&format!(
                "#define PAINT vec4({}, {}, 0, 1)",
                color[0] / 255,
                color[1] / 255
            ))
        },
        |rig, program| rig.flat(white).with(UseProgram(program)),
    );

    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Painted([f32; 2], [f32; 4], [f32; 4], f32);
    command_buffer::vertex_layout!(Painted { 0 => 0: Float2, 1 => 1: Float4, 2 => 2: Float4, 3 => 3: Float });
    replace(
        |rig, color| {
            rig.create_mesh(
                MeshDesc::new(
                    &CORNERS.map(|corner| Painted(corner.0, white.rect, floats(color), 0.5)),
                )
                .indices(&INDICES),
            )
            .unwrap()
        },
        |rig, mesh| Draw::new(mesh).with(UseMaterial::new(rig.flat)),
    );
}

#[test]
fn what_a_deleted_object_was_part_of_becomes_an_error() {
    let mut rig = Rig::new(1, 1);
    let corners = rig.create_buffer(&CORNERS, Usage::Static).unwrap();
    let whole = rig.quad;
    rig.quad = rig
        .create_mesh(MeshDesc::from_buffer(corners).indices(&INDICES))
        .unwrap();
    rig.one(rig.flat(Quad::full(RED)));
    rig.delete(corners).unwrap();
    assert_fails(rig.try_one(rig.flat(Quad::full(RED))), StaleHandle);
    rig.quad = whole;
    rig.backend.delete(rig.flat).unwrap();
    assert_fails(rig.try_one(rig.flat(Quad::full(RED))), MissingMaterial);
    rig.backend
        .delete(rig.depth_texture(rig.target).unwrap())
        .unwrap();
    assert_fails(rig.try_one(CLEAR), StaleHandle);
}

#[test]
fn a_command_can_delete_what_the_pending_batch_uses() {
    #[derive(Clone, Copy)]
    struct Delete(Mesh);
    impl Command<Backend> for Delete {
        fn execute(&self, backend: &mut Backend) {
            backend.delete(self.0).unwrap();
        }
    }
    let mut rig = Rig::new(1, 1);
    let mut frame = rig.frame();
    frame.add(1, rig.flat(Quad::full(GREEN)));
    frame.add(2, Delete(rig.quad));
    frame.add(3, rig.flat(Quad::full(RED)));
    assert_eq!(
        rig.try_show(&mut frame).unwrap_err().errors()[0].kind(),
        StaleHandle
    );
    assert_eq!(rig.pixels(), [GREEN]);
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs a thread.
fn handles_and_writers_of_another_backend_are_refused() {
    let (quad, target, writer) = std::thread::spawn(|| {
        let mut other = Backend::headless(profiles::api()).unwrap();
        let stream = other.create_stream(StreamDesc::new(64)).unwrap();
        let target = other
            .create_target(TargetDesc::new(1, 1).color(Format::R8))
            .unwrap();
        (
            other.create_mesh(MeshDesc::new(&CORNERS)).unwrap(),
            target,
            other.map_stream(stream).unwrap(),
        )
    })
    .join()
    .unwrap();
    let mut rig = Rig::new(1, 1);
    streams::stream(&mut rig, StreamMode::Auto);
    assert_fails(
        rig.try_one(Draw::new(quad).with(UseMaterial::new(rig.flat))),
        ForeignHandle,
    );
    assert_fails(rig.try_one(BeginPass::new(target)), ForeignHandle);
    assert_fails(rig.delete(quad), ForeignHandle);
    assert_fails(rig.commit_stream(writer), ForeignHandle);
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs a headless backend.
fn a_writer_can_outlive_its_stream_and_its_backend() {
    const BYTES: usize = 1 << 20;
    for mode in MODES {
        let mut backend = Backend::headless(profiles::api()).unwrap();
        let [deleted, kept] = [(); 2].map(|()| {
            backend
                .create_stream(StreamDesc::new(BYTES).mode(mode))
                .unwrap()
        });
        let [first, second, third] =
            [deleted, deleted, kept].map(|stream| backend.map_stream(stream).unwrap());
        backend.delete(deleted).unwrap();
        backend.end_frame().unwrap();
        first.allocate::<u8>(BYTES).fill_with(|_| 1);
        assert_fails(backend.commit_stream(first), StaleHandle);
        drop(backend);
        for writer in [second, third] {
            writer.allocate::<u8>(BYTES).fill_with(|_| 2);
        }
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs mapping.
fn a_leased_region_is_deleted_only_after_its_writer() {
    let mut rig = Rig::new(1, 1);
    let stream = streams::stream(&mut rig, StreamMode::PooledPersistent);
    let writer = rig.map_stream(stream).unwrap();
    let held = spy::calls(|| {
        rig.delete(stream).unwrap();
        rig.end_frame().unwrap();
    });
    drop(writer);
    let returned = spy::calls(|| _ = rig.end_frame().unwrap());
    assert_eq!(
        [held, returned].map(|calls| calls.of("glDeleteBuffers")),
        [0, 1]
    );
}

#[test]
fn a_stream_goes_on_after_a_writer_is_leaked_or_dropped() {
    let mut rig = Rig::new(1, 1);
    for mode in MODES {
        let stream = streams::stream(&mut rig, mode);
        std::mem::forget(rig.map_stream(stream).unwrap());
        drop(rig.map_stream(stream).unwrap());
        for round in 0..6 {
            let quads = streams::push(&mut rig, stream, shade(round)).unwrap();
            assert_eq!(rig.one(rig.instanced(quads)), [shade(round)], "{mode:?}");
        }
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs a thread.
fn a_writer_outlives_a_forgotten_backend_and_its_thread() {
    for mode in MODES {
        let writer = std::thread::spawn(move || {
            let mut backend = Backend::headless(profiles::api()).unwrap();
            let stream = backend.create_stream(StreamDesc::new(1 << 20).mode(mode));
            let writer = backend.map_stream(stream.unwrap()).unwrap();
            std::mem::forget(backend);
            writer
        });
        let writer = writer.join().unwrap();
        writer.allocate::<u8>(1 << 20).fill_with(|_| 1);
        assert_eq!(writer.used(), 1 << 20);
    }
}

#[test]
fn a_writer_keeps_its_memory_while_its_stream_grows() {
    let mut rig = Rig::new(1, 1);
    for mode in MODES {
        let stream = streams::stream(&mut rig, mode);
        let slow = rig.map_stream(stream).unwrap();
        let mut quads = slow.allocate(1);
        for round in 0..4 {
            let writer = rig.map_stream(stream).unwrap();
            writer.allocate::<u8>(10_000 << round).fill_with(|_| 7);
            rig.commit_stream(writer).unwrap();
            rig.end_frame().unwrap();
        }
        quads.set(0, Quad::full(GREEN));
        let draw = rig.instanced(quads.buffer());
        rig.commit_stream(slow).unwrap();
        assert_eq!(rig.one(draw), [GREEN], "{mode:?}");
    }
}

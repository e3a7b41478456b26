//! Contexts that are lost or replaced.

use std::time::Duration;

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;

use crate::rig::*;
use crate::{profiles, spy, streams};

#[test]
fn a_lost_context_is_reported_and_the_old_backend_deletes_nothing() {
    let mut rig = Rig::new(1, 1);
    let (stream, fence) = (
        streams::stream(&mut rig, StreamMode::Pooled),
        rig.create_fence().unwrap(),
    );
    spy::with(|spy| spy.lag = 100);
    let quads = streams::push(&mut rig, stream, RED).unwrap();
    let mut frame = rig.frame();
    frame.add(1, rig.instanced(quads));
    frame.add(2, rig.flat(Quad::full(RED)));
    frame.add(3, SignalFence(fence));
    rig.show(&mut frame);
    spy::with(|spy| {
        (spy.error, spy.wait_answer) = (Some(glow::CONTEXT_LOST), Some(glow::TIMEOUT_EXPIRED))
    });
    assert_fails(rig.wait_fence(fence, Duration::MAX), ContextLost);
    assert!(rig.is_lost());
    let calls = spy::calls(|| {
        assert!(
            rig.try_show(&mut frame)
                .unwrap_err()
                .errors()
                .iter()
                .all(|error| error.kind() == ContextLost)
        );
        assert_fails(rig.map_stream(stream), ContextLost);
        assert_fails(rig.create_sampler(SamplerDesc::LINEAR), ContextLost);
        rig.reset_state();
    });
    assert_eq!(calls.of("gl"), 0);
    spy::with(|spy| spy.wait_answer = None);
    assert_successor_survives(rig);
}

#[test]
fn a_backend_notices_that_its_context_was_replaced() {
    assert_successor_survives(Rig::new(1, 1));
}

fn assert_successor_survives(old: Rig) {
    let Rig {
        backend,
        context,
        quad,
        ..
    } = old;
    drop(context);
    let mut new = Rig::new(1, 1);
    assert_eq!(spy::calls(|| drop(backend)).of("glDelete"), 0);
    assert_fails(new.delete(quad), ForeignHandle);
    assert_eq!(new.one(new.flat(Quad::full(GREEN))), [GREEN]);
}

#[test]
fn a_writer_can_be_filled_after_its_context_is_lost() {
    for mode in streams::MODES {
        let mut backend = Backend::headless(profiles::api()).unwrap();
        let stream = backend.create_stream(StreamDesc::new(1 << 20).mode(mode));
        let [first, second] =
            [(); 2].map(|()| backend.map_stream(stream.clone().unwrap()).unwrap());
        backend.mark_lost();
        first.allocate::<u8>(1 << 20).fill_with(|_| 1);
        assert_fails(backend.commit_stream(first), ContextLost);
        drop(backend);
        second.allocate::<u8>(1 << 20).fill_with(|_| 2);
    }
}

#[test]
fn a_thread_has_one_headless_context_at_a_time() {
    let first = Backend::headless(profiles::api()).unwrap();
    assert_eq!(
        Backend::headless(profiles::api()).unwrap_err().kind(),
        InvalidUse
    );
    drop(first);
    Backend::headless(profiles::api()).unwrap();
}

#[cfg(any(windows, target_os = "macos"))]
#[test]
fn a_headless_backend_stops_when_other_code_releases_its_context() {
    use std::{ffi::c_void, ptr::null};
    unsafe extern "system" {
        #[cfg(windows)]
        fn wglMakeCurrent(device: *const c_void, context: *const c_void) -> i32;
        #[cfg(not(windows))]
        fn CGLSetCurrentContext(context: *const c_void) -> i32;
    }
    let mut backend = Backend::headless(profiles::api()).unwrap();
    // SAFETY: null stands for no context.
    unsafe {
        #[cfg(windows)]
        wglMakeCurrent(null(), null());
        #[cfg(not(windows))]
        CGLSetCurrentContext(null());
    }
    assert_fails(backend.create_sampler(SamplerDesc::LINEAR), ContextLost);
}

//! Which context is chosen, and contexts that are lost or replaced.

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

/// Drivers that only Mesa can imitate. It reads its variables once, so each is a child process.
#[cfg(target_os = "linux")]
mod chosen {
    use super::*;

    /// Mesa's other software renderer, which has no robust access.
    const SOFTPIPE: (&str, &str) = ("GALLIUM_DRIVER", "softpipe");

    /// Runs `test` in a child whose software driver has these variables and no others.
    fn with_mesa(variables: &[(&str, &str)], test: impl FnOnce()) {
        const CHILD: &str = "CONTEXT_TEST_CHILD";
        if std::env::var_os(CHILD).is_some() {
            return test();
        }
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        child.args(["--exact", std::thread::current().name().unwrap()]);
        for (name, _) in std::env::vars_os() {
            let text = name.to_string_lossy();
            if text.ends_with("_OVERRIDE") || text.starts_with("COMMAND_BUFFER_") {
                child.env_remove(&name);
            }
        }
        child.envs([(CHILD, "1"), ("LIBGL_ALWAYS_SOFTWARE", "1")]);
        let output = child.envs(variables.iter().copied()).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(log.contains("1 passed"), "{log}");
    }

    #[test]
    fn with_no_api_named_desktop_gl_comes_first_in_a_child() {
        with_mesa(&[("MESA_GL_VERSION_OVERRIDE", "4.2")], || {
            let backend = Backend::headless_auto().unwrap();
            assert_eq!(backend.capabilities().api, Api::Gl(4, 2));
        });
    }

    #[test]
    fn only_an_unnamed_api_falls_back_to_gles_in_a_child() {
        let raspberry_pi = [
            ("MESA_GL_VERSION_OVERRIDE", "3.1"),
            ("MESA_GLES_VERSION_OVERRIDE", "3.0"),
        ];
        with_mesa(&raspberry_pi, || {
            assert_fails(Backend::headless(Api::Gl(3, 3)), Unsupported);
            let backend = Backend::headless_auto().unwrap();
            assert_eq!(backend.capabilities().api, Api::Gles(3, 0));
        });
    }

    #[test]
    fn a_refusal_lists_each_attempt_of_gl_and_gles_in_a_child() {
        let too_old = [
            ("MESA_GL_VERSION_OVERRIDE", "2.1"),
            ("MESA_GLES_VERSION_OVERRIDE", "2.0"),
        ];
        with_mesa(&too_old, || {
            let error = Backend::headless_auto().unwrap_err().to_string();
            for versions in ["OpenGL 4.6 to 3.3", "OpenGL ES 3.2 to 3.0"] {
                let attempt = format!("{versions} with or without robustness: EGL_BAD_");
                assert!(error.contains(&attempt), "{error}");
            }
        });
    }

    #[test]
    fn a_gpu_needs_no_robust_access_in_a_child() {
        with_mesa(&[SOFTPIPE, ("force_gl_renderer", "V3D 4.2")], || {
            let backend = Backend::headless(Api::Gl(3, 3)).unwrap();
            assert_eq!(backend.capabilities().renderer, "V3D 4.2");
        });
    }

    #[test]
    fn a_software_driver_without_robust_access_is_refused_in_a_child() {
        with_mesa(&[SOFTPIPE], || {
            let error = Backend::headless(Api::Gl(3, 3)).unwrap_err().to_string();
            assert!(error.contains("softpipe is a software renderer"), "{error}");
            assert!(error.ends_with("COMMAND_BUFFER_TRUST_SHADERS=1"), "{error}");
        });
    }

    #[test]
    fn a_software_driver_without_robust_access_can_be_trusted_in_a_child() {
        with_mesa(&[SOFTPIPE, ("COMMAND_BUFFER_TRUST_SHADERS", "1")], || {
            let backend = Backend::headless(Api::Gl(3, 3)).unwrap();
            assert_eq!(backend.capabilities().renderer, "softpipe");
        });
    }
}

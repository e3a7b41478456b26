//! Which context a window gets.

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::window::GlWindow;
use command_buffer::gl::*;

use super::rig::*;
use crate::support::{GLES_ONLY, NO_DRIVER};

/// Mesa's other software renderer, which has no robust access.
const SOFTPIPE: (&str, &str) = ("GALLIUM_DRIVER", "softpipe");
/// Makes Mesa give its renderer the name of a Raspberry Pi's GPU.
const GPU_NAME: (&str, &str) = ("force_gl_renderer", "V3D 4.2");
const UNTRUSTED: (&str, &str) = ("COMMAND_BUFFER_TRUST_SHADERS", "0");

#[test]
pub fn with_no_api_named_it_falls_back_to_gles_and_logs_one_line() {
    let through_egl = [&GLES_ONLY[..], &[NO_GLX]].concat();
    let logs = when_resumed(&[&GLES_ONLY, &through_egl], |event_loop| {
        env_logger::Builder::new()
            .parse_filters("command_buffer=info")
            .init();
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        assert_eq!(window.backend().capabilities().api, Api::Gles(3, 2));
        Paint::new(window.backend(), "vec3(0.5)").show(&mut window, [64, 48], [188; 3]);

        let named = GlWindow::open(event_loop, small().api(Api::Gl(3, 3))).unwrap_err();
        assert!(named.to_string().contains("no OpenGL 3.3"), "{named}");
        Paint::new(window.backend(), "1, 0, 0").show(&mut window, [64, 48], RED);
    });
    for log in logs {
        let choice = "using OpenGL ES 3.2 with robust access and reset notification on the \
            software renderer llvmpipe";
        assert_eq!(log.matches("INFO").count(), 1, "{log}");
        assert!(log.contains(choice), "{log}");
    }
}

#[test]
pub fn each_api_has_robust_access_and_reset_notification() {
    when_resumed(&[GLX, EGL], |event_loop| {
        for api in [Api::Gl(3, 3), Api::Gles(3, 0)] {
            let mut window = GlWindow::open(event_loop, small().api(api)).unwrap();
            // SAFETY: each query has one value, and changes no state.
            let (flags, on_reset) = unsafe {
                window.backend().with_glow(Disturbs::NOTHING, |gl| {
                    let ask = |name| gl.get_parameter_i32(name) as u32;
                    (
                        ask(glow::CONTEXT_FLAGS),
                        ask(glow::RESET_NOTIFICATION_STRATEGY),
                    )
                })
            };
            assert_ne!(flags & glow::CONTEXT_FLAG_ROBUST_ACCESS_BIT, 0, "{api}");
            assert_eq!(on_reset, glow::LOSE_CONTEXT_ON_RESET, "{api}");
        }
    });
}

#[test]
pub fn a_gpu_needs_no_robust_access() {
    let gpu = [SOFTPIPE, GPU_NAME, UNTRUSTED, NO_GLX];
    when_resumed(&[&gpu[..3], &gpu], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        assert_eq!(window.backend().capabilities().renderer, GPU_NAME.1);
        Paint::new(window.backend(), "1, 0, 0").show(&mut window, [64, 48], RED);
    });
}

#[test]
pub fn a_software_driver_without_robust_access_needs_trust() {
    let software = [SOFTPIPE, UNTRUSTED, NO_GLX];
    when_resumed(&[&software[..2], &software], |event_loop| {
        let error = GlWindow::open(event_loop, small()).unwrap_err().to_string();
        assert!(error.contains("softpipe is a software renderer"), "{error}");
        assert!(error.ends_with("COMMAND_BUFFER_TRUST_SHADERS=1"), "{error}");
        // SAFETY: the shaders have no index.
        let mut window = GlWindow::open(event_loop, unsafe { small().trust_shaders() }).unwrap();
        Paint::new(window.backend(), "1, 0, 0").show(&mut window, [64, 48], RED);
    });
}

#[test]
pub fn a_refusal_names_its_cause() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let error = GlWindow::open(event_loop, small().api(Api::Gl(9, 9))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        let text = error.to_string();
        assert!(text.contains("no OpenGL 9.9"), "{text}");
        for attempt in ["EGL with sRGB8", "[OpenGL 9.9 with robust access"] {
            assert!(text.contains(attempt), "{text}");
        }
    });
}

#[test]
pub fn no_driver_is_an_error() {
    when_resumed(&[&NO_DRIVER], |event_loop| {
        let error = GlWindow::open(event_loop, small()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("driver"), "{error}");
    });
}

//! The library's window, on an X server, through GLX and through EGL.
//!
//! A process can have one event loop, so each test runs again as a child that has a display.

use std::cell::Cell;
use std::time::{Duration, Instant};

use command_buffer::gl::window::winit::application::ApplicationHandler;
use command_buffer::gl::window::winit::dpi::PhysicalSize;
use command_buffer::gl::window::winit::event::WindowEvent;
use command_buffer::gl::window::winit::event_loop::{ActiveEventLoop, EventLoop};
use command_buffer::gl::window::winit::platform::x11::EventLoopBuilderExtX11;
use command_buffer::gl::window::winit::window::WindowId;
use command_buffer::gl::window::{self, GlWindow, WindowDesc, WindowFrame};
use command_buffer::gl::*;
use command_buffer::{Command, MaterialId};

use crate::support::{Example, NO_DRIVER, OLD_DRIVER, Window, grab};

const CHILD: &str = "WINDOW_TEST_CHILD";
const GLX: &[(&str, &str)] = &[];
/// Its server has no GLX, so the window falls back to EGL.
const EGL: &[(&str, &str)] = &[("WINDOW_TEST_EGL", "1")];
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];

/// Runs `test` once in each of the environments.
fn with_event_loop(environments: &[&[(&str, &str)]], test: impl FnOnce(EventLoop<()>)) {
    if std::env::var_os(CHILD).is_some() {
        return test(EventLoop::builder().with_any_thread(true).build().unwrap());
    }
    for variables in environments {
        let child = Example::this_test().envs([(CHILD, "1"), ("WINIT_X11_SCALE_FACTOR", "1")]);
        let child = child.envs(variables.iter().copied());
        let server = if *variables == EGL {
            "-extension GLX"
        } else {
            ""
        };
        let output = Window::run_on(server, child, Example::output);
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let passed = output.status.success() && log.contains("1 passed");
        assert!(passed, "with {variables:?}, {}:\n{log}", output.status);
    }
}

fn when_resumed(environments: &[&[(&str, &str)]], test: impl Fn(&ActiveEventLoop)) {
    struct Once<F>(F, bool);

    impl<F: Fn(&ActiveEventLoop)> ApplicationHandler for Once<F> {
        fn resumed(&mut self, event_loop: &ActiveEventLoop) {
            self.0(event_loop);
            self.1 = true;
            event_loop.exit();
        }

        fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
    }

    with_event_loop(environments, |event_loop| {
        let mut once = Once(test, false);
        event_loop.run_app(&mut once).unwrap();
        assert!(once.1, "the loop was never resumed");
    });
}

fn small() -> WindowDesc {
    WindowDesc::new("test").size(64, 48)
}

/// Fills a target with a colour, by a draw that needs objects of the backend.
#[derive(Clone, Copy)]
struct Paint(Mesh, MaterialId);

impl Paint {
    fn new(backend: &mut Backend, color: &str) -> Self {
        let fragment = format!("out vec4 color; void main() {{ color = vec4({color}, 1); }}");
        let program = backend.create_program(ProgramDesc::new(
            "void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1); }",
            &fragment,
        ));
        let material = backend.create_material(Material::new(program.unwrap()));
        let mesh = backend.create_mesh(MeshDesc::without_vertices(3));
        Self(mesh.unwrap(), material.unwrap())
    }

    fn draw(self, backend: &mut Backend, frame: WindowFrame) {
        let clear = Clear::new().color([0.0; 4]).depth(1.0);
        let mut buffer = SequenceBuffer::<u8>::new();
        buffer.add(0, BeginPass::new(frame.target()).clear(clear));
        buffer.add(1, Draw::new(self.0).with(UseMaterial::new(self.1)));
        buffer.submit(backend);
    }

    /// Draws frames until the X server shows this colour all over a window of this size.
    #[track_caller]
    fn show(self, window: &mut GlWindow, size: [u32; 2], color: [u8; 3]) -> WindowFrame {
        let start = Instant::now();
        loop {
            let frame = window.begin_frame().unwrap().expect("a frame");
            assert!(!frame.has_new_backend());
            self.draw(window.backend(), frame);
            window.present().unwrap();
            let shown = grab(u64::from(window.winit().id()) as u32);
            let near = |pixel: [u8; 3]| (0..3).all(|at| pixel[at].abs_diff(color[at]) <= 1);
            if [shown.width, shown.height] == size && shown.share(near) == 1.0 {
                assert_eq!(frame.size(), size);
                return frame;
            }
            let (seen, late) = (shown.pixel(0, 0), Duration::from_secs(20));
            assert!(start.elapsed() < late, "{shown:?} starts with {seen:?}");
        }
    }
}

#[test]
fn the_target_follows_the_window_when_it_is_resized() {
    when_resumed(&[GLX, EGL, &OLD_DRIVER], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        let first = red.show(&mut window, [64, 48], RED);
        _ = (window.winit()).request_inner_size(PhysicalSize::new(200, 100));
        let second = red.show(&mut window, [200, 100], RED);
        assert_eq!((second.target(), second.aspect()), (first.target(), 2.0));
    });
}

#[test]
fn a_size_in_points_grows_with_the_scale() {
    when_resumed(&[&[("WINIT_X11_SCALE_FACTOR", "1.5")]], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        assert_eq!(red.show(&mut window, [96, 72], RED).scale(), 1.5);
    });
}

#[test]
fn each_api_encodes_as_asked() {
    when_resumed(&[GLX, EGL], |event_loop| {
        for api in [Api::Gl(3, 3), Api::Gles(3, 0)] {
            for (encoding, level) in [(Encoding::Linear, 128), (Encoding::Srgb, 188)] {
                println!("{api}, {encoding:?}");
                // SAFETY: the shaders have no index.
                let desc = unsafe { small().api(api).encoding(encoding).trust_shaders() };
                let mut window = GlWindow::open(event_loop, desc).unwrap();
                let backend = window.backend();
                assert_eq!(backend.capabilities().api.is_gles(), api.is_gles());
                Paint::new(backend, "vec3(0.5)").show(&mut window, [64, 48], [level; 3]);
            }
        }
    });
}

#[test]
fn a_window_has_the_samples_asked_for_and_depth_and_stencil() {
    when_resumed(&[GLX, EGL], |event_loop| {
        for samples in [1, 4] {
            let mut window = GlWindow::open(event_loop, small().samples(samples)).unwrap();
            let red = Paint::new(window.backend(), "1, 0, 0");
            let target = red.show(&mut window, [64, 48], RED).target();
            let wanted = TargetDesc::new(64, 48).color(Format::Srgb8Alpha8);
            let wanted = wanted.depth(Format::Depth24Stencil8).samples(samples);
            let found = window.backend().target_desc(target).unwrap();
            assert_eq!(format!("{found:?}"), format!("{wanted:?}"));
        }
    });
}

#[test]
fn a_suspended_window_has_no_frames_and_keeps_its_objects() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        red.show(&mut window, [64, 48], RED);
        let loaded = std::fs::read_to_string("/proc/self/maps").unwrap();
        let wants_egl = std::env::var_os(EGL[0].0).is_some();
        assert_eq!(loaded.contains("libEGL_mesa"), wants_egl);
        window.suspend();
        window.suspend();
        assert!(window.begin_frame().unwrap().is_none());
        window.present().unwrap();
        let green = Paint::new(window.backend(), "0, 1, 0");
        _ = (window.winit()).request_inner_size(PhysicalSize::new(80, 80));
        window.resume().unwrap();
        window.resume().unwrap();
        green.show(&mut window, [80, 80], GREEN);
        red.show(&mut window, [80, 80], RED);
    });
}

#[test]
fn a_lost_context_is_replaced_and_one_frame_says_so() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        for while_suspended in [false, true] {
            let red = Paint::new(window.backend(), "1, 0, 0");
            let frame = red.show(&mut window, [64, 48], RED);
            let stream = window.backend().create_stream(StreamDesc::new(64));
            let writer = window.backend().map_stream(stream.unwrap()).unwrap();
            if while_suspended {
                window.suspend();
            }
            window.backend().mark_lost();
            red.draw(window.backend(), frame);
            window.present().unwrap();
            window.resume().unwrap();

            assert!(window.begin_frame().unwrap().unwrap().has_new_backend());
            // The old context's memory is still there for a thread that is writing to it.
            writer.allocate::<u32>(16).fill_with(|index| index as u32);
            let old = window.backend().delete(red.0).unwrap_err();
            assert_eq!(old.kind(), ErrorKind::ForeignHandle);
            Paint::new(window.backend(), "0, 1, 0").show(&mut window, [64, 48], GREEN);
        }
    });
}

#[test]
fn two_windows_take_turns_on_one_thread() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut left = GlWindow::open(event_loop, small()).unwrap();
        let mut right = GlWindow::open(event_loop, small()).unwrap();
        (right.winit()).set_outer_position(window::winit::dpi::PhysicalPosition::new(300, 300));
        let red = Paint::new(left.backend(), "1, 0, 0");
        let green = Paint::new(right.backend(), "0, 1, 0");
        red.show(&mut left, [64, 48], RED);
        green.show(&mut right, [64, 48], GREEN);
        drop(left);
        let red = Paint::new(right.backend(), "1, 0, 0");
        red.show(&mut right, [64, 48], RED);
    });
}

#[test]
fn two_windows_can_take_turns_between_any_two_commands() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut windows = ["1, 0, 0", "0, 1, 0"].map(|color| {
            let mut window = GlWindow::open(event_loop, small()).unwrap();
            let paint = Paint::new(window.backend(), color);
            let target = window.begin_frame().unwrap().unwrap().target();
            (window, paint, target)
        });
        let steps: [fn(&mut Backend, Paint, Target); 5] = [
            |backend, _, target| BeginPass::new(target).execute(backend),
            |backend, _, _| Clear::new().color([0.0; 4]).depth(1.0).execute(backend),
            |backend, paint, _| UseMaterial::new(paint.1).execute(backend),
            |backend, paint, _| Draw::new(paint.0.part(0..0)).execute(backend),
            |backend, paint, _| Draw::new(paint.0).execute(backend),
        ];
        for step in steps {
            for (window, paint, target) in &mut windows {
                step(window.backend(), *paint, *target);
            }
        }
        for ((window, _, target), color) in windows.iter_mut().zip([RED, GREEN]) {
            assert_eq!(window.backend().screenshot(*target).unwrap()[..3], color);
            window.present().unwrap();
        }
    });
}

#[test]
fn a_backend_outlives_the_window_that_it_was_taken_from() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let [mut kept, mut gone] = [(); 2].map(|()| GlWindow::open(event_loop, small()).unwrap());
        std::mem::swap(kept.backend(), gone.backend());
        drop(gone);
        let red = Paint::new(kept.backend(), "1, 0, 0");
        let frame = kept.begin_frame().unwrap().unwrap();
        red.draw(kept.backend(), frame);
        assert_eq!(kept.backend().screenshot(frame.target()).unwrap()[..3], RED);
    });
}

#[test]
fn presenting_reports_the_errors_of_a_frame_that_was_not_ended() {
    when_resumed(&[GLX], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        window.backend().delete(red.0).unwrap();
        let frame = window.begin_frame().unwrap().unwrap();
        red.draw(window.backend(), frame);
        assert_eq!(window.present().unwrap_err().kind(), ErrorKind::StaleHandle);

        red.draw(window.backend(), frame);
        window.backend().end_frame().unwrap_err();
        window.present().unwrap();

        // This frame has no pass and no draw.
        PopDebugGroup.execute(window.backend());
        assert_eq!(window.present().unwrap_err().kind(), ErrorKind::Unbalanced);
    });
}

#[test]
fn a_refusal_names_its_cause() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let error = GlWindow::open(event_loop, small().api(Api::Gl(9, 9))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("no OpenGL 9.9"), "{error}");
    });
}

#[test]
fn no_driver_is_an_error() {
    when_resumed(&[&NO_DRIVER], |event_loop| {
        let error = GlWindow::open(event_loop, small()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("driver"), "{error}");
    });
}

#[test]
fn run_sets_up_again_after_a_loss_and_ends_with_the_first_error() {
    with_event_loop(&[GLX], |event_loop| {
        let (set_ups, frames) = (&Cell::new(0), &Cell::new(0));
        let outcome = window::run_on(event_loop, small(), |backend| {
            set_ups.set(set_ups.get() + 1);
            let red = Paint::new(backend, "1, 0, 0");
            Ok(move |backend: &mut Backend, frame: WindowFrame| {
                assert_eq!(frame.index(), frames.replace(frames.get() + 1));
                match frames.get() {
                    2 => backend.mark_lost(),
                    5 => return Err("the fifth".into()),
                    _ => {}
                }
                red.draw(backend, frame);
                assert_eq!(backend.screenshot(frame.target())?[..3], RED);
                Ok(())
            })
        });
        assert_eq!(outcome.unwrap_err().to_string(), "the fifth");
        assert_eq!((set_ups.get(), frames.get()), (2, 5));
    });
}

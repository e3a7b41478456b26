//! Gives a test an event loop on a display of its own, and checks what that display shows.
//!
//! A process can have one event loop, so each test runs again as a child that has a display.

use std::cell::Cell;
use std::time::{Duration, Instant};

use command_buffer::MaterialId;
use command_buffer::gl::window::winit::application::ApplicationHandler;
use command_buffer::gl::window::winit::event::WindowEvent;
use command_buffer::gl::window::winit::event_loop::{ActiveEventLoop, EventLoop};
use command_buffer::gl::window::winit::platform::x11::EventLoopBuilderExtX11;
use command_buffer::gl::window::winit::window::{WindowAttributes, WindowId};
use command_buffer::gl::window::{GlWindow, WindowDesc, WindowFrame};
use command_buffer::gl::*;

use crate::support::weston::{self, Weston};
use crate::support::{Example, Picture, Window, grab};

const CHILD: &str = "WINDOW_TEST_CHILD";
pub const GLX: &[(&str, &str)] = &[];
/// Its server has no GLX, so the window falls back to EGL.
pub const EGL: &[(&str, &str)] = &[NO_GLX];
pub const NO_GLX: (&str, &str) = ("WINDOW_TEST_EGL", "1");
pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];

thread_local! {
    /// Whether the children of the running test get Weston in place of an X server.
    pub static ON_WAYLAND: Cell<bool> = const { Cell::new(false) };
}

/// Runs `test` once in each of the environments. Gives what the runs printed, or in a run nothing.
pub fn with_event_loop(
    environments: &[&[(&str, &str)]],
    test: impl FnOnce(EventLoop<()>),
) -> Vec<String> {
    if std::env::var_os(CHILD).is_some() {
        test(EventLoop::builder().with_any_thread(true).build().unwrap());
        return Vec::new();
    }
    // Wayland has only EGL, so hiding GLX would repeat a run.
    let distinct =
        |variables: &&&[(&str, &str)]| !(ON_WAYLAND.get() && variables.contains(&NO_GLX));
    let logs: Vec<String> = (environments.iter().filter(distinct))
        .map(|variables| run_child(variables))
        .collect();
    assert!(!logs.is_empty(), "no environment suits the display");
    logs
}

fn run_child(variables: &[(&str, &str)]) -> String {
    let child = Example::this_test().flags("--include-ignored");
    let child = child.envs([(CHILD, "1"), ("WINIT_X11_SCALE_FACTOR", "1")]);
    let child = child.envs(variables.iter().copied());
    let output = if ON_WAYLAND.get() {
        let weston = Weston::start([400, 300]);
        weston.serve(child).output()
    } else if variables.contains(&NO_GLX) {
        Window::run_on("-extension GLX", child, Example::output)
    } else {
        Window::run(child, Example::output)
    };
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let passed = output.status.success() && log.contains("1 passed");
    assert!(passed, "with {variables:?}, {}:\n{log}", output.status);
    log
}

pub fn when_resumed(
    environments: &[&[(&str, &str)]],
    test: impl Fn(&ActiveEventLoop),
) -> Vec<String> {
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
    })
}

pub fn small() -> WindowDesc {
    WindowDesc::from(WindowAttributes::default().with_decorations(false)).size(64, 48)
}

/// Fills a target with a colour, by a draw that needs objects of the backend.
#[derive(Clone, Copy)]
pub struct Paint(pub Mesh, pub MaterialId);

impl Paint {
    pub fn new(backend: &mut Backend, color: &str) -> Self {
        let fragment = format!("out vec4 color; void main() {{ color = vec4({color}, 1); }}");
        let program = backend.create_program(ProgramDesc::new(
            "void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1); }",
            &fragment,
        ));
        let material = backend.create_material(Material::new(program.unwrap()));
        let mesh = backend.create_mesh(MeshDesc::without_vertices(3));
        Self(mesh.unwrap(), material.unwrap())
    }

    pub fn draw(self, backend: &mut Backend, frame: WindowFrame) {
        let clear = Clear::new().color([0.0; 4]).depth(1.0);
        let mut buffer = SequenceBuffer::<u8>::new();
        buffer.add(0, BeginPass::new(frame.target()).clear(clear));
        buffer.add(1, Draw::new(self.0).with(UseMaterial::new(self.1)));
        buffer.submit(backend);
    }

    /// Draws frames until the display shows this colour all over a window of this size.
    ///
    /// On Wayland a dropped window stays until the event loop turns, so give each its own colour.
    #[track_caller]
    pub fn show(self, window: &mut GlWindow, size: [u32; 2], color: [u8; 3]) -> WindowFrame {
        let start = Instant::now();
        loop {
            let frame = window.begin_frame().unwrap().expect("a frame");
            assert!(!frame.has_new_backend());
            self.draw(window.backend(), frame);
            window.present().unwrap();
            let near = |pixel: [u8; 3]| (0..3).all(|at| pixel[at].abs_diff(color[at]) <= 1);
            let (shown, is_right);
            if ON_WAYLAND.get() {
                shown = weston::screenshot();
                is_right = has_rectangle(&shown, size, near);
            } else {
                shown = grab(u64::from(window.winit().id()) as u32);
                is_right = [shown.width, shown.height] == size && shown.share(near) == 1.0;
            }
            if is_right {
                assert_eq!(frame.size(), size);
                return frame;
            }
            let seen = shown.pixels.iter().find(|&&pixel| pixel != [0; 3]);
            let late = Duration::from_secs(20);
            assert!(start.elapsed() < late, "{shown:?} starts with {seen:?}");
        }
    }
}

/// Whether the pixels that pass `test` are a rectangle of this size, as far as it is on the screen.
fn has_rectangle(screen: &Picture, size: [u32; 2], test: impl Fn([u8; 3]) -> bool) -> bool {
    let Some(first) = screen.pixels.iter().position(|&pixel| test(pixel)) else {
        return false;
    };
    let place = |index: usize| [index as u32 % screen.width, index as u32 / screen.width];
    let corner = place(first);
    screen.pixels.iter().enumerate().all(|(index, &pixel)| {
        let within = |axis: usize| place(index)[axis].wrapping_sub(corner[axis]) < size[axis];
        test(pixel) == (within(0) && within(1))
    })
}

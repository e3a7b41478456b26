//! Shows the renderer's pictures in a window.

use std::sync::Arc;

use command_buffer_wgpu::Backend;
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use crate::args::Args;
use crate::common::{Result, Run, Size};
use crate::gpu::Gpu;
use crate::renderer::Renderer;
use crate::screen::Screen;

/// Draws frames until the window is closed or the run is over.
pub fn show(event_loop: EventLoop<()>, args: &Args, run: &mut Run) -> Result<Renderer> {
    let mut app = App {
        args,
        run,
        screen: None,
        outcome: Err("no window opened".into()),
    };
    event_loop.run_app(&mut app)?;
    app.outcome
}

struct App<'a> {
    args: &'a Args,
    run: &'a mut Run,
    screen: Option<OpenWindow>,
    /// The renderer, from when the window opens until something fails.
    outcome: Result<Renderer>,
}

struct OpenWindow {
    window: Arc<Window>,
    screen: Screen,
}

impl OpenWindow {
    fn open(event_loop: &ActiveEventLoop, args: &Args) -> Result<(Self, Renderer)> {
        let Size { width, height } = args.flags.size;
        let attributes = Window::default_attributes()
            .with_title("wgpu_cubes")
            .with_inner_size(PhysicalSize::new(width, height));
        let window = Arc::new(event_loop.create_window(attributes)?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let surface = instance.create_surface(window.clone())?;
        let renderer = args.renderer(Gpu::open(&instance, Some(&surface), Backend::FEATURES)?)?;
        let screen = Screen::new(surface, &renderer)?;
        window.request_redraw();
        Ok((Self { window, screen }, renderer))
    }

    fn redraw(&mut self, renderer: &mut Renderer, run: &mut Run) -> Result {
        let PhysicalSize { width, height } = self.window.inner_size();
        let size = Size { width, height };
        if size.is_empty() {
            return Ok(()); // Minimised.
        }
        if size != renderer.size() {
            renderer.resize(size)?;
        }
        renderer.draw(run.begin_frame())?;
        self.window.request_redraw();
        self.screen.show(renderer)
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.outcome = OpenWindow::open(event_loop, self.args).map(|(screen, renderer)| {
            self.screen = Some(screen);
            renderer
        });
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let (Some(screen), Ok(renderer)) = (&mut self.screen, &mut self.outcome) else {
            return;
        };
        renderer.camera.handle(&event);
        match event {
            WindowEvent::CloseRequested => event_loop.exit(),
            WindowEvent::KeyboardInput {
                event,
                is_synthetic: false,
                ..
            } if event.state.is_pressed() && !event.repeat => match event.logical_key {
                Key::Named(NamedKey::Escape) => event_loop.exit(),
                Key::Named(NamedKey::Space) => renderer.is_paused ^= true,
                _ => {}
            },
            WindowEvent::RedrawRequested if !event_loop.exiting() => {
                if let Err(error) = screen.redraw(renderer, self.run) {
                    self.outcome = Err(error);
                }
                if self.outcome.is_err() || self.run.is_over() {
                    event_loop.exit();
                }
            }
            _ => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.screen = None;
    }
}

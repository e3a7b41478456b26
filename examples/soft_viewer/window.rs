//! Shows the viewer's pictures in a window, by copying them there.

use std::num::NonZeroU32;
use std::rc::Rc;

use softbuffer::{Context, Surface};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use crate::common::{Result, Run, Size};
use crate::viewer::Viewer;

/// Draws frames until the window is closed or the run is over.
pub fn show(event_loop: EventLoop<()>, viewer: &mut Viewer, run: &mut Run) -> Result {
    let mut app = App {
        viewer,
        run,
        surface: None,
        outcome: Ok(()),
    };
    event_loop.run_app(&mut app)?;
    app.outcome
}

struct App<'a> {
    viewer: &'a mut Viewer,
    run: &'a mut Run,
    surface: Option<Surface<Rc<Window>, Rc<Window>>>,
    outcome: Result,
}

impl App<'_> {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result {
        let Size { width, height } = self.viewer.size();
        let attributes = Window::default_attributes()
            .with_title("soft_viewer")
            .with_inner_size(PhysicalSize::new(width, height));
        let window = Rc::new(event_loop.create_window(attributes)?);
        window.request_redraw();
        self.surface = Some(Surface::new(&Context::new(window.clone())?, window)?);
        Ok(())
    }

    fn redraw(&mut self) -> Result {
        let Some(surface) = &mut self.surface else {
            return Ok(());
        };
        let PhysicalSize { width, height } = surface.window().inner_size();
        let (Some(columns), Some(rows)) = (NonZeroU32::new(width), NonZeroU32::new(height)) else {
            return Ok(()); // Minimised.
        };
        self.viewer.resize(Size { width, height })?;
        self.viewer.draw(self.run.begin_frame())?;

        surface.resize(columns, rows)?;
        let mut pixels = surface.buffer_mut()?;
        self.viewer
            .target()
            .read_rgba(bytemuck::cast_slice_mut(&mut pixels))?;
        for pixel in pixels.iter_mut() {
            let [red, green, blue, _] = pixel.to_ne_bytes();
            *pixel = u32::from_be_bytes([0, red, green, blue]);
        }
        pixels.present()?;
        surface.window().request_redraw();
        Ok(())
    }

    fn exit_if_done(&mut self, event_loop: &ActiveEventLoop, outcome: Result) {
        if outcome.is_err() || self.run.is_over() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let opened = self.open(event_loop);
        self.exit_if_done(event_loop, opened);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.viewer.camera.handle(&event);
        match event {
            WindowEvent::CloseRequested => event_loop.exit(),
            WindowEvent::KeyboardInput {
                event:
                    KeyEvent {
                        logical_key: Key::Named(key),
                        state,
                        repeat: false,
                        ..
                    },
                is_synthetic: false,
                ..
            } if state.is_pressed() => match key {
                NamedKey::Escape => event_loop.exit(),
                NamedKey::Space => self.viewer.is_turning ^= true,
                _ => {}
            },
            WindowEvent::RedrawRequested if !event_loop.exiting() => {
                let drawn = self.redraw();
                self.exit_if_done(event_loop, drawn);
            }
            _ => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.surface = None;
    }
}

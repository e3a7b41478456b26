//! The event loop of a run with a window.

use std::ffi::CStr;
use std::sync::Arc;

use command_buffer::gl::{Backend, Blit, Encoding, glow};
use egui_glow::EguiGlow;
use winit::application::ApplicationHandler;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::WindowId;

use super::surface::Surface;
use super::{App, Player};
use crate::common::{Flags, Result, Run};

pub fn run<A: App>(
    event_loop: EventLoop<()>,
    title: &str,
    flags: &Flags,
    run: Run,
    create: impl FnOnce(&mut Backend) -> Result<A>,
) -> Result {
    let open = |event_loop: &ActiveEventLoop| Open::new(event_loop, title, flags, run, create);
    let mut handler = Handler {
        opener: Some(open),
        open: None,
        result: Ok(()),
    };
    event_loop.run_app(&mut handler)?;
    handler.result
}

/// winit lets a window open only once its loop is running.
struct Handler<A, F> {
    opener: Option<F>,
    open: Option<Open<A>>,
    result: Result,
}

impl<A: App, F: FnOnce(&ActiveEventLoop) -> Result<Open<A>>> ApplicationHandler for Handler<A, F> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        match self.opener.take().map(|open| open(event_loop)) {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(error)) => {
                self.result = Err(error);
                event_loop.exit();
            }
            None => {}
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else {
            return;
        };
        self.result = open.handle(&event);
        if self.result.is_err() || open.closing || open.player.run.is_over() {
            event_loop.exit();
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(open) = self.open.take() {
            let closed = open.close();
            self.result = std::mem::replace(&mut self.result, Ok(())).and(closed);
        }
    }
}

/// The fields drop in order, and the context must go last.
struct Open<A> {
    player: Player<A>,
    egui: EguiGlow,
    surface: Surface,
    closing: bool,
}

impl<A: App> Open<A> {
    fn new(
        event_loop: &ActiveEventLoop,
        title: &str,
        flags: &Flags,
        run: Run,
        create: impl FnOnce(&mut Backend) -> Result<A>,
    ) -> Result<Self> {
        let surface = Surface::open(event_loop, title, flags).map_err(|error| {
            let api = if flags.gles {
                "OpenGL ES 3.0"
            } else {
                "OpenGL 3.3"
            };
            format!("cannot open a window with {api} ({error}); is a driver installed?")
        })?;
        let loader = |name: &CStr| surface.proc_address(name);
        // SAFETY: the context is current, and the loader is that of its display.
        let gl = Arc::new(unsafe { glow::Context::from_loader_function_cstr(loader) });
        // SAFETY: the context stays current on this thread, and is dropped after the backend.
        // egui runs only in `with_foreign_gl`, and the examples' shaders fetch within range.
        let backend = unsafe { Backend::with_loader(Arc::clone(&gl), loader) }?;
        let mut player = Player::new(backend, run, flags.size, create)?;
        let egui = player
            .backend
            .with_foreign_gl(|| EguiGlow::new(event_loop, gl, None, None, true));
        surface.window.request_redraw();
        Ok(Self {
            player,
            egui,
            surface,
            closing: false,
        })
    }

    fn handle(&mut self, event: &WindowEvent) -> Result {
        let for_menu = self
            .egui
            .on_window_event(&self.surface.window, event)
            .consumed;
        match event {
            WindowEvent::CloseRequested => self.closing = true,
            WindowEvent::RedrawRequested => self.redraw()?,
            WindowEvent::Resized(_) => self.surface.window.request_redraw(),
            WindowEvent::KeyboardInput {
                event,
                is_synthetic,
                ..
            } => {
                let typing = self.egui.egui_ctx.text_edit_focused();
                if event.state.is_pressed() && !event.repeat && !is_synthetic && !typing {
                    self.press(&event.logical_key);
                }
            }
            // A drag that ends over the menu must still end.
            WindowEvent::MouseInput {
                state: ElementState::Released,
                ..
            } => self.player.app.event(event),
            _ if for_menu => {}
            _ => self.player.app.event(event),
        }
        Ok(())
    }

    fn press(&mut self, key: &Key) {
        if *key == NamedKey::Escape {
            self.closing = true;
        } else if let Some(typed) = key.to_text().and_then(|text| text.chars().next()) {
            self.player.app.key(typed.to_ascii_lowercase());
        }
    }

    /// Draws a frame and asks for the next. A window with no pixels rests until it is resized.
    fn redraw(&mut self) -> Result {
        let size = self.surface.fit();
        if size.is_empty() {
            return Ok(());
        }
        let Self {
            player,
            egui,
            surface,
            ..
        } = self;
        player.size = size;
        egui.run(&surface.window, |ui| player.app.menu(ui));
        player.draw()?;

        let screen = player
            .backend
            .window_target(size.width, size.height, Encoding::Linear)?;
        player.backend.run(Blit::new(player.target, screen))?;
        player
            .backend
            .with_foreign_gl(|| egui.paint(&surface.window));
        player.end_frame();
        surface.window.request_redraw();
        surface.present()
    }

    fn close(mut self) -> Result {
        self.player.backend.with_foreign_gl(|| self.egui.destroy());
        self.player.finish()
    }
}

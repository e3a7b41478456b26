//! A run in an open window or on a canvas: its events, its frames and its menu.

use command_buffer::gl::{Backend, Blit, Encoding};
use egui_glow::EguiGlow;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{Key, NamedKey};

use super::surface::Surface;
use super::{App, Player};
use crate::common::{Flags, Result, Run};

/// The fields drop in order, and the context must go last.
pub struct Open<A> {
    player: Player<A>,
    egui: EguiGlow,
    surface: Surface,
    /// Whether the user has asked to leave.
    pub closing: bool,
}

impl<A: App> Open<A> {
    pub fn new(
        event_loop: &ActiveEventLoop,
        title: &str,
        flags: &Flags,
        run: Run,
        create: impl FnOnce(&mut Backend) -> Result<A>,
    ) -> Result<Self> {
        let surface = Surface::open(event_loop, title, flags)?;
        let (backend, gl) = surface.connect()?;
        let mut player = Player::new(backend, run, flags.size, create)?;
        let egui = player
            .backend
            .with_foreign_gl(|| EguiGlow::new(event_loop, gl, None, None, true));
        // The figures' colours are made for it.
        egui.egui_ctx.set_theme(egui::Theme::Dark);
        surface.window.request_redraw();
        Ok(Self {
            player,
            egui,
            surface,
            closing: false,
        })
    }

    /// Whether the last frame has been drawn.
    pub fn is_over(&self) -> bool {
        self.player.run.is_over()
    }

    #[cfg(target_family = "wasm")]
    pub fn is_lost(&self) -> bool {
        self.player.backend.is_lost()
    }

    pub fn handle(&mut self, event: &WindowEvent) -> Result {
        if self.player.run.is_headless() && *event != WindowEvent::RedrawRequested {
            return Ok(());
        }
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
        egui.run(&surface.window, |ui| {
            if !player.run.is_headless() {
                player.app.menu(ui);
            }
        });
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

    pub fn close(mut self) -> Result {
        self.player.backend.with_foreign_gl(|| self.egui.destroy());
        self.player.finish()
    }
}

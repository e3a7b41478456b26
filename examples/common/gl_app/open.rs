//! A run in an open window or on a canvas: its events, its frames and its menu.

use std::sync::Arc;

use command_buffer::Command;
#[cfg(not(target_family = "wasm"))]
use command_buffer::gl::window::GlWindow as Surface;
use command_buffer::gl::{Backend, Blit, Disturbs, Target};
use egui_glow::EguiGlow;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{Key, NamedKey};

use super::App;
#[cfg(target_family = "wasm")]
use super::canvas::Canvas as Surface;
use super::player::{Create, Player};
use crate::common::{Result, Size};

/// The fields drop in order, and the context must go last.
pub struct Open<A> {
    player: Player<A>,
    egui: EguiGlow,
    surface: Surface,
    /// Whether the user has asked to leave.
    pub closing: bool,
}

impl<A: App> Open<A> {
    pub fn new(event_loop: &ActiveEventLoop, mut surface: Surface, player: Player<A>) -> Self {
        Self {
            player,
            egui: start_menu(event_loop, surface.backend()),
            surface,
            closing: false,
        }
    }

    /// Whether the last frame has been drawn.
    pub fn is_over(&self) -> bool {
        self.player.run.is_over()
    }

    #[cfg(not(target_family = "wasm"))]
    pub fn surface(&mut self) -> &mut Surface {
        &mut self.surface
    }

    pub fn is_lost(&mut self) -> bool {
        self.surface.backend().is_lost()
    }

    /// `create` makes the example again if the context was lost.
    pub fn handle(
        &mut self,
        event_loop: &ActiveEventLoop,
        event: &WindowEvent,
        create: &impl Create<A>,
    ) -> Result {
        if self.player.run.is_headless() && *event != WindowEvent::RedrawRequested {
            return Ok(());
        }
        let window = self.surface.winit();
        let for_menu = self.egui.on_window_event(window, event).consumed;
        match event {
            WindowEvent::CloseRequested => self.closing = true,
            WindowEvent::RedrawRequested => self.redraw(event_loop, create)?,
            WindowEvent::Resized(_) => window.request_redraw(),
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
    fn redraw(&mut self, event_loop: &ActiveEventLoop, create: &impl Create<A>) -> Result {
        let Some(frame) = self.surface.begin_frame()? else {
            return Ok(());
        };
        let [width, height] = frame.size();
        self.player.size = Size { width, height };
        if frame.has_new_backend() {
            self.player.restart(self.surface.backend(), create)?;
            self.egui = start_menu(event_loop, self.surface.backend());
        }
        let drawn = self.draw(frame.target());
        if !self.is_lost() {
            drawn?;
        }
        self.surface.winit().request_redraw();
        self.surface.present()?;
        Ok(())
    }

    fn draw(&mut self, screen: Target) -> Result {
        let (player, egui) = (&mut self.player, &mut self.egui);
        let (window, backend) = (Arc::clone(self.surface.winit()), self.surface.backend());
        egui.run(&window, |ui| {
            if !player.run.is_headless() {
                player.app.menu(ui);
            }
        });
        player.draw(backend)?;
        // A window can lack a drawable for a frame, so an error here waits for the frame's end.
        Blit::new(player.target, screen).execute(backend);
        backend.with_foreign_gl(|| egui.paint(&window));
        player.end_frame(backend);
        Ok(())
    }

    pub fn close(mut self) -> Result {
        let backend = self.surface.backend();
        backend.with_foreign_gl(|| self.egui.destroy());
        self.player.finish(backend)
    }
}

fn start_menu(event_loop: &ActiveEventLoop, backend: &mut Backend) -> EguiGlow {
    // SAFETY: egui runs only in `with_foreign_gl`, and touches only its own objects.
    let gl = unsafe { backend.with_glow(Disturbs::NOTHING, Arc::clone) };
    let egui = backend.with_foreign_gl(|| EguiGlow::new(event_loop, gl, None, None, true));
    // The figures' colours are made for it.
    egui.egui_ctx.set_theme(egui::Theme::Dark);
    egui
}

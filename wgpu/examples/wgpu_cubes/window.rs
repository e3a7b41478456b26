//! Shows the renderer's pictures in a window.

use std::sync::Arc;

use wgpu::util::TextureBlitter;
use wgpu::{CurrentSurfaceTexture, Surface, SurfaceConfiguration};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use crate::args::Args;
use crate::common::{Result, Run, Size};
use crate::renderer::Renderer;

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
    screen: Option<Screen>,
    /// The renderer, from when the window opens until something fails.
    outcome: Result<Renderer>,
}

struct Screen {
    window: Arc<Window>,
    surface: Surface<'static>,
    config: SurfaceConfiguration,
    blitter: TextureBlitter,
}

impl Screen {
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
        let renderer = args.renderer(&instance, Some(&surface))?;

        let (adapter, device) = (&renderer.gpu.adapter, &renderer.gpu.device);
        let config = surface.get_default_config(adapter, width, height);
        let mut config = config.ok_or("the adapter cannot draw to this window")?;
        let mut formats = surface.get_capabilities(adapter).formats.into_iter();
        config.format = formats
            .find(wgpu::TextureFormat::has_srgb_suffix)
            .unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        surface.configure(device, &config);
        window.request_redraw();
        let blitter = TextureBlitter::new(device, config.format);
        Ok((
            Self {
                window,
                surface,
                config,
                blitter,
            },
            renderer,
        ))
    }

    fn redraw(&mut self, renderer: &mut Renderer, run: &mut Run) -> Result {
        let PhysicalSize { width, height } = self.window.inner_size();
        let size = Size { width, height };
        if size.is_empty() {
            return Ok(()); // Minimised.
        }
        if size != renderer.size() {
            renderer.resize(size)?;
            (self.config.width, self.config.height) = (width, height);
            self.surface.configure(&renderer.gpu.device, &self.config);
        }
        renderer.draw(run.begin_frame())?;
        self.window.request_redraw();

        let (device, queue) = (&renderer.gpu.device, &renderer.gpu.queue);
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => {
                let mut encoder = device.create_command_encoder(&Default::default());
                let view = frame.texture.create_view(&Default::default());
                self.blitter
                    .copy(device, &mut encoder, &renderer.target.color, &view);
                queue.submit([encoder.finish()]);
                queue.present(frame);
            }
            CurrentSurfaceTexture::Outdated => self.surface.configure(device, &self.config),
            // Nothing else holds the frames back then.
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => {
                renderer.gpu.finish()?
            }
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                return Err("the window's surface is lost".into());
            }
        }
        Ok(())
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.outcome = Screen::open(event_loop, self.args).map(|(screen, renderer)| {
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

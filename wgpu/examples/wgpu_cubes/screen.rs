//! Copies the renderer's pictures to a window or to a canvas.

use wgpu::util::TextureBlitter;
use wgpu::{CurrentSurfaceTexture, Surface, SurfaceConfiguration, TextureFormat};

use crate::common::{Result, Size};
use crate::renderer::Renderer;

pub struct Screen {
    surface: Surface<'static>,
    config: SurfaceConfiguration,
    /// The surface's format, or the sRGB view of it where it has no sRGB format, as in a browser.
    format: TextureFormat,
    blitter: TextureBlitter,
}

impl Screen {
    pub fn new(surface: Surface<'static>, renderer: &Renderer) -> Result<Self> {
        let (adapter, device) = (&renderer.gpu.adapter, &renderer.gpu.device);
        let Size { width, height } = renderer.size();
        let config = surface.get_default_config(adapter, width, height);
        let mut config = config.ok_or("the adapter cannot draw to this window")?;
        let mut formats = surface.get_capabilities(adapter).formats.into_iter();
        config.format = formats
            .find(TextureFormat::has_srgb_suffix)
            .unwrap_or(config.format);
        let format = config.format.add_srgb_suffix();
        config
            .view_formats
            .extend((format != config.format).then_some(format));
        config.present_mode = wgpu::PresentMode::AutoVsync;
        surface.configure(device, &config);
        let blitter = TextureBlitter::new(device, format);
        Ok(Self {
            surface,
            config,
            format,
            blitter,
        })
    }

    /// Shows the last picture.
    pub fn show(&mut self, renderer: &Renderer) -> Result {
        let (device, queue) = (&renderer.gpu.device, &renderer.gpu.queue);
        let Size { width, height } = renderer.size();
        if (width, height) != (self.config.width, self.config.height) {
            (self.config.width, self.config.height) = (width, height);
            self.surface.configure(device, &self.config);
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => {
                let mut encoder = device.create_command_encoder(&Default::default());
                let view = frame.texture.create_view(&wgpu::TextureViewDescriptor {
                    format: Some(self.format),
                    ..Default::default()
                });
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

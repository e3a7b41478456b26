//! Targets that the backend did not make: the window, and adopted framebuffers.

use super::{Attached, Attachment, Encoding, Target, TargetDesc, TargetRecord, WindowRecord};
use crate::gl::driver::WindowFormat;
use crate::gl::error::{Result, ensure};
use crate::gl::warning::Warning;
use crate::gl::{Backend, Format};

impl Backend {
    /// The window's target, which from now on has this size in *physical* pixels.
    ///
    /// The handle is the same each time, and the call is cheap enough for every frame.
    /// [`Encoding::Srgb`] needs an sRGB-capable surface, and on GLES the surface alone decides.
    /// The driver is asked for the window's formats and samples whenever the arguments change;
    /// [`target_desc`](Self::target_desc) tells them.
    pub fn window_target(&mut self, width: u32, height: u32, encoding: Encoding) -> Result<Target> {
        self.interrupt()?;
        ensure!(
            self.driver
                .host
                .as_ref()
                .is_none_or(|host| host.has_window()),
            InvalidUse,
            "a headless backend has no window; use `create_target`"
        );
        let size = [width, height];
        self.check_target_size(size)?;
        if let Some(window) = self.window
            && window.asked == Some((size, encoding))
        {
            self.resources.targets.get_mut(window.target.0)?.size = size;
            return Ok(window.target);
        }
        let (found, wanted) = (self.driver.window_format(), encoding == Encoding::Srgb);
        let surface = found.unwrap_or(WindowFormat {
            color: Format::Rgba8,
            srgb: wanted,
            depth: Some(Format::Depth24Stencil8),
            stencil: true,
            samples: 1,
        });
        // Some desktop drivers encode for a surface that they report as linear.
        let gles = self.driver.caps.api.is_gles();
        let srgb = if gles { surface.srgb } else { wanted };
        if surface.srgb != wanted && (gles || wanted) {
            self.warn(Warning::WindowEncoding(encoding));
        }
        let color = match surface.color {
            Format::Rgb8 | Format::Rgba8 if srgb => Format::Srgb8Alpha8,
            other => other,
        };
        let record = TargetRecord {
            framebuffer: None,
            size,
            samples: surface.samples,
            colors: alloc::vec![Attached::foreign(color)],
            depth: surface.depth.map(Attached::foreign),
            stencil: surface.stencil,
        };
        let target = match self.window {
            Some(WindowRecord { target, .. }) => {
                *self.resources.targets.get_mut(target.0)? = record;
                target
            }
            None => Target(self.resources.targets.insert(record)?),
        };
        self.window = Some(WindowRecord {
            target,
            asked: found.map(|_| (size, encoding)),
            srgb_surface: surface.srgb,
        });
        Ok(target)
    }

    /// Gives a handle to a framebuffer that other code made and will delete, such as a toolkit's.
    ///
    /// # Safety
    ///
    /// `name` is a complete framebuffer of this context that `desc` describes, and stays so while
    /// the handle is in use. [`resize_target`](Self::resize_target) tells the backend a new size.
    pub unsafe fn adopt_target(
        &mut self,
        name: glow::Framebuffer,
        desc: TargetDesc,
    ) -> Result<Target> {
        self.driver.alive()?;
        self.check_target(&desc)?;
        // SAFETY: the caller's promise.
        let framebuffer = unsafe { self.driver.adopt(name) };
        let foreign = |attachment: &Attachment| self.format_of(*attachment).map(Attached::foreign);
        let colors = desc.colors.iter().map(foreign).collect::<Result<_>>()?;
        let depth = desc.depth.as_ref().map(foreign).transpose()?;
        let record = TargetRecord {
            stencil: depth.as_ref().is_some_and(Attached::has_stencil),
            framebuffer: Some(framebuffer),
            size: desc.size,
            samples: desc.samples,
            colors,
            depth,
        };
        self.resources.targets.insert(record).map(Target)
    }
}

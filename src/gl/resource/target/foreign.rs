//! Targets that the backend did not make: the window, and adopted framebuffers.

use super::{Attached, Attachment, Target, TargetDesc, TargetRecord};
use crate::gl::driver::Object;
use crate::gl::error::{Result, ensure};
use crate::gl::{Backend, Format};

/// How the window stores colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// As the shader or the clear gives them.
    Linear,
    /// Converted from linear to sRGB.
    Srgb,
}

impl Backend {
    /// The window's target, which from now on has this size in *physical* pixels.
    ///
    /// The handle is the same each time, and the call is cheap enough for every frame.
    /// [`Encoding::Srgb`] needs an sRGB-capable surface. On GLES the surface alone decides, and
    /// `encoding` must say what it does.
    pub fn window_target(&mut self, width: u32, height: u32, encoding: Encoding) -> Result<Target> {
        self.interrupt()?;
        ensure!(
            self.driver.host.is_none(),
            InvalidUse,
            "a headless backend has no window; use `create_target`"
        );
        let size = [width, height];
        self.check_target_size(size)?;
        let format = if encoding == Encoding::Srgb {
            Format::Srgb8Alpha8
        } else {
            Format::Rgba8
        };
        if let Some(window) = self.window {
            let record = self.resources.targets.get_mut(window.0)?;
            (record.size, record.colors[0].format) = (size, format);
            return Ok(window);
        }
        let desc = TargetDesc::new(width, height)
            .color(format)
            .depth(Format::Depth24Stencil8);
        let window = self.insert_foreign_target(None, &desc)?;
        Ok(*self.window.insert(window))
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
        self.insert_foreign_target(Some(framebuffer), &desc)
    }

    fn insert_foreign_target(
        &mut self,
        framebuffer: Option<Object<glow::Framebuffer>>,
        desc: &TargetDesc,
    ) -> Result<Target> {
        let foreign = |attachment: &Attachment| self.format_of(*attachment).map(Attached::foreign);
        let colors = desc.colors.iter().map(foreign).collect::<Result<_>>()?;
        let depth = desc.depth.as_ref().map(foreign).transpose()?;
        let record = TargetRecord {
            framebuffer,
            size: desc.size,
            samples: desc.samples,
            colors,
            depth,
        };
        self.resources.targets.insert(record).map(Target)
    }
}

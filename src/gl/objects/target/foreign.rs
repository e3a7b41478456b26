//! Targets that the backend did not make: the window, and adopted framebuffers.

use super::pool::{Targets, WindowRecord, check_desc, format_of};
use super::record::{Attached, DepthContents, TargetRecord};
use super::{Attachment, Encoding, Target, TargetDesc};
use crate::gl::driver::{Current, Object, WindowFormat};
use crate::gl::error::Result;
use crate::gl::objects::Textures;
use crate::gl::warning::Warning;
use crate::gl::{Capabilities, Format};

impl Targets {
    /// The window's target, and a warning if it cannot have the encoding.
    pub fn window(
        &mut self,
        gl: &mut Current<'_>,
        size: [u32; 2],
        encoding: Encoding,
    ) -> Result<(Target, Option<Warning>)> {
        gl.caps.check_target_size(size)?;
        if let Some(window) = self.window
            && window.asked == Some((size, encoding))
        {
            self.pool.get_mut(window.target.0)?.size = size;
            return Ok((window.target, None));
        }
        let (found, wanted) = (gl.window_format(), encoding == Encoding::Srgb);
        let surface = found.unwrap_or(WindowFormat {
            color: Format::Rgba8,
            srgb: wanted,
            depth: Some(Format::Depth24Stencil8),
            stencil: true,
            samples: 1,
        });
        // Some desktop drivers encode for a surface that they report as linear.
        let gles = gl.caps.api.is_gles();
        let srgb = if gles { surface.srgb } else { wanted };
        let is_ignored = surface.srgb != wanted && (gles || wanted);
        let warning = is_ignored.then_some(Warning::WindowEncoding(encoding));
        let color = match surface.color {
            Format::Rgb8 | Format::Rgba8 if srgb => Format::Srgb8Alpha8,
            other => other,
        };
        let before = self.window.and_then(|window| self.get(window.target).ok());
        let depth_contents = match (before, surface.depth) {
            (_, None) => DepthContents::Written,
            (Some(before), _) => before.depth_contents.get(),
            (None, _) => DepthContents::Undefined,
        };
        let record = TargetRecord {
            depth_contents: depth_contents.into(),
            object: None,
            size,
            samples: surface.samples,
            colors: alloc::vec![Attached::foreign(color)],
            depth: surface.depth.map(Attached::foreign),
            stencil: surface.stencil,
        };
        let target = match self.window {
            Some(WindowRecord { target, .. }) => {
                *self.pool.get_mut(target.0)? = record;
                target
            }
            None => Target(self.pool.insert(record)?),
        };
        self.window = Some(WindowRecord {
            target,
            asked: found.map(|_| (size, encoding)),
            srgb_surface: surface.srgb,
        });
        Ok((target, warning))
    }

    /// Adds a framebuffer that exists already.
    pub fn add(
        &mut self,
        caps: &Capabilities,
        textures: &Textures,
        object: Object<glow::Framebuffer>,
        desc: &TargetDesc,
    ) -> Result<Target> {
        check_desc(caps, desc)?;
        let foreign = |it: &Attachment| format_of(textures, *it).map(Attached::foreign);
        let colors = desc.colors.iter().map(foreign).collect::<Result<_>>()?;
        let depth = desc.depth.as_ref().map(foreign).transpose()?;
        let record = TargetRecord {
            stencil: depth.as_ref().is_some_and(Attached::has_stencil),
            object: Some(object),
            depth_contents: DepthContents::Written.into(),
            size: desc.size,
            samples: desc.samples,
            colors,
            depth,
        };
        self.pool.insert(record).map(Target)
    }
}

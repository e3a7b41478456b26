//! A rectangle of one attachment, to copy or to read.

use super::{Target, Targets};
use crate::gl::driver::Surface;
use crate::gl::error::{Result, ensure, error};
use crate::gl::objects::Textures;
use crate::gl::{Rect, TextureImage};

/// A rectangle of one colour attachment. A [`Target`] converts to the whole of its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct TargetImage {
    pub(in crate::gl) target: Target,
    index: u32,
    region: Option<Rect>,
}

impl Target {
    /// The whole of one colour attachment.
    pub const fn color(self, index: u32) -> TargetImage {
        TargetImage {
            target: self,
            index,
            region: None,
        }
    }

    /// A rectangle of the first colour attachment.
    pub const fn region(self, region: Rect) -> TargetImage {
        self.color(0).region(region)
    }
}

impl From<Target> for TargetImage {
    fn from(target: Target) -> Self {
        target.color(0)
    }
}

impl TargetImage {
    /// A rectangle of it, which must lie within the target.
    pub const fn region(self, region: Rect) -> Self {
        Self {
            region: Some(region),
            ..self
        }
    }

    pub(in crate::gl) fn find(
        &self,
        targets: &Targets,
        textures: &Textures,
        depth: bool,
    ) -> Result<FoundImage> {
        let target = targets.get(self.target)?;
        target.check(textures)?;
        let (attached, colors) = if depth {
            (target.depth.as_ref(), 0)
        } else {
            (target.colors.get(self.index as usize), target.colors.len())
        };
        let attached =
            attached.ok_or_else(|| error!(OutOfRange, "the target has no such attachment"))?;
        Ok(FoundImage {
            surface: Surface {
                framebuffer: target.framebuffer(),
                index: self.index,
                colors: colors as u32,
                format: attached.format,
                rect: Rect::within(self.region.filter(|_| !target.is_empty()), target.size)?,
            },
            samples: target.samples,
            image: attached.image(),
        })
    }

    pub(in crate::gl) fn readable(
        &self,
        targets: &Targets,
        textures: &Textures,
    ) -> Result<Surface> {
        let found = self.find(targets, textures, false)?;
        // GL resolves the window by itself.
        ensure!(
            found.samples == 1 || found.surface.framebuffer.is_none(),
            InvalidUse,
            "a multisampled target cannot be read; blit it to a plain one"
        );
        Ok(found.surface)
    }
}

/// What a [`TargetImage`] names.
pub(in crate::gl) struct FoundImage {
    pub surface: Surface,
    pub samples: u32,
    /// Other targets may have the same.
    pub image: Option<TextureImage>,
}

//! The handle of a target, and how one is described.

use crate::gl::{Format, TextureImage};
use alloc::vec::Vec;

crate::gl::handle::handle! {
    /// A handle to an offscreen target, or to the window.
    Target
}

/// What a target draws to: a [`Format`], for an image that the target makes and owns, or a
/// [`Texture`](crate::gl::Texture) or [`TextureImage`] of yours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attachment {
    /// A new image of this format.
    New(Format),
    /// An existing image of the target's size.
    Image(TextureImage),
}

impl From<Format> for Attachment {
    fn from(format: Format) -> Self {
        Self::New(format)
    }
}

impl<T: Into<TextureImage>> From<T> for Attachment {
    fn from(image: T) -> Self {
        Self::Image(image.into())
    }
}

/// Describes a target for [`Backend::create_target`](crate::gl::Backend::create_target).
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// let desc = TargetDesc::new(640, 480).color(Format::Rgba8);
/// let smooth = backend.create_target(desc.clone().depth(Format::Depth24).samples(4))?;
/// let resolved = backend.create_target(desc)?;
///
/// backend.run(BeginPass::new(smooth).clear(Clear::new().color([1.0; 4]).depth(1.0)))?;
/// backend.run(Blit::new(smooth, resolved))?;
/// assert_eq!(backend.screenshot(resolved)?[..4], [255; 4]);
/// let for_a_material = backend.color_texture(resolved, 0)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct TargetDesc {
    pub(super) size: [u32; 2],
    pub(super) samples: u32,
    pub(super) colors: Vec<Attachment>,
    pub(super) depth: Option<Attachment>,
}

impl TargetDesc {
    /// A target with no attachments yet. A side may be 0; passes then draw nothing.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            size: [width, height],
            samples: 1,
            colors: Vec::new(),
            depth: None,
        }
    }

    /// Adds the attachment for the fragment shader's next output location.
    pub fn color(mut self, attachment: impl Into<Attachment>) -> Self {
        self.colors.push(attachment.into());
        self
    }

    /// Sets the depth attachment, which holds the stencil too if its format has one.
    pub fn depth(self, attachment: impl Into<Attachment>) -> Self {
        Self {
            depth: Some(attachment.into()),
            ..self
        }
    }

    /// Multisamples. The attachments must be formats; resolve them with [`Blit`](crate::gl::Blit).
    pub fn samples(self, samples: u32) -> Self {
        Self {
            samples: samples.max(1),
            ..self
        }
    }
}

/// How the window stores colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// As the shader or the clear gives them.
    Linear,
    /// Converted from linear to sRGB.
    Srgb,
}

//! What is kept of each target.

use super::desc::{Attachment, TargetDesc};
use crate::gl::driver::{Object, ObjectRef};
use crate::gl::error::{Result, ensure, error};
use crate::gl::objects::Textures;
use crate::gl::{Format, Texture, TextureImage};
use alloc::vec::Vec;
use core::{cell::Cell, fmt};

pub(super) enum Backing {
    Texture {
        image: TextureImage,
        owned: bool,
    },
    Samples(Option<Object<glow::Renderbuffer>>),
    /// Part of the window, or of an adopted framebuffer.
    Foreign,
}

pub(in crate::gl) struct Attached {
    pub format: Format,
    pub(super) backing: Backing,
}

impl Attached {
    pub(super) fn foreign(format: Format) -> Self {
        Self {
            format,
            backing: Backing::Foreign,
        }
    }

    pub(super) fn has_stencil(&self) -> bool {
        self.format == Format::Depth24Stencil8
    }

    pub fn image(&self) -> Option<TextureImage> {
        if let Backing::Texture { image, .. } = self.backing {
            Some(image)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gl) enum DepthContents {
    /// It has been cleared or written, or may have been, or the target has no depth.
    Written,
    /// It is as the backend made it.
    Zeros,
    /// It is the window's, or it has been discarded.
    Undefined,
}

pub(in crate::gl) struct TargetRecord {
    /// None for the window.
    pub(super) object: Option<Object<glow::Framebuffer>>,
    pub size: [u32; 2],
    pub samples: u32,
    pub colors: Vec<Attached>,
    pub depth: Option<Attached>,
    pub stencil: bool,
    pub depth_contents: Cell<DepthContents>,
}

impl TargetRecord {
    /// None for the window.
    pub fn framebuffer(&self) -> Option<ObjectRef<glow::Framebuffer>> {
        self.object.as_ref().map(Object::reference)
    }

    /// Its attachments have just been made or resized.
    pub(super) fn reset_depth_contents(&self, textures: &Textures) {
        let is_blank = match self.depth.as_ref().map(|depth| &depth.backing) {
            Some(Backing::Texture { image, .. }) => {
                (textures.get(image.texture)).is_ok_and(|texture| texture.is_blank.get())
            }
            Some(Backing::Samples(_)) => true,
            Some(Backing::Foreign) | None => false,
        };
        self.depth_contents.set(match is_blank {
            true => DepthContents::Zeros,
            false => DepthContents::Written,
        });
    }

    pub fn desc(&self) -> TargetDesc {
        let format = |attached: &Attached| Attachment::New(attached.format);
        TargetDesc {
            size: self.size,
            samples: self.samples,
            colors: self.colors.iter().map(format).collect(),
            depth: self.depth.as_ref().map(format),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    pub fn is_srgb(&self) -> bool {
        self.colors
            .iter()
            .any(|color| color.format == Format::Srgb8Alpha8)
    }

    pub(super) fn attachments(&self) -> impl Iterator<Item = &Attached> {
        self.colors.iter().chain(&self.depth)
    }

    /// Checks that it has the colour attachment, if one is named.
    pub fn check_color(&self, index: Option<u32>) -> Result {
        match index.filter(|&index| index as usize >= self.colors.len()) {
            Some(index) => Err(error!(
                OutOfRange,
                "the target has no colour attachment {index}"
            )),
            None => Ok(()),
        }
    }

    /// Checks that the attached textures still exist, and have the target's size. An empty target
    /// touches none, so its level may well be gone from a texture that has shrunk.
    pub fn check(&self, textures: &Textures) -> Result {
        for image in self.attachments().filter_map(Attached::image) {
            let shape = &textures.get(image.texture)?.shape;
            if self.is_empty() {
                continue;
            }
            let size = shape.image_size(image.layer, image.level)?;
            ensure!(
                size == self.size,
                IncompleteTarget,
                "a target of {:?} has an attachment of {size:?}",
                self.size
            );
        }
        Ok(())
    }
}

/// Its size, its formats and its samples, for a capture.
impl fmt::Display for TargetRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.size[0], self.size[1])?;
        (self.attachments()).try_for_each(|attached| write!(f, ", {:?}", attached.format))?;
        match self.samples {
            1 => Ok(()),
            samples => write!(f, ", {samples} samples"),
        }
    }
}

pub(in crate::gl) fn texture_of(attached: Option<&Attached>) -> Result<Texture> {
    let attached =
        attached.ok_or_else(|| error!(OutOfRange, "the target has no such attachment"))?;
    let image = attached.image().ok_or_else(|| {
        error!(
            InvalidUse,
            "a multisampled, adopted or window target has no textures; blit it to one that has"
        )
    })?;
    Ok(image.texture)
}

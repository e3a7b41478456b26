//! Targets: what a pass draws to.

mod foreign;
mod resize;
mod window;

pub use window::Encoding;
pub(in crate::gl) use window::WindowRecord;

use super::sealed::Delete;
use crate::gl::driver::{GlTexture, Object, Point};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::Pool;
use crate::gl::{Backend, Format, Texture, TextureDesc, TextureImage};
use alloc::vec::Vec;

super::handle! {
    /// A handle to an offscreen target, or to the window.
    Target
}

/// What a target draws to: a [`Format`], for an image that the target makes and owns, or a
/// [`Texture`] or [`TextureImage`] of yours.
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

/// Describes a target for [`Backend::create_target`].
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
    size: [u32; 2],
    samples: u32,
    colors: Vec<Attachment>,
    depth: Option<Attachment>,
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

enum Backing {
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
    backing: Backing,
}

impl Attached {
    fn foreign(format: Format) -> Self {
        Self {
            format,
            backing: Backing::Foreign,
        }
    }

    fn has_stencil(&self) -> bool {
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

pub(in crate::gl) struct TargetRecord {
    /// None for the window.
    pub framebuffer: Option<Object<glow::Framebuffer>>,
    pub size: [u32; 2],
    pub samples: u32,
    pub colors: Vec<Attached>,
    pub depth: Option<Attached>,
    pub stencil: bool,
}

impl TargetRecord {
    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    pub fn is_srgb(&self) -> bool {
        self.colors
            .iter()
            .any(|color| color.format == Format::Srgb8Alpha8)
    }

    fn attachments(&self) -> impl Iterator<Item = &Attached> {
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

    /// Checks that the attached textures still exist, and have the target's size.
    pub fn check(&self, textures: &Pool<GlTexture>) -> Result {
        for image in self.attachments().filter_map(Attached::image) {
            let size = textures
                .get(image.texture.0)?
                .shape
                .image_size(image.layer, image.level)?;
            ensure!(
                self.is_empty() || size == self.size,
                IncompleteTarget,
                "a target of {:?} has an attachment of {size:?}",
                self.size
            );
        }
        Ok(())
    }
}

impl Delete for Target {
    fn delete(self, backend: &mut Backend) -> Result {
        for attached in backend.resources.targets.remove(self.0)?.attachments() {
            if let Backing::Texture { image, owned: true } = attached.backing {
                // The user may have deleted it already.
                drop(backend.resources.textures.remove(image.texture.0));
            }
        }
        backend.window.take_if(|window| window.target == self);
        Ok(())
    }
}

impl Backend {
    /// Makes an offscreen target. The images that it makes start as zeros.
    pub fn create_target(&mut self, desc: TargetDesc) -> Result<Target> {
        self.settle()?;
        self.check_target(&desc)?;
        let framebuffer = Some(self.driver.create_framebuffer(desc.colors.len() as u32)?);
        let record = TargetRecord {
            framebuffer,
            size: desc.size,
            samples: desc.samples,
            colors: Vec::new(),
            depth: None,
            stencil: false,
        };
        let target = Target(self.resources.targets.insert(record)?);
        let built = self
            .add_attachments(target, &desc)
            .and_then(|()| self.attach(target));
        built
            .map(|()| target)
            .inspect_err(|_| drop(target.delete(self)))
    }

    fn check_target(&self, desc: &TargetDesc) -> Result {
        let caps = &self.driver.caps;
        self.check_target_size(desc.size)?;
        for (what, count, limit) in [
            (
                "colour attachments",
                desc.colors.len(),
                caps.max_color_attachments,
            ),
            ("samples", desc.samples as usize, caps.max_samples),
        ] {
            ensure!(
                count <= limit as usize,
                LimitExceeded,
                "{count} {what} are past the driver's limit of {limit}"
            );
        }
        ensure!(
            !desc.colors.is_empty() || desc.depth.is_some(),
            IncompleteTarget,
            "a target needs an attachment"
        );
        Ok(())
    }

    pub(in crate::gl) fn check_target_size(&self, [width, height]: [u32; 2]) -> Result {
        let limit = self.driver.caps.max_target_size;
        ensure!(
            width.max(height) <= limit,
            LimitExceeded,
            "{width}x{height} is past the driver's limit of {limit} a side"
        );
        Ok(())
    }

    fn add_attachments(&mut self, target: Target, desc: &TargetDesc) -> Result {
        for &color in &desc.colors {
            let attached = self.make_attachment(desc, color, false)?;
            self.resources
                .targets
                .get_mut(target.0)?
                .colors
                .push(attached);
        }
        let depth = desc
            .depth
            .map(|depth| self.make_attachment(desc, depth, true))
            .transpose()?;
        let record = self.resources.targets.get_mut(target.0)?;
        record.stencil = depth.as_ref().is_some_and(Attached::has_stencil);
        record.depth = depth;
        Ok(())
    }

    fn format_of(&self, attachment: Attachment) -> Result<Format> {
        match attachment {
            Attachment::New(format) => Ok(format),
            Attachment::Image(image) => {
                Ok(self.resources.textures.get(image.texture.0)?.shape.format)
            }
        }
    }

    fn make_attachment(
        &mut self,
        desc: &TargetDesc,
        attachment: Attachment,
        depth: bool,
    ) -> Result<Attached> {
        let (format, role) = (
            self.format_of(attachment)?,
            if depth { "depth" } else { "colour" },
        );
        ensure!(
            format.is_depth() == depth && format.info().compression.is_none(),
            IncompleteTarget,
            "{format:?} cannot be a {role} attachment"
        );
        let backing = match (attachment, desc.samples) {
            (Attachment::Image(image), 1) => Backing::Texture {
                image,
                owned: false,
            },
            (Attachment::Image(_), _) => {
                return Err(error!(
                    IncompleteTarget,
                    "a multisampled target cannot draw to a texture; blit it to one"
                ));
            }
            (Attachment::New(_), 1) => {
                let [width, height] = desc.size.map(|side| side.max(1));
                Backing::Texture {
                    image: self
                        .create_texture(TextureDesc::new(format, width, height))?
                        .into(),
                    owned: true,
                }
            }
            (Attachment::New(_), _) => Backing::Samples(None),
        };
        Ok(Attached { format, backing })
    }

    /// Attaches every image, making the multisampled ones anew.
    fn attach(&mut self, target: Target) -> Result {
        let (driver, textures) = (&mut self.driver, &self.resources.textures);
        let record = self.resources.targets.get_mut(target.0)?;
        record.check(textures)?;
        driver.draw_to(record.framebuffer.as_ref(), record.is_srgb());
        let size = record.size.map(|side| side.max(1));
        for (index, Attached { format, backing }) in record
            .colors
            .iter_mut()
            .chain(&mut record.depth)
            .enumerate()
        {
            let point = Point::of(*format, index);
            match backing {
                Backing::Texture { image, .. } => driver.attach_texture(
                    point,
                    textures.get(image.texture.0)?,
                    image.layer,
                    image.level,
                ),
                Backing::Samples(image) => {
                    *image = Some(driver.attach_samples(point, *format, size, record.samples)?)
                }
                Backing::Foreign => {}
            }
        }
        driver.check_complete()?;
        if record.samples > 1 {
            self.clear_to_zero(target)?;
        }
        Ok(())
    }

    /// A target's width and height.
    pub fn target_size(&self, target: Target) -> Result<[u32; 2]> {
        Ok(self.resources.targets.get(target.0)?.size)
    }

    /// A target's size, samples and formats. For the window they are the nearest to the driver's
    /// answer. A new target of this description can be blitted to and from it.
    pub fn target_desc(&self, target: Target) -> Result<TargetDesc> {
        let record = self.resources.targets.get(target.0)?;
        let format = |attached: &Attached| Attachment::New(attached.format);
        Ok(TargetDesc {
            size: record.size,
            samples: record.samples,
            colors: record.colors.iter().map(format).collect(),
            depth: record.depth.as_ref().map(format),
        })
    }

    /// The texture behind a target's colour attachment.
    pub fn color_texture(&self, target: Target, index: u32) -> Result<Texture> {
        texture_of(
            self.resources
                .targets
                .get(target.0)?
                .colors
                .get(index as usize),
        )
    }

    /// The texture behind a target's depth attachment.
    pub fn depth_texture(&self, target: Target) -> Result<Texture> {
        texture_of(self.resources.targets.get(target.0)?.depth.as_ref())
    }
}

fn texture_of(attached: Option<&Attached>) -> Result<Texture> {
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

//! Copying pixels between targets, and reading them back.

use crate::gl::driver::{Point, Surface, TextureKind, WEBGL, zeroed};
use crate::gl::error::{Result, ensure, error};
use crate::gl::format::Class;
use crate::gl::resource::{buffer::BufferView, pools::Resources};
use crate::gl::warning::Warning;
use crate::gl::{Backend, Buffer, Format, Rect, Target, TextureImage};
use alloc::vec::Vec;
use bytemuck::Pod;

/// A rectangle of one colour attachment. A [`Target`] converts to the whole of its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct TargetImage {
    target: Target,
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

    fn side<'a>(&self, resources: &'a Resources, depth: bool) -> Result<Side<'a>> {
        let target = resources.targets.get(self.target.0)?;
        target.check(&resources.textures)?;
        let (attached, colors) = if depth {
            (target.depth.as_ref(), 0)
        } else {
            (target.colors.get(self.index as usize), target.colors.len())
        };
        let attached =
            attached.ok_or_else(|| error!(OutOfRange, "the target has no such attachment"))?;
        Ok(Side {
            surface: Surface {
                framebuffer: target.framebuffer.as_ref(),
                index: self.index,
                colors: colors as u32,
                format: attached.format,
                rect: Rect::within(self.region.filter(|_| !target.is_empty()), target.size)?,
            },
            samples: target.samples,
            image: attached.image(),
        })
    }

    fn readable<'a>(&self, resources: &'a Resources) -> Result<Surface<'a>> {
        let side = self.side(resources, false)?;
        // GL resolves the window by itself.
        ensure!(
            side.samples == 1 || side.surface.framebuffer.is_none(),
            InvalidUse,
            "a multisampled target cannot be read; blit it to a plain one"
        );
        Ok(side.surface)
    }
}

/// What a [`TargetImage`] names.
struct Side<'a> {
    surface: Surface<'a>,
    samples: u32,
    /// Other targets may have the same.
    image: Option<TextureImage>,
}

/// Copies pixels from one target to another, scaling them to fit, or resolves a multisampled one.
///
/// A resolve needs the same format and rectangle on both sides. Colours are converted between sRGB
/// and linear formats, surely so with [`Capabilities::srgb_blits`](crate::gl::Capabilities::srgb_blits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Blit {
    from: TargetImage,
    to: TargetImage,
    depth: bool,
    linear: bool,
}

impl Blit {
    /// Copies colour, taking the nearest pixel.
    pub fn new(from: impl Into<TargetImage>, to: impl Into<TargetImage>) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            depth: false,
            linear: false,
        }
    }

    /// Copies depth and stencil instead, between attachments of one format.
    pub const fn depth(self) -> Self {
        Self {
            depth: true,
            ..self
        }
    }

    /// Mixes neighbouring colours when scaling.
    pub const fn linear(self) -> Self {
        Self {
            linear: true,
            ..self
        }
    }

    fn copy(&self, backend: &mut Backend) -> Result {
        backend.interrupt()?;
        let source = self.from.side(&backend.resources, self.depth)?;
        let destination = self.to.side(&backend.resources, self.depth)?;
        let (from, to, samples) = (source.surface, destination.surface, source.samples);
        if from.rect.is_empty() || to.rect.is_empty() {
            return Ok(());
        }
        let exact = [from, to]
            .iter()
            .any(|side| !matches!(side.format.class(), Class::Normalized | Class::Float));
        // These are the rules of GLES, which are the stricter. But the user does not choose the
        // window's format, so it has the freedom that desktop GL gives.
        let lenient =
            |side: &Surface<'_>| side.framebuffer.is_none() && !backend.driver.caps.api.is_gles();
        let (free_to, free) = (lenient(&to), lenient(&from) || lenient(&to));
        let spreads = destination.samples > 1;
        let sizes = [from, to].map(|side| [side.rect.width, side.rect.height]);
        let alike = from.format == to.format
            || free
                && [from, to]
                    .iter()
                    .all(|side| matches!(side.format, Format::Rgb8 | Format::Rgba8));
        for (wrong, fault) in [
            (spreads && !free_to, "its destination is multisampled"),
            (
                spreads && (sizes[0] != sizes[1] || samples > 1 && samples != destination.samples),
                "a multisampled window takes only its own size and samples",
            ),
            (
                samples > 1 && from.rect != to.rect,
                "a resolve cannot move or scale",
            ),
            (
                (samples > 1 || exact) && !alike,
                "the formats must be equal",
            ),
            (
                exact && self.linear,
                "depth and integers cannot be filtered",
            ),
            (
                self.from.target == self.to.target && (self.depth || from.index == to.index)
                    || source.image.is_some() && source.image == destination.image,
                "it reads the image that it writes",
            ),
        ] {
            ensure!(
                !wrong,
                InvalidUse,
                "cannot blit {:?} to {:?}: {fault}",
                from.format,
                to.format
            );
        }
        if let Some(image) = destination.image.filter(|_| samples > 1 && !self.depth)
            && backend.driver.workarounds.copy_resolves_to_layers
        {
            let texture = backend.resources.textures.get(image.texture.0)?;
            if texture.shape.kind == TextureKind::Array {
                return (backend.driver)
                    .resolve_by_copy(&from, (texture, image.layer, image.level));
            }
        }
        let srgb = [from, to].map(|side| side.format == Format::Srgb8Alpha8);
        let (sure, crosses) = (backend.driver.caps.srgb_blits, srgb[0] != srgb[1]);
        // ANGLE loses the contents of the attachments that a blit leaves out, so there it sees none.
        let (alone, mut to) = (
            destination
                .image
                .filter(|_| WEBGL && to.colors > 1 && !self.depth),
            to,
        );
        let framebuffer;
        if let Some(image) = alone {
            let texture = backend.resources.textures.get(image.texture.0)?;
            framebuffer = backend.driver.create_framebuffer(1)?;
            let point = Point::of(to.format, 0);
            backend
                .driver
                .attach_texture(point, texture, image.layer, image.level);
            (to.framebuffer, to.index, to.colors) = (Some(&framebuffer), 0, 1);
        }
        // Older drivers may encode without decoding, so between sRGB images they copy the bytes.
        backend
            .driver
            .blit(&from, &to, self.linear, crosses || srgb[0] && sure);
        // GL has one switch for both sides, and it reaches a window that was meant to be linear.
        let hidden = backend.window.is_some_and(|window| window.srgb_surface)
            && [from, to]
                .iter()
                .zip(srgb)
                .any(|(side, srgb)| side.framebuffer.is_none() && !srgb);
        if crosses && (!sure || hidden) {
            backend.warn(Warning::SrgbBlit);
        }
        Ok(())
    }
}

super::command!(Blit, |blit, backend| blit.copy(backend));

/// Copies pixels into a buffer without waiting for the GPU, laid out as
/// [`Backend::read_pixels`] gives them. Fetch them with [`Backend::start_read`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadPixels {
    from: TargetImage,
    to: BufferView,
}

impl ReadPixels {
    /// `to` must be exactly as large as the pixels.
    pub fn new<T>(from: impl Into<TargetImage>, to: Buffer<T>) -> Self {
        Self {
            from: from.into(),
            to: to.view,
        }
    }
}

super::command!(ReadPixels, |read, backend| {
    backend.interrupt()?;
    let resources = &backend.resources;
    backend.driver.read_pixels_to_buffer(
        &read.from.readable(resources)?,
        resources.buffers.destination(read.to)?,
    )
});

impl Backend {
    /// Waits for the GPU and reads pixels, bottom row first.
    ///
    /// Each has four channels: of `f32` for float formats, of `i32` or `u32` for integer ones, and
    /// of `u8` for the others. `P` is one such channel or one pixel, as in `[u8; 4]`.
    pub fn read_pixels<P: Pod>(&mut self, from: impl Into<TargetImage>) -> Result<Vec<P>> {
        // The conversion may be the user's code, so it comes before the context is checked.
        let from = from.into();
        self.settle()?;
        let surface = from.readable(&self.resources)?;
        let (format, size) = (surface.format, size_of::<P>());
        let pixel = format.read_back().2 as usize;
        ensure!(
            size == pixel || size == pixel / 4,
            SizeMismatch,
            "{format:?} is read as four {}-byte channels, not as items of {size}",
            pixel / 4
        );
        let mut pixels = zeroed(surface.read_back_size()? as usize / size)?;
        self.driver
            .read_pixels(&surface, bytemuck::cast_slice_mut(&mut pixels))?;
        self.driver.check().map(|()| pixels)
    }

    /// Reads RGBA bytes with the top row first, as image files want them.
    pub fn screenshot(&mut self, from: impl Into<TargetImage>) -> Result<Vec<u8>> {
        let from = from.into();
        let bytes = self.read_pixels::<u8>(from)?;
        let row = 4 * from.readable(&self.resources)?.rect.width.max(1) as usize;
        Ok(bytes.rchunks(row).collect::<Vec<_>>().concat())
    }
}

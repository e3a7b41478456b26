//! Copying pixels between targets, and reading them back.

use super::macros::command;
use crate::gl::driver::{Current, Point, Surface, TextureKind, WEBGL};
use crate::gl::error::{Result, ensure};
use crate::gl::format::Class;
use crate::gl::objects::{BufferView, DepthContents, Objects};
use crate::gl::warning::Warning;
use crate::gl::{Buffer, Format, TargetImage};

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

    /// Returns a warning if the driver may not convert the colours.
    fn copy(&self, gl: &mut Current<'_>, objects: &Objects) -> Result<Option<Warning>> {
        let (targets, textures) = (&objects.targets, &objects.textures);
        let source = self.from.find(targets, textures, self.depth)?;
        let destination = self.to.find(targets, textures, self.depth)?;
        let (from, to, samples) = (source.surface, destination.surface, source.samples);
        if from.rect.is_empty() || to.rect.is_empty() {
            return Ok(None);
        }
        let exact = [from, to]
            .iter()
            .any(|side| !matches!(side.format.class(), Class::Normalized | Class::Float));
        // These are the rules of GLES, which are the stricter. But the user does not choose the
        // window's format, so it has the freedom that desktop GL gives.
        let lenient = |side: &Surface| side.framebuffer.is_none() && !gl.caps.api.is_gles();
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
            && gl.workarounds.copy_resolves_to_layers
        {
            let texture = textures.get(image.texture)?;
            if texture.shape.kind == TextureKind::Array {
                return gl
                    .resolve_by_copy(&from, (texture, image.layer, image.level))
                    .map(|()| None);
            }
        }
        let srgb = [from, to].map(|side| side.format == Format::Srgb8Alpha8);
        let (sure, crosses) = (gl.caps.srgb_blits, srgb[0] != srgb[1]);
        let averages = srgb == [true; 2] && (samples > 1 || self.linear && sizes[0] != sizes[1]);
        let decodes = sure || averages && gl.blits_decode_srgb()?;
        // ANGLE loses the contents of the attachments that a blit leaves out, so there it sees none.
        let alone = destination
            .image
            .filter(|_| WEBGL && to.colors > 1 && !self.depth);
        let mut to = to;
        let framebuffer;
        if let Some(image) = alone {
            let texture = textures.get(image.texture)?;
            framebuffer = gl.create_framebuffer(1)?;
            let point = Point::of(to.format, 0);
            gl.attach_texture(point, texture, image.layer, image.level);
            (to.framebuffer, to.index, to.colors) = (Some(framebuffer.reference()), 0, 1);
        }
        // Older drivers may encode without decoding, so between sRGB images they copy the bytes.
        gl.blit(&from, &to, self.linear, crosses || srgb[0] && decodes);
        if self.depth {
            targets.set_depth_contents(textures, self.to.target, DepthContents::Written);
        }
        if averages && !decodes {
            return Ok(Some(Warning::SrgbAverage));
        }
        // GL has one switch for both sides, and it reaches a window that was meant to be linear.
        let hidden = targets.has_srgb_window()
            && [from, to]
                .iter()
                .zip(srgb)
                .any(|(side, srgb)| side.framebuffer.is_none() && !srgb);
        Ok((crosses && (!sure || hidden)).then_some(Warning::SrgbBlit))
    }
}

command!(Blit, |blit, backend| {
    let warning = backend.with_gl(|gl, objects| {
        let targets = [blit.from, blit.to].map(|image| objects.targets.named(image.target));
        blit.copy(gl, objects)
            .map_err(|error| error.naming(targets))
    })?;
    backend.warn(warning);
    Ok(())
});

/// Copies pixels into a buffer without waiting for the GPU, laid out as
/// [`Backend::read_pixels`](crate::gl::Backend::read_pixels) gives them. Fetch them with [`Backend::start_read`](crate::gl::Backend::start_read).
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

command!(ReadPixels, |read, backend| backend.with_gl(
    |gl, objects| {
        let named = [
            objects.targets.named(read.from.target),
            objects.buffers.named(read.to.handle),
        ];
        (read.from.readable(&objects.targets, &objects.textures))
            .and_then(|from| gl.read_pixels_to_buffer(&from, objects.buffers.destination(read.to)?))
            .map_err(|error| error.naming(named))
    }
));

//! Making and deleting targets.

use super::clear::Clear;
use super::desc::{Attachment, Encoding, Target, TargetDesc};
use super::record::{Attached, Backing, DepthContents, TargetRecord};
use crate::gl::driver::{Current, Point};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Pool};
use crate::gl::objects::Textures;
use crate::gl::{Capabilities, Format, TextureDesc, TextureImage};
use alloc::{format, string::String, vec::Vec};

#[derive(Clone, Copy)]
pub(super) struct WindowRecord {
    pub target: Target,
    /// The size and the encoding under which the driver last described it.
    pub asked: Option<([u32; 2], Encoding)>,
    /// Whether the surface can encode, whatever the user asked for.
    pub srgb_surface: bool,
}

pub(in crate::gl) struct Targets {
    pub(super) pool: Pool<TargetRecord>,
    pub(super) window: Option<WindowRecord>,
}

impl Targets {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("target", backend),
            window: None,
        }
    }

    #[inline]
    pub fn get(&self, target: Target) -> Result<&TargetRecord> {
        self.pool.get(target.0)
    }

    /// Whether the window's surface can encode, whatever the user asked for.
    pub fn has_srgb_window(&self) -> bool {
        self.window.is_some_and(|window| window.srgb_surface)
    }

    pub fn create(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        desc: &TargetDesc,
    ) -> Result<Target> {
        check_desc(gl.caps, desc)?;
        let target = Target(self.pool.insert(TargetRecord {
            object: Some(gl.create_framebuffer(desc.colors.len() as u32)?),
            size: desc.size,
            samples: desc.samples,
            colors: Vec::new(),
            depth: None,
            stencil: false,
            depth_contents: DepthContents::Written.into(),
        })?);
        let record = self.pool.get_mut(target.0)?;
        let built =
            add_attachments(gl, textures, record, desc).and_then(|()| attach(gl, textures, record));
        built.inspect_err(|_| drop(self.delete(gl, textures, target)))?;
        Ok(target)
    }

    /// Its noun, and its label if it has one.
    pub fn named(&self, target: Target) -> (&'static str, Option<&str>) {
        self.pool.named(target.0)
    }

    pub fn name(&self, target: Target) -> String {
        match (self.named(target), self.window) {
            ((_, None), Some(window)) if window.target == target => "window".into(),
            _ => self.pool.name(target.0),
        }
    }

    /// The textures that it has made get its label too, unless they have their own.
    pub fn set_label(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        target: Target,
        label: &str,
    ) -> Result {
        self.pool.set_label(target.0, label)?;
        let record = self.get(target)?;
        record
            .object
            .iter()
            .for_each(|object| gl.label(object, label));
        for (index, attached) in record.attachments().enumerate() {
            let name = match attached.format.is_depth() {
                true => format!("{label}, depth"),
                false => format!("{label}, colour {index}"),
            };
            match &attached.backing {
                Backing::Texture { image, owned: true }
                    if textures.named(image.texture).1.is_none() =>
                {
                    // It may have been deleted, or the longer name may not fit.
                    drop(textures.set_label(gl, image.texture, &name));
                }
                Backing::Samples(Some(samples)) => gl.label(samples, &name),
                _ => {}
            }
        }
        Ok(())
    }

    pub fn delete(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        target: Target,
    ) -> Result {
        for attached in self.pool.remove(target.0)?.attachments() {
            if let Backing::Texture { image, owned: true } = attached.backing {
                // The user may have deleted it already.
                drop(textures.delete(gl, image.texture));
            }
        }
        self.window.take_if(|window| window.target == target);
        Ok(())
    }
}

pub(super) fn check_desc(caps: &Capabilities, desc: &TargetDesc) -> Result {
    caps.check_target_size(desc.size)?;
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

pub(super) fn format_of(textures: &Textures, attachment: Attachment) -> Result<Format> {
    match attachment {
        Attachment::New(format) => Ok(format),
        Attachment::Image(image) => Ok(textures.get(image.texture)?.shape.format),
    }
}

fn add_attachments(
    gl: &mut Current<'_>,
    textures: &mut Textures,
    record: &mut TargetRecord,
    desc: &TargetDesc,
) -> Result {
    for &color in &desc.colors {
        record
            .colors
            .push(make_attachment(gl, textures, desc, color, false)?);
    }
    let depth = desc
        .depth
        .map(|depth| make_attachment(gl, textures, desc, depth, true));
    record.depth = depth.transpose()?;
    record.stencil = record.depth.as_ref().is_some_and(Attached::has_stencil);
    Ok(())
}

fn make_attachment(
    gl: &mut Current<'_>,
    textures: &mut Textures,
    desc: &TargetDesc,
    attachment: Attachment,
    depth: bool,
) -> Result<Attached> {
    let format = format_of(textures, attachment)?;
    let role = if depth { "depth" } else { "colour" };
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
                image: textures
                    .create(gl, TextureDesc::new(format, width, height))?
                    .into(),
                owned: true,
            }
        }
        (Attachment::New(_), _) => Backing::Samples(None),
    };
    Ok(Attached { format, backing })
}

/// Attaches every image, making the multisampled ones anew.
pub(super) fn attach(
    gl: &mut Current<'_>,
    textures: &Textures,
    record: &mut TargetRecord,
) -> Result {
    record.check(textures)?;
    record.reset_depth_contents(textures);
    let lacks = |image: TextureImage| {
        (textures.get(image.texture)).is_ok_and(|it| image.level >= it.shape.levels())
    };
    // Only an empty target passes the check with a level that is missing. A resize attaches it later.
    if record.attachments().filter_map(Attached::image).any(lacks) {
        return Ok(());
    }
    for image in record.attachments().filter_map(Attached::image) {
        (textures.get(image.texture)?.shape).image_size(image.layer, image.level)?;
    }
    gl.draw_to(record.framebuffer(), record.is_srgb());
    let size = record.size.map(|side| side.max(1));
    let attachments = record.colors.iter_mut().chain(&mut record.depth);
    for (index, Attached { format, backing }) in attachments.enumerate() {
        let point = Point::of(*format, index);
        match backing {
            Backing::Texture { image, .. } => gl.attach_texture(
                point,
                textures.get(image.texture)?,
                image.layer,
                image.level,
            ),
            Backing::Samples(image) => {
                *image = Some(gl.attach_samples(point, *format, size, record.samples)?)
            }
            Backing::Foreign => {}
        }
    }
    gl.check_complete()?;
    if record.samples > 1 {
        let zeros = Clear::new().color([0.0; 4]).depth(0.0).stencil(0);
        zeros.apply(gl, record, textures)?;
    }
    Ok(())
}

//! Copying texels from one texture to another.
//!
//! `glCopyImageSubData` needs GL 4.3, so the source is read through a framebuffer.

use super::{Capabilities, Current, GlTexture, Object, Point, Surface};
use crate::gl::error::{Result, ensure, error};
use crate::gl::format::Class;
use crate::gl::{Format, Rect};
use glow::HasContext;

/// A texture, a layer and a level.
type Image<'a> = (&'a GlTexture, u32, u32);

impl Capabilities {
    pub(in crate::gl) fn require_copies(&self, format: Format) -> Result {
        ensure!(
            format.class() != Class::Compressed,
            InvalidUse,
            "texels of {format:?} cannot be copied; upload the blocks again"
        );
        ensure!(
            format.class() != Class::Float || self.float_targets,
            Unsupported,
            "copying texels of {format:?} needs desktop GL, GLES 3.2 or EXT_color_buffer_float"
        );
        Ok(())
    }
}

impl Current<'_> {
    /// Copies `region`, or the whole of `from`, to the rectangle of `to` that starts at `corner`.
    pub fn copy_texture(
        &mut self,
        from: Image<'_>,
        region: Option<Rect>,
        to @ (texture, layer, level): Image<'_>,
        corner: [u32; 2],
    ) -> Result {
        let (format, shape) = (from.0.shape.format, &texture.shape);
        ensure!(
            format == shape.format,
            InvalidUse,
            "texels of {format:?} cannot be copied to {:?}; `Blit` converts between formats",
            shape.format
        );
        self.caps.require_copies(format)?;
        let source = from.0.shape.region(from.1, from.2, region)?;
        let [Ok(x), Ok(y)] = corner.map(i32::try_from) else {
            return Err(error!(OutOfRange, "{corner:?} lies outside any texture"));
        };
        let destination = shape.region(layer, level, Some(Rect { x, y, ..source }))?;
        if source.is_empty() {
            return Ok(());
        }
        let (_framebuffer, source) = self.surface_of(from, source)?;
        // GLES copies no depth with `glCopyTexSubImage`.
        if format.is_depth() {
            let (_framebuffer, destination) = self.surface_of(to, destination)?;
            self.blit(&source, &destination, false, false);
            return Ok(());
        }
        self.set_srgb(false);
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, source.framebuffer);
        self.edit_texture(texture);
        let [left, bottom, right, top] = source.corners();
        let (gl, level, width, height) = (&self.gl, level as i32, right - left, top - bottom);
        // SAFETY: neither call takes a pointer.
        unsafe {
            match shape.kind.image_target(layer) {
                Some(image) => {
                    gl.copy_tex_sub_image_2d(image, level, x, y, left, bottom, width, height)
                }
                None => {
                    let (target, z) = (shape.kind.target(), layer as i32);
                    gl.copy_tex_sub_image_3d(target, level, x, y, z, left, bottom, width, height)
                }
            }
        }
        Ok(())
    }

    /// Attaches an image to a new framebuffer, which must outlive the use of the surface.
    pub fn surface_of(
        &mut self,
        (texture, layer, level): Image<'_>,
        rect: Rect,
    ) -> Result<(Object<glow::Framebuffer>, Surface)> {
        let format = texture.shape.format;
        let colors = u32::from(!format.is_depth());
        self.show_all_levels(texture);
        let framebuffer = self.create_framebuffer(colors)?;
        self.attach_texture(Point::of(format, 0), texture, layer, level);
        let surface = Surface {
            framebuffer: Some(framebuffer.reference()),
            index: 0,
            colors,
            format,
            rect,
        };
        Ok((framebuffer, surface))
    }
}

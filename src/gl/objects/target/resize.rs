//! Resizing targets, and the textures that they draw to.

use super::pool::{Targets, attach};
use super::{Attached, Target};
use crate::gl::Texture;
use crate::gl::driver::{Current, GlTexture, Object, Point, Shape};
use crate::gl::error::{Result, ensure};
use crate::gl::objects::Textures;
use alloc::{string::String, vec::Vec};

impl Targets {
    pub fn resize(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        target: Target,
        size: [u32; 2],
    ) -> Result {
        gl.caps.check_target_size(size)?;
        let record = self.pool.get_mut(target.0)?;
        let foreign = record.object.as_ref().is_none_or(Object::is_adopted);
        if foreign || size.contains(&0) {
            record.size = size;
            return Ok(());
        }
        // All are checked before any is changed, so that a refusal loses no picture.
        let mut changes = Vec::new();
        for image in record.attachments().filter_map(Attached::image) {
            let texture = textures.get(image.texture)?;
            if texture.shape.image_size(image.layer, image.level)? != size {
                ensure!(
                    image.level == 0 && !texture.object.is_adopted(),
                    InvalidUse,
                    "a target on a mipmap level or an adopted texture cannot be resized"
                );
                let shape = Shape {
                    size,
                    ..texture.shape
                };
                shape.check(gl.caps)?;
                changes.push((image.texture, shape));
            }
        }
        for (texture, shape) in changes {
            self.reshape_texture(gl, textures, texture, shape)?;
        }
        let record = self.pool.get_mut(target.0)?;
        let old = core::mem::replace(&mut record.size, size);
        // The old size lets the next call try again.
        attach(gl, textures, record).inspect_err(|_| record.size = old)?;
        // Multisampled images have been made anew.
        let label = self.named(target).1.map(String::from);
        label.map_or(Ok(()), |label| self.set_label(gl, textures, target, &label))
    }

    fn reshape_texture(
        &self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        handle: Texture,
        shape: Shape,
    ) -> Result {
        let texture = textures.get_mut(handle)?;
        gl.reshape_texture(texture, shape)?;
        if gl.is_fixed(&shape) {
            self.reattach(gl, handle, texture);
        }
        textures.restore_label(gl, handle)
    }

    /// Attaches a texture anew to the targets that draw to it, after it got another GL object.
    pub fn reattach(&self, gl: &mut Current<'_>, handle: Texture, texture: &GlTexture) {
        for record in self.pool.values() {
            for (index, attached) in record.attachments().enumerate() {
                let Some(image) = attached.image().filter(|image| image.texture == handle) else {
                    continue;
                };
                gl.draw_to(record.framebuffer(), record.is_srgb());
                let point = Point::of(attached.format, index);
                match texture.shape.image_size(image.layer, image.level) {
                    Ok(_) => gl.attach_texture(point, texture, image.layer, image.level),
                    // The old object must not stay attached. That would keep its memory, and in
                    // Chromium it makes the targets on the new object read as zeros.
                    Err(_) => gl.detach_texture(point),
                }
            }
        }
    }
}

//! Resizing targets, and the textures that they draw to.

use super::{Attached, Target};
use crate::gl::driver::{Object, Point, Shape};
use crate::gl::error::{Result, ensure};
use crate::gl::{Backend, Texture};
use alloc::vec::Vec;

impl Backend {
    /// Gives a target and all its attached textures another size. Their contents become zeros.
    ///
    /// Every handle stays valid, and so do the materials and recorded frames that hold them. At
    /// the same size nothing happens, and with a side of 0, as for a minimised window, the images
    /// are left as they are and passes draw nothing.
    pub fn resize_target(&mut self, target: Target, width: u32, height: u32) -> Result {
        let size = [width, height];
        let record = self.resources.targets.get(target.0)?;
        // Another target may have resized a texture that they share.
        if record.size == size && record.check(&self.resources.textures).is_ok() {
            return Ok(());
        }
        self.settle()?;
        self.check_target_size(size)?;
        let record = self.resources.targets.get_mut(target.0)?;
        let foreign = record.framebuffer.as_ref().is_none_or(Object::is_adopted);
        if foreign || size.contains(&0) {
            record.size = size;
            return Ok(());
        }
        // All are checked before any is changed, so that a refusal loses no picture.
        let mut changes = Vec::new();
        for image in record.attachments().filter_map(Attached::image) {
            let texture = self.resources.textures.get(image.texture.0)?;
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
                shape.check(&self.driver.caps)?;
                changes.push((image.texture, shape));
            }
        }
        for (texture, shape) in changes {
            self.reshape_texture(texture, shape)?;
        }
        let record = self.resources.targets.get_mut(target.0)?;
        let old = core::mem::replace(&mut record.size, size);
        // The old size lets the next call try again.
        self.attach(target).inspect_err(|_| {
            drop(
                self.resources
                    .targets
                    .get_mut(target.0)
                    .map(|record| record.size = old),
            )
        })
    }

    fn reshape_texture(&mut self, handle: Texture, shape: Shape) -> Result {
        let (driver, resources) = (&mut self.driver, &mut self.resources);
        let texture = resources.textures.get_mut(handle.0)?;
        driver.reshape_texture(texture, shape)?;
        if !driver.is_fixed(&shape) {
            return Ok(());
        }
        for record in resources.targets.values_mut() {
            for (index, attached) in record.attachments().enumerate() {
                if let Some(image) = attached.image().filter(|image| image.texture == handle)
                    && shape.image_size(image.layer, image.level).is_ok()
                {
                    driver.draw_to(record.framebuffer.as_ref(), record.is_srgb());
                    let point = Point::of(attached.format, index);
                    driver.attach_texture(point, texture, image.layer, image.level);
                }
            }
        }
        Ok(())
    }
}

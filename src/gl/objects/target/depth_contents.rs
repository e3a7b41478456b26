//! Keeps track of which depth attachments hold anything that a depth test could be meant for.

use super::record::{Attached, DepthContents};
use super::{Target, Targets};
use crate::gl::TextureImage;
use crate::gl::objects::Textures;

impl Targets {
    /// Notes it for the target, and for all that share its depth attachment.
    pub fn set_depth_contents(&self, textures: &Textures, target: Target, contents: DepthContents) {
        if let Ok(record) = self.get(target)
            && let Some(depth) = &record.depth
            && record.depth_contents.replace(contents) != contents
            && let Some(image) = depth.image()
        {
            self.set_image_contents(textures, image, contents);
        }
    }

    /// Notes it for all targets that have the image as their depth attachment.
    pub fn set_image_contents(
        &self,
        textures: &Textures,
        image: TextureImage,
        contents: DepthContents,
    ) {
        if let Ok(texture) = textures.get(image.texture)
            && texture.shape.format.is_depth()
        {
            texture.is_blank.set(false);
            (self.pool.values())
                .filter(|record| record.depth.as_ref().and_then(Attached::image) == Some(image))
                .for_each(|record| record.depth_contents.set(contents));
        }
    }

    /// Other code has used GL, and may have cleared anything.
    pub fn assume_depth_written(&self) {
        (self.pool.values()).for_each(|record| record.depth_contents.set(DepthContents::Written));
    }
}

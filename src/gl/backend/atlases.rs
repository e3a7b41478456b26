//! Making atlases, and adding images to them.

use super::Backend;
use crate::gl::error::Result;
use crate::gl::{Atlas, AtlasDesc, AtlasRegion, TextureDesc};

impl Backend {
    /// Makes an empty atlas. [`Atlas`] has an example.
    pub fn create_atlas(&mut self, desc: AtlasDesc) -> Result<Atlas> {
        self.with_checked_gl(|gl, objects| {
            (objects.atlases).create(gl, &mut objects.textures, &mut objects.samplers, desc)
        })
    }

    /// Copies an image into an atlas, which grows if it must.
    ///
    /// The image is described as a 2D texture of the atlas's format, and may be empty. With mipmaps,
    /// its shorter side takes half as much room again.
    ///
    /// It fails with [`LimitExceeded`](crate::gl::ErrorKind::LimitExceeded) if no layer could hold
    /// the image, and with [`AtlasFull`](crate::gl::ErrorKind::AtlasFull) if other images are in the
    /// way. Those stay as they are.
    pub fn add_image(&mut self, atlas: Atlas, image: TextureDesc<'_>) -> Result<AtlasRegion> {
        self.with_checked_gl(|gl, objects| {
            (objects.atlases).add(gl, &mut objects.textures, &objects.targets, atlas, image)
        })
        .inspect(|_| {
            self.note_upload(image.given_bytes(), |it| {
                it.objects.textures.name(atlas.texture)
            })
        })
    }

    /// Replaces an image with one of the same size and levels. Its regions stay valid.
    pub fn update_image(
        &mut self,
        atlas: Atlas,
        region: AtlasRegion,
        image: TextureDesc<'_>,
    ) -> Result {
        self.with_checked_gl(|gl, objects| {
            (objects.atlases).update(gl, &objects.textures, atlas, region, image)
        })
        .inspect(|()| {
            self.note_upload(image.given_bytes(), |it| {
                it.objects.textures.name(atlas.texture)
            })
        })
    }

    /// Frees an image's room for later images.
    ///
    /// Calls that take its region then fail with [`StaleHandle`](crate::gl::ErrorKind::StaleHandle).
    /// The backend does not look inside instances or vertices, so a draw that still holds the region
    /// shows whatever lies there.
    pub fn remove_image(&mut self, atlas: Atlas, region: AtlasRegion) -> Result {
        self.objects.atlases.remove(atlas, region)
    }

    /// Fails with [`StaleHandle`](crate::gl::ErrorKind::StaleHandle) unless the atlas holds the
    /// region's image.
    pub fn check_image(&self, atlas: Atlas, region: AtlasRegion) -> Result {
        self.objects.atlases.check(atlas, region)
    }
}

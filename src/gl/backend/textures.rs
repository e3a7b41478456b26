//! Making textures and samplers.

use super::Backend;
use crate::gl::driver::Object;
use crate::gl::error::Result;
use crate::gl::objects::SamplerRecord;
use crate::gl::{Sampler, SamplerDesc, Texture, TextureDesc};

impl Backend {
    /// Makes a texture.
    pub fn create_texture(&mut self, desc: TextureDesc<'_>) -> Result<Texture> {
        self.with_checked_gl(|gl, objects| objects.textures.create(gl, desc))
            .inspect(|_| self.note_upload(desc.given_bytes(), |_| "a new texture".into()))
    }

    /// Gives a handle to a texture that other code made and will delete. Pixels in `desc` are
    /// not used.
    ///
    /// # Safety
    ///
    /// `name` is a texture of this context that `desc` describes, and stays so while the handle
    /// is in use.
    pub unsafe fn adopt_texture(
        &mut self,
        name: glow::Texture,
        desc: TextureDesc<'_>,
    ) -> Result<Texture> {
        self.driver.alive()?;
        // SAFETY: the caller's promise.
        self.objects
            .textures
            .add(unsafe { Object::adopt(name) }, desc)
    }

    /// The GL name of a texture, to show it through other GL code. The backend still owns it.
    ///
    /// In WebGL, resizing a texture that has mipmaps deletes its name and gives it another. On any
    /// driver, so does the growth of an [`Atlas`](crate::gl::Atlas).
    pub fn texture_name(&self, texture: Texture) -> Result<glow::Texture> {
        Ok(self.objects.textures.get(texture)?.object.name())
    }

    /// Makes a sampler.
    pub fn create_sampler(&mut self, desc: SamplerDesc) -> Result<Sampler> {
        self.with_checked_gl(|gl, objects| {
            objects.samplers.insert(SamplerRecord::create(gl, desc)?)
        })
        .map(Sampler)
    }

    /// Gives a handle to a sampler that other code made and will delete.
    ///
    /// # Safety
    ///
    /// `name` is a sampler of this context that `desc` describes, and stays so while the handle
    /// is in use.
    pub unsafe fn adopt_sampler(
        &mut self,
        name: glow::Sampler,
        desc: SamplerDesc,
    ) -> Result<Sampler> {
        self.driver.alive()?;
        // SAFETY: the caller's promise.
        let record = SamplerRecord::new(unsafe { Object::adopt(name) }, desc)?;
        self.objects.samplers.insert(record).map(Sampler)
    }
}

//! Making targets, asking about them, and reading their pixels.

use super::Backend;
use crate::gl::driver::{Object, zeroed};
use crate::gl::error::{Result, ensure};
use crate::gl::objects::texture_of;
use crate::gl::{Encoding, Target, TargetDesc, TargetImage, Texture};
use alloc::vec::Vec;
use bytemuck::Pod;

impl Backend {
    /// Makes an offscreen target. The images that it makes start as zeros.
    pub fn create_target(&mut self, desc: TargetDesc) -> Result<Target> {
        self.with_checked_gl(|gl, objects| objects.targets.create(gl, &mut objects.textures, &desc))
    }

    /// The window's target, which from now on has this size in *physical* pixels.
    ///
    /// The handle is the same each time, and the call is cheap enough for every frame.
    /// [`Encoding::Srgb`] needs an sRGB-capable surface, and on GLES the surface alone decides.
    /// The driver is asked for the window's formats and samples whenever the arguments change;
    /// [`target_desc`](Self::target_desc) tells them.
    pub fn window_target(&mut self, width: u32, height: u32, encoding: Encoding) -> Result<Target> {
        let has_window = self.driver.host().as_ref().is_none_or(|it| it.has_window());
        let (target, warning) = self.with_gl(|gl, objects| {
            ensure!(
                has_window,
                InvalidUse,
                "a headless backend has no window; use `create_target`"
            );
            objects.targets.window(gl, [width, height], encoding)
        })?;
        self.warn(warning);
        Ok(target)
    }

    /// Gives a handle to a framebuffer that other code made and will delete, such as a toolkit's.
    ///
    /// # Safety
    ///
    /// `name` is a complete framebuffer of this context that `desc` describes, and stays so while
    /// the handle is in use. [`resize_target`](Self::resize_target) tells the backend a new size.
    pub unsafe fn adopt_target(
        &mut self,
        name: glow::Framebuffer,
        desc: TargetDesc,
    ) -> Result<Target> {
        self.driver.alive()?;
        // SAFETY: the caller's promise.
        let (object, objects) = (unsafe { Object::adopt(name) }, &mut self.objects);
        (objects.targets).add(self.driver.caps(), &objects.textures, object, &desc)
    }

    /// Gives a target and all its attached textures another size. Their contents become zeros.
    ///
    /// Every handle stays valid, and so do the materials and recorded frames that hold them. At
    /// the same size nothing happens, and with a side of 0, as for a minimised window, the images
    /// are left as they are and passes draw nothing.
    pub fn resize_target(&mut self, target: Target, width: u32, height: u32) -> Result {
        let (size, record) = ([width, height], self.objects.targets.get(target)?);
        // Another target may have resized a texture that they share.
        if record.size == size && record.check(&self.objects.textures).is_ok() {
            return Ok(());
        }
        self.with_checked_gl(|gl, objects| {
            objects
                .targets
                .resize(gl, &mut objects.textures, target, size)
        })
    }

    /// A target's width and height.
    pub fn target_size(&self, target: Target) -> Result<[u32; 2]> {
        Ok(self.objects.targets.get(target)?.size)
    }

    /// A target's size, samples and formats. For the window they are the nearest to the driver's
    /// answer. A new target of this description can be blitted to and from it.
    pub fn target_desc(&self, target: Target) -> Result<TargetDesc> {
        Ok(self.objects.targets.get(target)?.desc())
    }

    /// The texture behind a target's colour attachment.
    pub fn color_texture(&self, target: Target, index: u32) -> Result<Texture> {
        texture_of(self.objects.targets.get(target)?.colors.get(index as usize))
    }

    /// The texture behind a target's depth attachment.
    pub fn depth_texture(&self, target: Target) -> Result<Texture> {
        texture_of(self.objects.targets.get(target)?.depth.as_ref())
    }

    /// Waits for the GPU and reads pixels, bottom row first.
    ///
    /// Each has four channels: of `f32` for float formats, of `i32` or `u32` for integer ones, and
    /// of `u8` for the others. `P` is one such channel or one pixel, as in `[u8; 4]`.
    pub fn read_pixels<P: Pod>(&mut self, from: impl Into<TargetImage>) -> Result<Vec<P>> {
        let from: TargetImage = from.into();
        self.with_checked_gl(|gl, objects| {
            let surface = from.readable(&objects.targets, &objects.textures)?;
            let (format, size) = (surface.format, size_of::<P>());
            let pixel = format.read_back().2 as usize;
            ensure!(
                size == pixel || size == pixel / 4,
                SizeMismatch,
                "{format:?} is read as four {}-byte channels, not as items of {size}",
                pixel / 4
            );
            let mut pixels = zeroed(surface.read_back_size()? as usize / size)?;
            gl.read_pixels(&surface, bytemuck::cast_slice_mut(&mut pixels))?;
            gl.check().map(|()| pixels)
        })
    }

    /// Reads RGBA bytes with the top row first, as image files want them.
    pub fn screenshot(&mut self, from: impl Into<TargetImage>) -> Result<Vec<u8>> {
        let from = from.into();
        let bytes = self.read_pixels::<u8>(from)?;
        let surface = from.readable(&self.objects.targets, &self.objects.textures)?;
        let row = 4 * surface.rect.width.max(1) as usize;
        Ok(bytes.rchunks(row).collect::<Vec<_>>().concat())
    }
}

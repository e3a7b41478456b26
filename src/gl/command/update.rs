//! Commands that change buffers and textures.

use super::macros::command;
use crate::SliceCommand;
use crate::gl::error::ensure;
use crate::gl::objects::{BufferView, Private};
use crate::gl::{Backend, Buffer, Index, Mesh, Rect, Texture, TextureImage};
use bytemuck::Pod;

/// Replaces all items of a view with the command's trailing slice; record it with `add_slice`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UpdateBuffer<T>(pub Buffer<T>);

impl<T: Pod + Send + Sync> SliceCommand<Backend, T> for UpdateBuffer<T> {
    const USES_ONLY_CONTEXT: bool = true;

    fn execute(&self, items: &[T], backend: &mut Backend) {
        backend.attempt(|backend| backend.update_buffer(self.0, items));
    }
}

/// Replaces some of a mesh's indices with the command's trailing slice, of the same index type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UpdateIndices {
    mesh: Mesh,
    first: u32,
}

impl UpdateIndices {
    /// Writes from the whole mesh's index number `first` on.
    pub const fn new(mesh: Mesh, first: u32) -> Self {
        Self { mesh, first }
    }
}

impl<I: Index> SliceCommand<Backend, I> for UpdateIndices {
    const USES_ONLY_CONTEXT: bool = true;

    fn execute(&self, indices: &[I], backend: &mut Backend) {
        let (mesh, data) = (self.mesh.handle(), I::data(indices, Private::KEY));
        backend.attempt(|backend| {
            backend.with_checked_gl(|gl, objects| {
                objects.geometry.write_indices(gl, mesh, self.first, data)
            })
        });
    }
}

/// Replaces texels with the command's trailing slice, tightly packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct UpdateTexture {
    image: TextureImage,
    region: Option<Rect>,
}

impl UpdateTexture {
    /// Replaces one level of one layer.
    pub fn new(image: impl Into<TextureImage>) -> Self {
        Self {
            image: image.into(),
            region: None,
        }
    }

    /// Replaces only a rectangle of it.
    pub const fn region(self, region: Rect) -> Self {
        Self {
            region: Some(region),
            ..self
        }
    }
}

impl<T: Pod + Send + Sync> SliceCommand<Backend, T> for UpdateTexture {
    const USES_ONLY_CONTEXT: bool = true;

    fn execute(&self, texels: &[T], backend: &mut Backend) {
        let (image, bytes) = (self.image, bytemuck::cast_slice(texels));
        backend.attempt(|backend| {
            backend.with_gl(|gl, objects| {
                let texture = objects.textures.get(image.texture)?;
                gl.write_texture(texture, image.layer, image.level, self.region, bytes)
            })
        });
    }
}

/// Fills a texture's smaller levels from its largest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GenerateMipmaps(pub Texture);

command!(GenerateMipmaps, |GenerateMipmaps(texture), backend| {
    backend.with_gl(|gl, objects| gl.generate_mipmaps(objects.textures.get(*texture)?))
});

/// Copies the bytes of one view to another on the GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CopyBuffer {
    from: BufferView,
    to: BufferView,
}

impl CopyBuffer {
    /// The views must be equally long and equally spaced, and must not overlap.
    pub const fn new<T>(from: Buffer<T>, to: Buffer<T>) -> Self {
        Self {
            from: from.view,
            to: to.view,
        }
    }
}

command!(CopyBuffer, |&CopyBuffer { from, to }, backend| {
    backend.with_gl(|gl, objects| {
        ensure!(
            from.stride == to.stride || from.bytes <= from.stride.min(to.stride),
            SizeMismatch,
            "items {} bytes apart cannot be copied to items {} bytes apart",
            from.stride,
            to.stride
        );
        gl.copy_buffer(objects.source(from)?, objects.buffers.destination(to)?)
    })
});

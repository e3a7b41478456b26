//! Commands that change buffers and textures.

use super::macros::command;
use crate::SliceCommand;
use crate::gl::error::ensure;
use crate::gl::objects::{BufferView, DepthContents, Private};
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
            backend
                .with_checked_gl(|gl, objects| {
                    objects.geometry.write_indices(gl, mesh, self.first, data)
                })
                .map_err(|error| error.naming([backend.objects().geometry.meshes().named(mesh)]))?;
            backend.note_upload(size_of_val(indices), |it| {
                it.objects().geometry.meshes().name(mesh)
            });
            Ok(())
        });
    }
}

/// Replaces texels with the command's trailing slice, which is tightly packed unless it has a row pitch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct UpdateTexture {
    image: TextureImage,
    region: Option<Rect>,
    row_pitch: Option<u32>,
}

impl UpdateTexture {
    /// Replaces one level of one layer.
    pub fn new(image: impl Into<TextureImage>) -> Self {
        Self {
            image: image.into(),
            region: None,
            row_pitch: None,
        }
    }

    /// Replaces only a rectangle of it.
    pub const fn region(self, region: Rect) -> Self {
        Self {
            region: Some(region),
            ..self
        }
    }

    /// The rows of the slice start this many bytes apart, as in a part of a wider image. Bytes
    /// between the rows and after the last are not used.
    pub const fn row_pitch(self, bytes: u32) -> Self {
        Self {
            row_pitch: Some(bytes),
            ..self
        }
    }
}

impl<T: Pod + Send + Sync> SliceCommand<Backend, T> for UpdateTexture {
    const USES_ONLY_CONTEXT: bool = true;

    fn execute(&self, texels: &[T], backend: &mut Backend) {
        let (image, bytes) = (self.image, bytemuck::cast_slice(texels));
        backend.attempt(|backend| {
            backend
                .with_gl(|gl, objects| {
                    let texture = objects.textures.get(image.texture)?;
                    (objects.targets).set_image_contents(
                        &objects.textures,
                        image,
                        DepthContents::Written,
                    );
                    if let Some(pitch) = self.row_pitch {
                        let (shape, packed) = (&texture.shape, &mut objects.scratch);
                        let rect = shape.region(image.layer, image.level, self.region)?;
                        shape.pack_rows([rect.width, rect.height], 1, (bytes, pitch), packed)?;
                        return gl.write_texture(
                            texture,
                            image.layer,
                            image.level,
                            Some(rect),
                            packed,
                        );
                    }
                    gl.write_texture(texture, image.layer, image.level, self.region, bytes)
                })
                .map_err(|error| error.naming([backend.objects().textures.named(image.texture)]))?;
            backend.note_upload(bytes.len(), |it| it.objects().textures.name(image.texture));
            Ok(())
        });
    }
}

/// Copies texels from one image to another of the same format on the GPU, with no target.
///
/// The images may be different layers or levels of one texture. Compressed formats cannot be copied,
/// and float formats need [`Capabilities::float_targets`](crate::gl::Capabilities::float_targets).
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// let sheet = backend.create_texture(TextureDesc::new(Format::Rgba8, 64, 64))?;
/// let tiles = backend.create_texture(TextureDesc::array(Format::Rgba8, 32, 32, 4))?;
/// backend.run(CopyTexture::new(sheet, tiles.layer(3)).region(Rect::new(16, 0, 16, 16)).at(8, 8))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct CopyTexture {
    from: TextureImage,
    to: TextureImage,
    region: Option<Rect>,
    corner: [u32; 2],
}

impl CopyTexture {
    /// Copies the whole of `from` to the corner of `to`.
    pub fn new(from: impl Into<TextureImage>, to: impl Into<TextureImage>) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            region: None,
            corner: [0; 2],
        }
    }

    /// Copies only this rectangle of the source.
    pub const fn region(self, region: Rect) -> Self {
        Self {
            region: Some(region),
            ..self
        }
    }

    /// Puts the copy's first texel at this texel of the destination.
    pub const fn at(self, x: u32, y: u32) -> Self {
        Self {
            corner: [x, y],
            ..self
        }
    }
}

command!(CopyTexture, |copy, backend| {
    backend.with_gl(|gl, objects| {
        ensure!(
            copy.from != copy.to,
            InvalidUse,
            "a copy cannot read the image that it writes; copy through another"
        );
        let [from, to] = [copy.from, copy.to].map(|image| {
            let texture = objects.textures.get(image.texture);
            texture.map(|texture| (texture, image.layer, image.level))
        });
        (objects.targets).set_image_contents(&objects.textures, copy.to, DepthContents::Written);
        let named = [copy.from, copy.to].map(|image| objects.textures.named(image.texture));
        (gl.copy_texture(from?, copy.region, to?, copy.corner)).map_err(|error| error.naming(named))
    })
});

/// Fills a texture's smaller levels from its largest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GenerateMipmaps(pub Texture);

command!(GenerateMipmaps, |GenerateMipmaps(texture), backend| {
    backend.with_gl(|gl, objects| {
        (gl.generate_mipmaps(objects.textures.get(*texture)?))
            .map_err(|error| error.naming([objects.textures.named(*texture)]))
    })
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
    backend
        .with_gl(|gl, objects| {
            ensure!(
                from.stride == to.stride || from.bytes <= from.stride.min(to.stride),
                SizeMismatch,
                "items {} bytes apart cannot be copied to items {} bytes apart",
                from.stride,
                to.stride
            );
            gl.copy_buffer(objects.source(from)?, objects.buffers.destination(to)?)
        })
        .map_err(|error| {
            error.naming([from, to].map(|view| backend.objects().buffers.named(view.handle)))
        })
});

//! Meshes and textures that are uploaded over several frames.

use super::geometry::{NewMesh, PartialMesh};
use super::texture::TextureData;
use crate::gl::Rect;
use crate::gl::driver::{Current, GlTexture, Texels};
use crate::gl::error::Result;
use crate::gl::handle::Handle;
use alloc::{boxed::Box, vec::Vec};
use core::fmt;

/// A handle to a [`Mesh`](crate::gl::Mesh) or a [`Texture`](crate::gl::Texture) that is being
/// uploaded, from [`queue_mesh`](crate::gl::Backend::queue_mesh) or
/// [`queue_texture`](crate::gl::Backend::queue_texture).
///
/// It goes stale once [`take_upload`](crate::gl::Backend::take_upload) has given its result.
/// [`Backend::delete`](crate::gl::Backend::delete) gives it up before that.
pub struct PendingUpload<T> {
    pub(in crate::gl) handle: Handle,
    /// Makes the result from its handle and, for a mesh, its number of elements.
    pub(in crate::gl) finish: fn(Handle, u32) -> T,
}

impl<T> Clone for PendingUpload<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for PendingUpload<T> {}

impl<T> fmt::Debug for PendingUpload<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PendingUpload").field(&self.handle).finish()
    }
}

pub(in crate::gl) enum Upload {
    Mesh(Box<(NewMesh<'static>, Option<PartialMesh>)>),
    Texture(Box<PartialTexture>),
    Finished(Result<Uploaded>),
}

#[derive(Clone, Copy)]
pub(in crate::gl) enum Uploaded {
    Mesh(Handle, u32),
    Texture(Handle),
}

pub(in crate::gl) struct PartialTexture {
    data: TextureData,
    /// It is made when its turn comes.
    texture: Option<GlTexture>,
    /// The next texels to send: their level, their layer and their row.
    next: [u32; 3],
}

impl PartialTexture {
    pub fn new(data: TextureData) -> Self {
        Self {
            data,
            texture: None,
            next: [0; 3],
        }
    }

    /// Sends more rows, and takes their bytes off `budget`. Returns the texture once it is whole.
    pub fn send(&mut self, gl: &mut Current<'_>, budget: &mut u64) -> Result<Option<GlTexture>> {
        let (shape, levels) = (self.data.shape, &self.data.levels);
        let generates = levels.len() == 1 && shape.levels() > 1;
        if self.texture.is_none() && self.data.size() > *budget {
            self.texture = gl.reserve_texture(shape)?;
        }
        let Some(texture) = &self.texture else {
            *budget = budget.saturating_sub(self.data.size());
            let chain: Vec<&[u8]> = levels.iter().map(Vec::as_slice).collect();
            let texels = match chain[..] {
                [largest] => Texels::Largest(largest),
                _ => Texels::Chain(&chain),
            };
            return gl.create_texture(shape, texels).map(Some);
        };
        while let ([level, layer, row], 1..) = (self.next, *budget)
            && let Some(bytes) = levels.get(level as usize)
        {
            // A row of a compressed format is a row of blocks.
            let [width, height] = shape.image_size(layer, level)?;
            let row_height = shape.format.block_size()[1];
            let row_bytes = shape.format.image_bytes(width, 1);
            let rows = height.div_ceil(row_height);
            let count = budget.div_ceil(row_bytes).min((rows - row).into()) as u32;
            let start = (u64::from(layer * rows + row) * row_bytes) as usize;
            let part = &bytes[start..][..(u64::from(count) * row_bytes) as usize];
            let y = row * row_height;
            let region = Rect::new(0, y as i32, width, (count * row_height).min(height - y));
            gl.write_texture(texture, layer, level, Some(region), part)?;
            *budget = budget.saturating_sub(part.len() as u64);
            self.next = match (row + count == rows, layer + 1 == shape.layers_of(level)) {
                (false, _) => [level, layer, row + count],
                (true, false) => [level, layer + 1, 0],
                (true, true) => [level + 1, 0, 0],
            };
        }
        let is_whole = self.next[0] as usize == levels.len();
        if is_whole && generates {
            gl.generate_mipmaps(texture)?;
        }
        gl.check()?;
        Ok(self.texture.take_if(|_| is_whole))
    }
}

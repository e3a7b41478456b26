//! Work that is spread over frames: queued uploads, moving meshes, and deletes that wait.

use super::Backend;
use crate::batch::MeshPart;
use crate::gl::error::{Result, ensure};
use crate::gl::handle::Handle;
use crate::gl::objects::{PartialTexture, Private, Upload, Uploaded};
use crate::gl::{Mesh, MeshData, MeshDesc, PendingUpload, Resource, Texture, TextureData};
use alloc::boxed::Box;

/// More than any GPU has, so a wrong number is refused before the driver is asked for it piece by piece.
const MAX_RESERVED_BYTES: u64 = 64 << 30;

impl Backend {
    /// Sets how many bytes each [`end_frame`](Self::end_frame) uploads of the queued meshes and
    /// textures, and how many it copies to grow or pack the buffers of meshes. It starts at 4 MiB.
    ///
    /// A mesh of up to 4 MiB is never divided, so a frame may pass the budget by that. 0 pauses both.
    pub fn set_streaming_budget(&mut self, bytes: u64) {
        self.streaming.budget = bytes;
    }

    /// Queues a mesh, which the ends of the next frames upload within the
    /// [budget](Self::set_streaming_budget). Uploads finish in the order that they were queued.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// let loader = std::thread::spawn(|| MeshDesc::without_vertices(3).indices(&[0u8, 1, 2]).prepare());
    /// let upload = backend.queue_mesh(loader.join().unwrap()?)?;
    /// let mesh = loop {
    ///     backend.end_frame()?;
    ///     if let Some(mesh) = backend.take_upload(upload)? {
    ///         break mesh;
    ///     }
    /// };
    /// assert_eq!(mesh.elements(), 0..3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn queue_mesh(&mut self, MeshData(mesh): MeshData) -> Result<PendingUpload<Mesh>> {
        self.objects.check_mesh(&mesh, self.driver.caps())?;
        let finish = |handle, elements| Mesh(MeshPart::new(handle, 0..elements));
        self.queue(Upload::Mesh(Box::new((mesh, None))), finish)
    }

    /// As [`queue_mesh`](Self::queue_mesh), for a texture. Below OpenGL 4.2, as on macOS, a compressed
    /// one is not divided.
    pub fn queue_texture(&mut self, data: TextureData) -> Result<PendingUpload<Texture>> {
        data.check(self.driver.caps())?;
        let upload = Upload::Texture(Box::new(PartialTexture::new(data)));
        self.queue(upload, |handle, _| Texture(handle))
    }

    fn queue<T>(
        &mut self,
        upload: Upload,
        finish: fn(Handle, u32) -> T,
    ) -> Result<PendingUpload<T>> {
        self.driver.alive()?;
        let handle = self.objects.uploads.insert(upload)?;
        self.streaming.queue.push_back(handle);
        Ok(PendingUpload { handle, finish })
    }

    /// The mesh or the texture of an upload that has finished, or the error that has ended it. None
    /// while it is under way.
    pub fn take_upload<T>(&mut self, upload: PendingUpload<T>) -> Result<Option<T>> {
        self.driver.alive()?;
        let Upload::Finished(result) = self.objects.uploads.get(upload.handle)? else {
            return Ok(None);
        };
        let result = result.clone();
        self.objects.uploads.remove(upload.handle)?;
        Ok(Some(match result? {
            Uploaded::Mesh(handle, elements) => (upload.finish)(handle, elements),
            Uploaded::Texture(handle) => (upload.finish)(handle, 0),
        }))
    }

    /// As [`take_upload`](Self::take_upload), but first uploads all that is left, whatever the budget.
    pub fn finish_upload<T>(&mut self, upload: PendingUpload<T>) -> Result<T> {
        loop {
            if let Some(result) = self.take_upload(upload)? {
                return Ok(result);
            }
            self.with_checked_gl(|gl, objects| {
                objects.advance_upload(gl, upload.handle, &mut { u64::MAX })
            })?;
        }
    }

    /// Makes room for so many more vertices and indices in meshes `like` this one, so that adding
    /// those moves no other mesh. Meshes are alike if they have the same vertex layout, and indices
    /// or none; those with indices also differ by whether they have more than 65,535 vertices.
    ///
    /// Without a [base vertex](crate::gl::Capabilities::base_vertex), such room lies in blocks of 65,535
    /// vertices, and no mesh spans two. So reserve more there for meshes that fill much of a block.
    ///
    /// The room is kept, even while it is empty, until [`shrink_to_fit`](Self::shrink_to_fit).
    pub fn reserve_meshes(&mut self, like: MeshDesc<'_>, vertices: u32, indices: u32) -> Result {
        let (like, counts) = (like.check()?, [vertices, indices].map(u64::from));
        let bytes = like.bytes_of(counts);
        ensure!(
            bytes <= MAX_RESERVED_BYTES,
            LimitExceeded,
            "{bytes} bytes of meshes are past the {MAX_RESERVED_BYTES} that can be reserved at once"
        );
        self.with_checked_gl(|gl, objects| objects.geometry.reserve(gl, &like, counts))
    }

    /// [Deletes](Self::delete) an object once [`end_frame`](Self::end_frame) has been called `frames`
    /// times, so that frames which are being recorded or are waiting to be submitted can still use it.
    /// With a [`ring`](crate::frame::ring), pass its number of slots.
    ///
    /// If the handle is stale by then, that is an error of the frame.
    pub fn delete_after(&mut self, resource: impl Resource, frames: u32) -> Result {
        self.driver.alive()?;
        if frames == 0 {
            return self.delete(resource);
        }
        (self.streaming.deletes).push((frames, resource.resource_id(Private::KEY)));
        Ok(())
    }

    /// The share of one frame, which has ended. A frame with nothing to do makes no GL call here.
    pub(super) fn advance_streaming(&mut self) -> Result {
        let mut deletes = core::mem::take(&mut self.streaming.deletes);
        deletes.iter_mut().for_each(|(frames, _)| *frames -= 1);
        for (_, id) in deletes.extract_if(.., |(frames, _)| *frames == 0) {
            if let (Err(error), false) = (
                self.with_gl(|gl, objects| objects.delete(gl, id)),
                self.is_lost(),
            ) {
                self.report(error);
            }
        }
        self.streaming.deletes = deletes;
        let mut budget = self.streaming.budget;
        while let (Some(&upload), 1..) = (self.streaming.queue.front(), budget) {
            if self
                .with_checked_gl(|gl, objects| objects.advance_upload(gl, upload, &mut budget))?
            {
                self.streaming.queue.pop_front();
            }
        }
        if budget < self.streaming.budget {
            let spent = (self.streaming.budget - budget) as usize;
            self.note_upload(spent, |_| "queued meshes and textures".into());
        }
        if let (true, budget @ 1..) = (self.objects.geometry.is_unsettled(), self.streaming.budget)
        {
            self.with_checked_gl(|gl, objects| {
                objects.geometry.move_meshes(gl, budget);
                gl.alive()
            })?;
        }
        self.objects.geometry.end_frame();
        Ok(())
    }
}

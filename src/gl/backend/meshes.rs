//! Making meshes, and deleting any object.

use super::Backend;
use crate::batch::MeshPart;
use crate::gl::error::Result;
use crate::gl::objects::Private;
use crate::gl::{Mesh, MeshDesc, Resource};

impl Backend {
    /// Makes a mesh. An index that names no vertex is an error.
    ///
    /// Meshes of one layout share buffers, so that their draws can share a call. To load one
    /// with no stall, [queue](Self::queue_mesh) it instead.
    ///
    /// Those buffers double as they fill, up to 256 MiB each. A deleted mesh's space is reused, and
    /// buffers that are less than a quarter full are compacted. No call copies more than 4 MiB of
    /// other meshes. Larger moves are spread over several frames, during which a material can take
    /// one or two extra draw calls.
    pub fn create_mesh(&mut self, desc: MeshDesc<'_>) -> Result<Mesh> {
        let (mesh, bytes) = self.with_checked_gl(|gl, objects| {
            let (mut mesh, mut budget) = (desc.check()?, u64::MAX);
            objects.check_mesh(&mesh, gl.caps)?;
            let handle = (objects.geometry).insert(gl, &mut mesh, &mut None, &mut budget)?;
            let handle = handle.expect("with no budget, a mesh is sent whole");
            Ok((Mesh(MeshPart::new(handle, 0..mesh.elements)), mesh.bytes()))
        })?;
        self.note_upload(bytes as usize, |_| "a new mesh".into());
        Ok(mesh)
    }

    /// Deletes an object. An adopted one is only forgotten.
    ///
    /// This is safe while recorded commands still name it: they then fail with
    /// [`StaleHandle`](crate::gl::ErrorKind::StaleHandle). A slice of a buffer or a part of a mesh
    /// deletes the whole.
    pub fn delete(&mut self, resource: impl Resource) -> Result {
        let id = resource.resource_id(Private::KEY);
        self.with_gl(|gl, objects| objects.delete(gl, id))
    }
}

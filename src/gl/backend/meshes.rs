//! Making meshes, and deleting any object.

use super::Backend;
use crate::gl::error::Result;
use crate::gl::objects::Private;
use crate::gl::{Mesh, MeshDesc, Resource};

impl Backend {
    /// Makes a mesh. An index that names no vertex is an error.
    ///
    /// Meshes of one layout share buffers, so that their draws can share a call.
    pub fn create_mesh(&mut self, desc: MeshDesc<'_>) -> Result<Mesh> {
        self.with_checked_gl(|gl, objects| desc.create(gl, objects))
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

//! Connects command buffers to the backend.

use super::Backend;
use crate::{Binder, CommandBuffer, DrawDecoder, DrawKey, MaterialPass, NoMaterials, Passes, Site};

/// A buffer of GL commands whose keys hold the material: [`ObjectKey`](crate::ObjectKey) or
/// [`PainterKey`](crate::PainterKey), which [`draw`](CommandBuffer::draw) makes for you, or
/// [`DrawKey`], [`MeshKey`](crate::MeshKey) or [`SceneKey`](crate::SceneKey).
pub type DrawBuffer<K = DrawKey> = CommandBuffer<K, DrawDecoder, MaterialBinder>;

/// A buffer of GL commands whose keys only give the order, such as `u16`. Its draws name their
/// material with [`UseMaterial`](crate::gl::UseMaterial).
pub type SequenceBuffer<K> = CommandBuffer<K, NoMaterials, MaterialBinder>;

/// The binder of every buffer that is submitted to a [`Backend`].
///
/// It selects each key's [`Material`](crate::gl::Material), keeps the state of one entry from reaching
/// the next, and draws the last batch when the submit ends. A command may submit another buffer; its
/// own material and state are back afterwards. A binder that wraps this one should pass on every
/// call, [`abandon`](Binder::abandon) too.
#[derive(Clone, Copy, Debug, Default)]
pub struct MaterialBinder;

impl Binder for MaterialBinder {
    type Context<'a> = Backend;

    const ALLOWS_FOLLOWERS: bool = true;

    fn bind(&self, backend: &mut Backend, name: MaterialPass) -> Passes {
        backend.bind_material(Some(name))
    }

    fn unbind(&self, backend: &mut Backend) {
        backend.bind_material(None);
    }

    fn begin(&self, backend: &mut Backend) {
        backend.begin_submit();
    }

    /// A binder of the user's is calling, whose own code may use GL at any time.
    #[inline]
    fn enter(&self, backend: &mut Backend, site: Site) {
        backend.enter(site, false);
    }

    #[inline]
    fn __enter(&self, backend: &mut Backend, site: Site) {
        backend.enter(site, site.uses_only_context());
    }

    fn end(&self, backend: &mut Backend) {
        backend.end_submit();
    }

    fn abandon(&self, backend: &mut Backend) {
        backend.leave_submit();
    }
}

//! Connects command buffers to the backend.

use super::Backend;
use super::stats::BatchEnd;
use crate::{Binder, CommandBuffer, DrawDecoder, DrawKey, MaterialPass, NoMaterials, Passes, Site};

/// A buffer of GL commands whose keys hold the material: [`DrawKey`], [`MeshKey`](crate::MeshKey)
/// or [`SceneKey`](crate::SceneKey).
pub type DrawBuffer<K = DrawKey> = CommandBuffer<K, DrawDecoder, MaterialBinder>;

/// A buffer of GL commands whose keys only give the order, such as `u16`. Its draws name their
/// material with [`UseMaterial`](super::UseMaterial).
pub type SequenceBuffer<K> = CommandBuffer<K, NoMaterials, MaterialBinder>;

/// The binder of every buffer that is submitted to a [`Backend`].
///
/// It selects each key's [`Material`](super::Material), keeps the state of one entry from reaching
/// the next, and draws the last batch when the submit ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct MaterialBinder;

impl Binder for MaterialBinder {
    type Context<'a> = Backend;

    const ALLOWS_FOLLOWERS: bool = true;

    fn bind(&self, backend: &mut Backend, name: MaterialPass) -> Passes {
        backend.check_state_was_used();
        let pass = backend.resources.materials.get_in_order(name);
        backend.layers.set_material(Some(name), pass);
        if pass.is_some_and(|pass| pass.continues) {
            Passes::More
        } else {
            Passes::Done
        }
    }

    fn unbind(&self, backend: &mut Backend) {
        backend.check_state_was_used();
        backend.layers.set_material(None, None);
    }

    fn begin(&self, backend: &mut Backend) {
        // The last submit may have ended in a panic.
        backend.end_submit();
    }

    /// A binder of the user's is calling, whose own code may use GL at any time.
    #[inline]
    fn enter(&self, backend: &mut Backend, site: Site) {
        backend.enter(site, false);
    }

    #[inline]
    fn __enter(&self, backend: &mut Backend, site: Site) {
        backend.enter(site, site.is_built_in());
    }

    fn end(&self, backend: &mut Backend) {
        let last = backend.site;
        backend.end_submit();
        if let (Some(trace), Some(last)) = (&mut backend.trace, last) {
            trace.end_submit(last);
        }
    }
}

impl Backend {
    #[inline(always)]
    fn enter(&mut self, site: Site, may_defer: bool) {
        if self.layers.has_overrides() {
            self.check_state_was_used();
            self.layers.restore();
        }
        self.site = Some(site);
        if may_defer {
            self.pending.eager = false;
        } else {
            self.become_eager();
        }
    }

    pub(super) fn end_submit(&mut self) {
        // The draws report a loss.
        drop(self.driver.current());
        self.flush(BatchEnd::Submit);
        self.become_eager();
        self.check_state_was_used();
        self.layers.set_material(None, None);
        self.site = None;
    }
}

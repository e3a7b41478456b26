//! Recording a draw, with a key that is made from the draw itself.

use super::{Command, ContextFamily, RecordError, Recorder};
use crate::batch::MeshPart;
use crate::error::or_panic;
use crate::key::{AutomaticKey, Layer, MaterialHandle, ViewId};

/// A backend's handle to a mesh, which [`Recorder::draw`] can draw with an instance of type `I`.
pub trait Drawable<I>: Copy + Into<MeshPart> {
    /// The command that draws one object.
    type Command;

    /// The command that draws this mesh once, with `instance` as its per-instance data.
    fn with_instance(self, instance: I) -> Self::Command;
}

impl<K: AutomaticKey, B: ContextFamily> Recorder<'_, K, B> {
    /// Records one object, and makes its key: an [`ObjectKey`](crate::ObjectKey) for 3D, or a
    /// [`PainterKey`](crate::PainterKey) for 2D, as the buffer has it.
    ///
    /// `view` is a [`ViewId`], for its layer 0, or `(view, layer)`. `depth` is any measure that
    /// grows away from the camera. `instance` is the object's per-instance attributes, or `()`.
    /// Neighbours in sorted order that have the same material and mesh become one instanced draw.
    ///
    /// # Panics
    /// As [`add`](Self::add) does, and if the view, the layer or the material does not fit the key.
    #[inline(always)]
    #[track_caller]
    pub fn draw<M: Drawable<I>, I>(
        &mut self,
        view: impl Into<(ViewId, Layer)>,
        material: MaterialHandle,
        mesh: M,
        depth: f32,
        instance: I,
    ) where
        M::Command: for<'c> Command<B::Context<'c>>,
    {
        let (view, layer) = view.into();
        let key = or_panic(K::of_draw(view, layer, material, mesh.into(), depth));
        self.add(key, mesh.with_instance(instance));
    }

    /// Like [`draw`](Self::draw), but returns the error.
    #[inline(always)]
    #[cfg_attr(feature = "labels", track_caller)]
    pub fn try_draw<M: Drawable<I>, I>(
        &mut self,
        view: impl Into<(ViewId, Layer)>,
        material: MaterialHandle,
        mesh: M,
        depth: f32,
        instance: I,
    ) -> Result<(), RecordError>
    where
        M::Command: for<'c> Command<B::Context<'c>>,
    {
        let (view, layer) = view.into();
        let key = K::of_draw(view, layer, material, mesh.into(), depth);
        self.try_add(key.map_err(RecordError::Key)?, mesh.with_instance(instance))
    }
}

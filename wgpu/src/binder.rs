//! Connects command buffers to the backend.

use command_buffer::{
    Binder, CommandBuffer, DrawDecoder, DrawKey, MaterialPass, NoMaterials, Passes, Site,
};

use crate::context::Context;

/// A buffer of wgpu commands whose keys hold the material: [`ObjectKey`](command_buffer::ObjectKey)
/// and [`PainterKey`](command_buffer::PainterKey), which a recorder makes for you, or [`DrawKey`],
/// [`MeshKey`](command_buffer::MeshKey) or [`SceneKey`](command_buffer::SceneKey).
pub type DrawBuffer<K = DrawKey> = CommandBuffer<K, DrawDecoder, MaterialBinder>;

/// A buffer of wgpu commands whose keys only give the order, such as `u16`. Its draws name their
/// material with [`UseMaterial`](crate::UseMaterial).
pub type SequenceBuffer<K> = CommandBuffer<K, NoMaterials, MaterialBinder>;

/// The binder of every buffer that is submitted to a [`Backend`](crate::Backend).
#[derive(Clone, Copy, Debug, Default)]
pub struct MaterialBinder;

impl Binder for MaterialBinder {
    type Context<'a> = Context<'a>;

    const ALLOWS_FOLLOWERS: bool = true;

    fn begin(&self, context: &mut Context<'_>) {
        context.begin_submit();
    }

    #[inline]
    fn bind(&self, context: &mut Context<'_>, material: MaterialPass) -> Passes {
        match context.select(Some(material)) {
            true => Passes::More,
            false => Passes::Done,
        }
    }

    #[inline]
    fn unbind(&self, context: &mut Context<'_>) {
        context.select(None);
    }

    #[inline]
    fn enter(&self, context: &mut Context<'_>, site: Site) {
        context.enter(site);
    }

    fn end(&self, context: &mut Context<'_>) {
        context.end_submit();
    }

    fn abandon(&self, context: &mut Context<'_>) {
        context.end_submit();
    }
}

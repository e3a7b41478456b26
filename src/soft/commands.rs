//! The commands, and the binder that picks their materials. Both hand all their work to the
//! [`Context`].

use core::ops::Range;

use super::{Clear, Context, Mesh};
use crate::{Binder, Command, CommandBuffer, DrawDecoder, DrawKey, MaterialPass, Passes, Site};

/// A command buffer whose keys name the materials of a [`Backend`](super::Backend).
pub type DrawBuffer<K = DrawKey> = CommandBuffer<K, DrawDecoder, MaterialBinder>;

impl Command<Context<'_>> for Clear {
    fn execute(&self, context: &mut Context<'_>) {
        context.clear(*self);
    }
}

/// Draws a mesh with the material that its key names.
///
/// `V` and `C` must be the [`Vertex`](super::Shader::Vertex) and
/// [`Constants`](super::Shader::Constants) of that material's shader. The [module](super) has an
/// example.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Draw<V, C> {
    mesh: Mesh<V>,
    indices: Option<(usize, usize)>,
    constants: C,
}

impl<V, C> Draw<V, C> {
    /// Draws the whole mesh, and hands `constants` to both shaders.
    pub fn new(mesh: Mesh<V>, constants: C) -> Self {
        Self {
            mesh,
            indices: None,
            constants,
        }
    }

    /// Draws only this range of the mesh's indices. Both ends must be multiples of three.
    pub fn indices(self, range: Range<usize>) -> Self {
        Self {
            indices: Some((range.start, range.end)),
            ..self
        }
    }
}

impl<V, C> Command<Context<'_>> for Draw<V, C>
where
    V: Copy + 'static,
    C: Copy + Send + Sync + 'static,
{
    fn execute(&self, context: &mut Context<'_>) {
        context.draw(self.mesh, self.indices, &self.constants);
    }
}

/// Makes the material in each key the one that its draws use.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MaterialBinder;

impl Binder for MaterialBinder {
    type Context<'a> = Context<'a>;

    fn begin(&self, context: &mut Context<'_>) {
        context.begin_submit();
    }

    fn bind(&self, context: &mut Context<'_>, material: MaterialPass) -> Passes {
        context.select(Some(material));
        if context.has_pass_after(material) {
            Passes::More
        } else {
            Passes::Done
        }
    }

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

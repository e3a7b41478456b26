//! Draw commands. They are plain data, and hand all their work to the [`Context`].

use std::ops::Range;

use bytemuck::Pod;
use command_buffer::Command;
use command_buffer::backend::{Drawable, Follow, Instance};

use super::state::{DrawState, with_overrides};
use crate::context::Context;
use crate::resource::handle::{BufferHandle, MeshHandle};

/// One object: a mesh and its instance data. Neighbours in sorted order that have the same mesh and
/// state become one instanced draw, and those whose meshes [share buffers](crate::MeshDesc) share a
/// multi-draw call.
///
/// [`Recorder::draw`](command_buffer::Recorder::draw) records one, under a key that makes the right
/// draws neighbours. The shader must not depend on `instance_index`, which changes with the batch.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct DrawInstance<I, S = ()> {
    mesh: MeshHandle,
    instance: I,
    state: S,
}

impl<I: Pod + Send + Sync> DrawInstance<I> {
    /// Draws `mesh` once. `instance` is one item of the vertex buffer that steps by instance.
    #[inline]
    pub const fn new(mesh: MeshHandle, instance: I) -> Self {
        Self {
            mesh,
            instance,
            state: (),
        }
    }
}

impl<I: Pod + Send + Sync> Drawable<I> for MeshHandle {
    type Command = DrawInstance<I>;

    #[inline(always)]
    fn with_instance(self, instance: I) -> DrawInstance<I> {
        DrawInstance::new(self, instance)
    }
}

impl<I, S> DrawInstance<I, S> {
    /// Adds state that holds for this draw alone. Neighbours with equal state still merge.
    #[inline]
    pub fn with<T: DrawState>(self, state: T) -> DrawInstance<I, (S, T)> {
        DrawInstance {
            mesh: self.mesh,
            instance: self.instance,
            state: (self.state, state),
        }
    }
}

impl<'a, I: Pod + Send + Sync, S: DrawState> Command<Context<'a>> for DrawInstance<I, S> {
    const FOLLOW: Option<Follow<Self, Context<'a>>> = match (size_of::<I>(), size_of::<S>()) {
        (1.., 0) => Some(|followers, context| context.draw_followers(&followers, size_of::<I>())),
        _ => None,
    };

    // A draw that has state of its own must run, so that the state is set.
    const INSTANCE: Option<fn(&Self) -> Instance<'_>> = match size_of::<S>() {
        0 => Some(|draw| Instance::new(draw.mesh.whole(), bytemuck::bytes_of(&draw.instance))),
        _ => None,
    };

    #[inline]
    fn execute(&self, context: &mut Context<'a>) {
        let bytes = bytemuck::bytes_of(&self.instance);
        with_overrides(&self.state, |own| {
            context.draw_instance(self.mesh, bytes, own)
        });
    }
}

/// One draw of a mesh, with the very instance numbers that it is given, for a shader that indexes by
/// `instance_index`. Neighbours with the same mesh and state become one draw where their instances are
/// consecutive.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Draw<S = ()> {
    mesh: MeshHandle,
    buffer: Option<BufferHandle>,
    instances: (u32, u32),
    state: S,
}

impl Draw {
    /// Draws the mesh once.
    #[inline]
    pub const fn new(mesh: MeshHandle) -> Self {
        Self {
            mesh,
            buffer: None,
            instances: (0, 1),
            state: (),
        }
    }
}

impl<S> Draw<S> {
    /// Draws it for each `instance_index` in a range.
    #[inline]
    pub fn instance_range(self, range: Range<u32>) -> Self {
        Self {
            instances: (range.start, range.end),
            ..self
        }
    }

    /// Draws it for each of a range of the items in a buffer of yours.
    #[inline]
    pub fn instances(self, buffer: BufferHandle, range: Range<u32>) -> Self {
        Self {
            buffer: Some(buffer),
            ..self.instance_range(range)
        }
    }

    /// Adds state that holds for this draw alone.
    #[inline]
    pub fn with<T: DrawState>(self, state: T) -> Draw<(S, T)> {
        Draw {
            mesh: self.mesh,
            buffer: self.buffer,
            instances: self.instances,
            state: (self.state, state),
        }
    }
}

impl<S: DrawState> Command<Context<'_>> for Draw<S> {
    #[inline]
    fn execute(&self, context: &mut Context<'_>) {
        let (start, end) = self.instances;
        with_overrides(&self.state, |own| {
            context.draw(self.mesh, self.buffer, start..end, own)
        });
    }
}

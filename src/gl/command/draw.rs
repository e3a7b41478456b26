//! Draw commands.

use super::macros::command;
use crate::Command;
use crate::backend::{Drawable, Follow, Instance};
use crate::batch::InstanceType;
use crate::gl::vertex::layout_of;
use crate::gl::{Backend, Draw, Mesh, Vertex};
use core::any::TypeId;

impl Draw {
    /// Adds a state command that holds for this draw alone.
    #[inline]
    pub const fn with<S: Command<Backend>>(self, state: S) -> With<S, Self> {
        With { state, draw: self }
    }
}

command!(Draw, |draw, backend| backend.draw(draw));

/// One object: a mesh and its instance data. Neighbours in sorted order that have the same mesh,
/// instance type and state become one instanced draw, and neighbouring draws that differ only in
/// their mesh share a call where the driver has [multi-draw](crate::gl::Capabilities::multi_draw).
///
/// [`Recorder::draw`](crate::Recorder::draw) records one, under a key that makes the right draws neighbours.
/// The shader must not depend on `gl_InstanceID`, which changes with the batch.
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// # let target = backend.create_target(TargetDesc::new(8, 8).color(Format::Rgba8))?;
/// # let point = backend.create_mesh(MeshDesc::without_vertices(1).primitive(Primitive::Points))?;
/// # let program = backend.create_program(ProgramDesc::new(
/// #     "layout(location = 0) in float x; void main() { gl_PointSize = 1.0; gl_Position = vec4(x, 0, 0, 1); }",
/// #     "out vec4 color; void main() { color = vec4(1); }",
/// # ))?;
/// # let material = backend.create_material(Material::new(program))?;
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Spark { x: f32 }
/// command_buffer::vertex_layout!(Spark { 0 => x: Float });
///
/// let mut buffer = SequenceBuffer::<u16>::new();
/// buffer.add(0, BeginPass::new(target));
/// for x in [-0.5, 0.0, 0.5] {
///     buffer.add(1, DrawInstance::new(point, Spark { x }).with(UseMaterial::new(material)));
/// }
/// buffer.sort();
/// buffer.submit(&mut backend);
/// let stats = backend.end_frame()?;
/// assert_eq!((stats.draws_recorded, stats.draws_issued), (3, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct DrawInstance<I> {
    pub(super) mesh: Mesh,
    pub(super) instance: I,
}

impl<I: Vertex> DrawInstance<I> {
    /// Draws `mesh` once, with `instance` as its per-instance attributes.
    #[inline]
    pub const fn new(mesh: Mesh, instance: I) -> Self {
        let mesh = mesh.in_registers();
        Self { mesh, instance }
    }

    /// Adds a state command that holds for this draw alone. Neighbours with equal state still merge.
    #[inline]
    pub const fn with<S: Command<Backend>>(self, state: S) -> With<S, Self> {
        With { state, draw: self }
    }

    #[inline(always)]
    fn as_instance(&self) -> Instance<'_> {
        let (id, layout) = (TypeId::of::<I>(), layout_of::<I>());
        let instance = Instance::new(self.mesh.0, bytemuck::bytes_of(&self.instance));
        instance.of_type(InstanceType { id, layout })
    }
}

impl<I: Vertex> Drawable<I> for Mesh {
    type Command = DrawInstance<I>;

    #[inline(always)]
    fn with_instance(self, instance: I) -> DrawInstance<I> {
        DrawInstance::new(self, instance)
    }
}

impl<I: Vertex> Command<Backend> for DrawInstance<I> {
    const USES_ONLY_CONTEXT: bool = true;
    const INSTANCE: Option<fn(&Self) -> Instance<'_>> = Some(Self::as_instance);
    const FOLLOW: Option<Follow<Self, Backend>> =
        Some(|followers, backend| backend.draw_followers::<I, Self>(followers));

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        backend.draw_instance(
            self.mesh,
            layout_of::<I>(),
            bytemuck::bytes_of(&self.instance),
        );
    }
}

/// A draw and its own state commands in one packet, from [`Draw::with`], [`DrawInstance::with`] or
/// [`DrawGeometry::with`](crate::gl::DrawGeometry::with).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct With<S, D> {
    pub(super) state: S,
    pub(super) draw: D,
}

impl<S: Command<Backend>, D> With<S, D> {
    pub(super) const fn new(state: S, draw: D) -> Self {
        Self { state, draw }
    }

    /// Adds a state command, after the others.
    #[inline]
    pub fn with<T: Command<Backend>>(self, state: T) -> With<Then<S, T>, D> {
        With {
            state: Then(self.state, state),
            draw: self.draw,
        }
    }
}

impl<S: Command<Backend>, D: Command<Backend>> Command<Backend> for With<S, D> {
    const USES_ONLY_CONTEXT: bool = S::USES_ONLY_CONTEXT && D::USES_ONLY_CONTEXT;
    const FOLLOW: Option<Follow<Self, Backend>> = match Self::USES_ONLY_CONTEXT {
        true => Some(|followers, backend| backend.run_followers(followers)),
        false => None,
    };

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        backend.scoped(|backend| {
            self.state.execute(backend);
            self.draw.execute(backend);
        });
    }
}

/// Two state commands of a [`With`], one after the other.
#[derive(Clone, Copy, Debug)]
pub struct Then<A, B>(A, B);

impl<A: Command<Backend>, B: Command<Backend>> Command<Backend> for Then<A, B> {
    const USES_ONLY_CONTEXT: bool = A::USES_ONLY_CONTEXT && B::USES_ONLY_CONTEXT;

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        self.0.execute(backend);
        self.1.execute(backend);
    }
}

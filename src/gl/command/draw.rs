//! Draw commands.

use crate::Command;
use crate::gl::geometry::Items;
use crate::gl::prepared::Gatherer;
use crate::gl::{Backend, Buffer, Mesh, Vertex};
use crate::record::{Follow, Sender};
use core::any::Any;

/// One draw of a mesh, with the state of its pass, its material and its own commands.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Draw {
    pub(in crate::gl) mesh: Mesh,
    pub(in crate::gl) instances: Option<Items>,
    pub(in crate::gl) instance_count: u32,
    pub(in crate::gl) base_vertex: u32,
}

impl Draw {
    /// Draws the mesh once: through its indices if it has any.
    #[inline]
    pub const fn new(mesh: Mesh) -> Self {
        Self {
            mesh: mesh.in_registers(),
            instances: None,
            instance_count: 1,
            base_vertex: 0,
        }
    }

    /// Draws it once for each item of a buffer.
    #[inline]
    pub fn instances<I: Vertex>(self, instances: Buffer<I>) -> Self {
        Self {
            instances: Some(Items::of(instances)),
            instance_count: instances.len() as u32,
            ..self
        }
    }

    /// Draws it this many times; the shader tells them apart by `gl_InstanceID`.
    #[inline]
    pub const fn instance_count(self, instance_count: u32) -> Self {
        Self {
            instance_count,
            ..self
        }
    }

    /// Skips this many vertices, for meshes that share a buffer. `gl_VertexID` does not count them.
    #[inline]
    pub const fn base_vertex(self, base_vertex: u32) -> Self {
        Self {
            base_vertex,
            ..self
        }
    }

    /// Adds a state command that holds for this draw alone.
    #[inline]
    pub const fn with<S: Command<Backend>>(self, state: S) -> With<S, Self> {
        With { state, draw: self }
    }

    #[inline(always)]
    fn send(&self, backend: &mut Backend) -> bool {
        backend.send_draw(self)
    }
}

impl Command<Backend> for Draw {
    const __BUILT_IN: bool = true;
    const __SEND: Option<Sender<Self, Backend>> = Some(Sender(Self::send));

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        backend.attempt(|backend| backend.draw(self));
    }
}

/// One object: a mesh and its instance data. Neighbours in sorted order that have the same mesh,
/// instance type and state become one instanced draw, and neighbouring draws that differ only in
/// their mesh share a call where the driver has [multi-draw](crate::gl::Capabilities::multi_draw).
///
/// [`MeshKey`](crate::MeshKey) or [`SceneKey`](crate::SceneKey) makes the right draws neighbours.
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
    pub(in crate::gl) mesh: Mesh,
    pub(in crate::gl) instance: I,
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
}

impl<I: Vertex> Command<Backend> for DrawInstance<I> {
    const __BUILT_IN: bool = true;

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        backend.draw_instance(self.mesh, &self.instance);
    }

    const FOLLOW: Option<Follow<Self, Backend>> =
        Some(|followers, backend| backend.draw_followers(followers));
    const __GATHER: Option<Follow<Self, dyn Any>> = Some(|followers, sink| {
        sink.downcast_mut::<Gatherer>().map_or(0, |gatherer| {
            gatherer.take(followers, |draw| (draw.mesh, &draw.instance))
        })
    });
}

/// A draw and its own state commands in one packet, from [`Draw::with`] or [`DrawInstance::with`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct With<S, D> {
    pub(in crate::gl) state: S,
    pub(in crate::gl) draw: D,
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
    const __BUILT_IN: bool = S::__BUILT_IN && D::__BUILT_IN;
    const FOLLOW: Option<Follow<Self, Backend>> = match (Self::__BUILT_IN, S::__SEND, D::__SEND) {
        (true, Some(_), Some(_)) => Some(|followers, backend| backend.draw_each_with(followers)),
        _ => None,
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
    const __BUILT_IN: bool = A::__BUILT_IN && B::__BUILT_IN;
    const __SEND: Option<Sender<Self, Backend>> = match (A::__SEND, B::__SEND) {
        (Some(_), Some(_)) => Some(Sender(|Self(first, second), backend| {
            A::__SEND.is_some_and(|Sender(send)| send(first, backend))
                && B::__SEND.is_some_and(|Sender(send)| send(second, backend))
        })),
        _ => None,
    };

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        self.0.execute(backend);
        self.1.execute(backend);
    }
}

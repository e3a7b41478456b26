//! The command that carries its own vertices and indices.

use super::draw::With;
use crate::batch::geometry::{Assembly, ListKind};
use crate::gl::objects::{IndexData, Private};
use crate::gl::{Backend, Index, Primitive, Vertex};
use crate::{Command, SliceCommand, SlicePairCommand};

/// Draws vertices that are recorded with it: shapes, text, a user interface or debug lines. It needs
/// no mesh and no stream, so any thread can record one.
///
/// Record it with [`add_slices`](crate::Recorder::add_slices), which takes vertices and
/// [indices](Index), or with [`add_slice`](crate::Recorder::add_slice), which takes the vertices in
/// order. Indices count from the command's own first vertex.
///
/// Neighbours in sorted order become one call if they have the same vertex layout and state, and are
/// all triangles, all lines or all points. Lists, strips, fans and loops mix freely, as do index
/// types, and a call may hold far more than 65,535 vertices. State that is added by
/// [`with`](Self::with), such as a scissor or a texture, begins another call only where it changes.
///
/// ```
/// # use command_buffer::{gl::*, *};
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// # let target = backend.create_target(TargetDesc::new(64, 64).color(Format::Rgba8))?;
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Point { position: [f32; 2], color: [u8; 4] }
/// vertex_layout!(Point { 0 => position: Float2, 1 => color: Unorm8x4 });
///
/// let program = backend.create_program(ProgramDesc::new(
///     "layout(location = 0) in vec2 position; layout(location = 1) in vec4 color; out vec4 tint;
///      void main() { tint = color; gl_Position = vec4(position, 0, 1); }",
///     "in vec4 tint; out vec4 color; void main() { color = tint; }",
/// ))?;
/// let paint = backend.create_material(Material::new(program).depth(DepthState::OFF))?;
/// let square = |x: f32| {
///     [[x, 0.0], [x + 0.2, 0.0], [x + 0.2, 0.2], [x, 0.2]]
///         .map(|position| Point { position, color: [255, 128, 0, 255] })
/// };
///
/// let mut buffer = SequenceBuffer::<u16>::new();
/// buffer.add(0, BeginPass::new(target));
///
/// // Triangles with indices, and a convex polygon with none, share a call.
/// let triangles = DrawGeometry::TRIANGLES.with(UseMaterial::new(paint));
/// buffer.add_slices(1, triangles, &square(-0.9), &[0u16, 1, 2, 0, 2, 3]);
/// let polygon = DrawGeometry::new(Primitive::TriangleFan).with(UseMaterial::new(paint));
/// buffer.add_slice(1, polygon, &square(-0.6));
///
/// // Outlines with the same scissor share another.
/// let outline = DrawGeometry::new(Primitive::LineLoop)
///     .with(UseMaterial::new(paint))
///     .with(SetScissor(Rect::new(32, 32, 24, 24)));
/// buffer.add_slice(2, outline, &square(0.1));
/// buffer.add_slice(2, outline, &square(0.4));
///
/// buffer.sort();
/// buffer.submit(&mut backend);
/// let stats = backend.end_frame()?;
/// assert_eq!((stats.draws_recorded, stats.draw_calls), (4, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The geometry is uploaded in each submit, also from a retained buffer or a
/// [`Prepared`](crate::gl::Prepared) list, so what seldom changes is cheaper as a mesh. A frame with
/// more geometry than the last may take a few more calls, while the backend's buffers grow. If the
/// shader reads `gl_VertexID`, which counts from the command's first vertex, each command takes a call.
///
/// # Errors
///
/// A faulty command is left out, the others are drawn, and [`Backend::end_frame`] reports it.
///
/// | fault | kind |
/// | --- | --- |
/// | an index names no vertex of the command; none restarts a primitive | [`OutOfRange`](crate::gl::ErrorKind::OutOfRange) |
/// | a list ends within a line or a triangle | [`SizeMismatch`](crate::gl::ErrorKind::SizeMismatch) |
/// | more than 2<sup>24</sup> vertices, 1 GiB of them, or 2<sup>28</sup> indices as a list | [`LimitExceeded`](crate::gl::ErrorKind::LimitExceeded) |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct DrawGeometry {
    assembly: Assembly,
}

impl DrawGeometry {
    /// Each three indices, or else vertices, are a triangle.
    pub const TRIANGLES: Self = Self::new(Primitive::Triangles);
    /// Each two indices, or else vertices, are a line.
    pub const LINES: Self = Self::new(Primitive::Lines);

    /// Joins the indices, or else the vertices, into any kind of primitive.
    #[inline]
    pub const fn new(primitive: Primitive) -> Self {
        let assembly = match primitive {
            Primitive::Points => Assembly::List(ListKind::Points),
            Primitive::Lines => Assembly::List(ListKind::Lines),
            Primitive::Triangles => Assembly::List(ListKind::Triangles),
            Primitive::LineStrip => Assembly::LineStrip,
            Primitive::LineLoop => Assembly::LineLoop,
            Primitive::TriangleStrip => Assembly::TriangleStrip,
            Primitive::TriangleFan => Assembly::TriangleFan,
        };
        Self { assembly }
    }

    /// Adds a state command that holds for this draw alone. Neighbours with equal state still merge.
    #[inline]
    pub const fn with<S: Command<Backend>>(self, state: S) -> With<S, Self> {
        With::new(state, self)
    }
}

impl Default for DrawGeometry {
    fn default() -> Self {
        Self::TRIANGLES
    }
}

impl<V: Vertex> SliceCommand<Backend, V> for DrawGeometry {
    const USES_ONLY_CONTEXT: bool = true;

    #[inline]
    fn execute(&self, vertices: &[V], backend: &mut Backend) {
        backend.draw_geometry::<V, u32>(self.assembly, vertices, None);
    }
}

impl<V: Vertex, I: Index> SlicePairCommand<Backend, V, I> for DrawGeometry {
    const USES_ONLY_CONTEXT: bool = true;

    #[inline]
    fn execute_slices(&self, vertices: &[V], indices: &[I], backend: &mut Backend) {
        let assembly = self.assembly;
        match I::data(indices, Private::KEY) {
            IndexData::Byte(indices) => backend.draw_geometry(assembly, vertices, Some(indices)),
            IndexData::Short(indices) => backend.draw_geometry(assembly, vertices, Some(indices)),
            IndexData::Long(indices) => backend.draw_geometry(assembly, vertices, Some(indices)),
        }
    }
}

impl<S: Command<Backend>, V: Vertex> SliceCommand<Backend, V> for With<S, DrawGeometry> {
    const USES_ONLY_CONTEXT: bool = S::USES_ONLY_CONTEXT;

    #[inline]
    fn execute(&self, vertices: &[V], backend: &mut Backend) {
        backend.scoped(|backend| {
            self.state.execute(backend);
            self.draw.execute(vertices, backend);
        });
    }
}

impl<S, V, I> SlicePairCommand<Backend, V, I> for With<S, DrawGeometry>
where
    S: Command<Backend>,
    V: Vertex,
    I: Index,
{
    const USES_ONLY_CONTEXT: bool = S::USES_ONLY_CONTEXT;

    #[inline]
    fn execute_slices(&self, vertices: &[V], indices: &[I], backend: &mut Backend) {
        backend.scoped(|backend| {
            self.state.execute(backend);
            self.draw.execute_slices(vertices, indices, backend);
        });
    }
}

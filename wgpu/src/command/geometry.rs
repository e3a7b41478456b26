//! The command that carries its own vertices and indices.

use bytemuck::Pod;
use command_buffer::backend::geometry::{Assembly, Geometry, ListKind};
use command_buffer::{SliceCommand, SlicePairCommand};

use super::state::{DrawState, with_overrides};
use crate::context::Context;

/// Draws vertices that are recorded with it: shapes, text, a user interface or debug lines. It needs
/// no mesh and no buffer, so any thread can record one.
///
/// Record it with [`add_slices`](command_buffer::Recorder::add_slices), which takes vertices and
/// indices of 8, 16 or 32 bits, or with [`add_slice`](command_buffer::Recorder::add_slice), which takes
/// the vertices in order. Indices count from the command's own first vertex.
///
/// The pipeline has one vertex buffer, and draws a *list* of triangles, lines or points; strips, fans
/// and loops are turned into lists. Neighbours with the same state become one call, which may hold far
/// more than 65,535 vertices. The shader must not depend on `vertex_index`, which changes with the
/// batch.
///
/// ```
/// use command_buffer::{MaterialHandle, PainterKey, ViewId};
/// use command_buffer_wgpu::{DrawBuffer, DrawGeometry, Rect, SetScissor};
///
/// fn panel(buffer: &mut DrawBuffer<PainterKey>, paint: MaterialHandle, clip: Rect) {
///     let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0_f32]];
///     let draw = DrawGeometry::TRIANGLES.with(SetScissor(clip));
///     buffer.add_slices(PainterKey::new(ViewId(0), paint, 0.0), draw, &corners, &[0_u16, 1, 2, 0, 2, 3]);
/// }
/// ```
///
/// # Errors
///
/// A faulty command is left out, and the others are drawn.
///
/// | fault | kind |
/// | --- | --- |
/// | an index names no vertex of the command; none restarts a primitive | [`OutOfRange`](crate::ErrorKind::OutOfRange) |
/// | a list ends within a primitive, or the pipeline does not suit the geometry | [`LayoutMismatch`](crate::ErrorKind::LayoutMismatch) |
/// | more than 2<sup>24</sup> vertices, or more vertices or indices than a buffer holds | [`LimitExceeded`](crate::ErrorKind::LimitExceeded) |
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct DrawGeometry<S = ()> {
    assembly: Assembly,
    state: S,
}

impl DrawGeometry {
    /// Each three indices, or else vertices, are a triangle.
    pub const TRIANGLES: Self = Self::new(Assembly::List(ListKind::Triangles));
    /// Each makes a triangle with the two before it.
    pub const TRIANGLE_STRIP: Self = Self::new(Assembly::TriangleStrip);
    /// Each makes a triangle with the one before it and the first, as for a convex polygon.
    pub const TRIANGLE_FAN: Self = Self::new(Assembly::TriangleFan);
    /// Each two are a line.
    pub const LINES: Self = Self::new(Assembly::List(ListKind::Lines));
    /// Each makes a line with the one before it.
    pub const LINE_STRIP: Self = Self::new(Assembly::LineStrip);
    /// A line strip that returns to its start.
    pub const LINE_LOOP: Self = Self::new(Assembly::LineLoop);
    /// Each is a point.
    pub const POINTS: Self = Self::new(Assembly::List(ListKind::Points));

    const fn new(assembly: Assembly) -> Self {
        Self {
            assembly,
            state: (),
        }
    }
}

impl<S: DrawState> DrawGeometry<S> {
    /// Adds state that holds for this draw alone. Neighbours with equal state still merge.
    #[inline]
    pub fn with<T: DrawState>(self, state: T) -> DrawGeometry<(S, T)> {
        DrawGeometry {
            assembly: self.assembly,
            state: (self.state, state),
        }
    }

    #[inline]
    fn draw<V: Pod, I: Copy + Ord + Default + Into<u32>>(
        &self,
        vertices: &[V],
        indices: Option<&[I]>,
        context: &mut Context<'_>,
    ) {
        let geometry = Geometry {
            assembly: self.assembly,
            vertices: vertices.len(),
            indices,
        };
        let bytes = bytemuck::try_cast_slice(vertices).unwrap_or_default();
        with_overrides(&self.state, |own| {
            context.draw_geometry(geometry, (bytes, size_of::<V>()), own)
        });
    }
}

impl<S: DrawState, V: Pod> SliceCommand<Context<'_>, V> for DrawGeometry<S> {
    #[inline]
    fn execute(&self, vertices: &[V], context: &mut Context<'_>) {
        self.draw::<V, u32>(vertices, None, context);
    }
}

macro_rules! with_indices {
    ($($index:ty),+) => {$(
        impl<S: DrawState, V: Pod> SlicePairCommand<Context<'_>, V, $index> for DrawGeometry<S> {
            #[inline]
            fn execute_slices(&self, vertices: &[V], indices: &[$index], context: &mut Context<'_>) {
                self.draw(vertices, Some(indices), context);
            }
        }
    )+};
}

with_indices!(u8, u16, u32);

//! Meshes: vertices, indices, and how they join up.

use super::buffer::{Buffer, BufferRecord, Usage, View};
use super::sealed::Delete;
use crate::gl::driver::{Epoch, Feed, IndexData, VertexArray};
use crate::gl::error::{Result, ensure};
use crate::gl::handle::{Handle, Pool};
use crate::gl::layout::Layout;
use crate::gl::{Backend, Vertex};
use core::ops::Range;

/// How vertices join up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u32)]
#[non_exhaustive]
pub enum Primitive {
    /// Each is a point, as large as the shader's `gl_PointSize`.
    Points = glow::POINTS,
    /// Each two are a line.
    Lines = glow::LINES,
    /// Each makes a line with the one before.
    LineStrip = glow::LINE_STRIP,
    /// Each three are a triangle.
    #[default]
    Triangles = glow::TRIANGLES,
    /// Each makes a triangle with the two before.
    TriangleStrip = glow::TRIANGLE_STRIP,
    /// Each makes a triangle with the one before and the first.
    TriangleFan = glow::TRIANGLE_FAN,
}

/// `u16` or `u32`. The largest value of each is reserved, since GLES restarts a primitive there.
pub trait Index: sealed::Index {}

impl Index for u16 {}
impl Index for u32 {}

mod sealed {
    use super::IndexData;

    pub trait Index: Copy + Send + Sync + 'static {
        fn data(indices: &[Self]) -> IndexData<'_>;
    }

    impl Index for u16 {
        fn data(indices: &[Self]) -> IndexData<'_> {
            IndexData::Short(indices)
        }
    }

    impl Index for u32 {
        fn data(indices: &[Self]) -> IndexData<'_> {
            IndexData::Long(indices)
        }
    }
}

/// A handle to a mesh, or to a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mesh {
    pub(in crate::gl) handle: Handle,
    start: u32,
    end: u32,
}

impl Mesh {
    /// Some of the whole mesh's indices, or of its vertices if it has no indices.
    #[must_use]
    pub const fn part(self, elements: Range<u32>) -> Self {
        Self {
            start: elements.start,
            end: elements.end,
            ..self
        }
    }

    /// The indices, or else vertices, that this handle draws.
    pub const fn elements(self) -> Range<u32> {
        self.start..self.end
    }
}

impl Delete for Mesh {
    fn delete(self, backend: &mut Backend) -> Result {
        let mesh = backend.resources.meshes.remove(self.handle)?;
        let owned = mesh.vertices.filter(|_| mesh.owns_vertices);
        owned.map_or(Ok(()), |items| {
            backend
                .resources
                .buffers
                .remove(items.view.handle)
                .map(drop)
        })
    }
}

/// Vertices or instances in a buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::gl) struct Items {
    view: View,
    pub layout: &'static Layout,
}

impl Items {
    #[inline]
    pub fn of<V: Vertex>(buffer: Buffer<V>) -> Self {
        Self {
            view: buffer.view,
            layout: Layout::of::<V>(),
        }
    }

    #[inline]
    pub fn feed<'a>(&self, buffers: &'a Pool<BufferRecord>, now: Epoch) -> Result<Feed<'a>> {
        Ok(Feed {
            span: buffers.source(self.view, now)?,
            layout: self.layout,
            stride: self.view.stride,
        })
    }
}

#[derive(Clone, Copy, Debug)]
enum Vertices<'a> {
    None,
    Data(&'a [u8], &'static Layout),
    Buffer(Items),
}

/// Describes a mesh for [`Backend::create_mesh`].
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Corner([f32; 2]);
/// command_buffer::vertex_layout!(Corner { 0 => 0: Float2 });
///
/// let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Corner);
/// let quad = backend.create_mesh(MeshDesc::new(&corners).indices(&[0u16, 1, 2, 0, 2, 3]))?;
/// assert_eq!(quad.elements(), 0..6);
/// let upper_triangle = quad.part(3..6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct MeshDesc<'a> {
    vertices: Vertices<'a>,
    vertex_count: usize,
    indices: Option<IndexData<'a>>,
    primitive: Primitive,
}

impl<'a> MeshDesc<'a> {
    /// Triangles with their own copy of these vertices.
    pub fn new<V: Vertex>(vertices: &'a [V]) -> Self {
        const { assert!(size_of::<V>() > 0, "use `MeshDesc::without_vertices`") };
        Self::of(
            Vertices::Data(bytemuck::cast_slice(vertices), Layout::of::<V>()),
            vertices.len(),
        )
    }

    /// Triangles whose vertices stay in a buffer, which can be updated and shared.
    pub fn from_buffer<V: Vertex>(vertices: Buffer<V>) -> Self {
        Self::of(Vertices::Buffer(Items::of(vertices)), vertices.len())
    }

    /// Triangles of `count` vertices that the shader makes from `gl_VertexID`, or that
    /// [`BindVertices`](crate::gl::BindVertices) supplies.
    pub fn without_vertices(count: u32) -> Self {
        Self::of(Vertices::None, count as usize)
    }

    fn of(vertices: Vertices<'a>, vertex_count: usize) -> Self {
        Self {
            vertices,
            vertex_count,
            indices: None,
            primitive: Primitive::Triangles,
        }
    }

    /// Draws the vertices in this order.
    pub fn indices<I: Index>(self, indices: &'a [I]) -> Self {
        Self {
            indices: Some(I::data(indices)),
            ..self
        }
    }

    /// Draws something other than separate triangles.
    pub fn primitive(self, primitive: Primitive) -> Self {
        Self { primitive, ..self }
    }
}

pub(in crate::gl) struct MeshRecord {
    pub array: VertexArray,
    pub vertices: Option<Items>,
    pub primitive: Primitive,
    owns_vertices: bool,
}

impl Backend {
    /// Makes a mesh. An index that names no vertex is an error.
    pub fn create_mesh(&mut self, desc: MeshDesc<'_>) -> Result<Mesh> {
        self.settle()?;
        let (reach, count) = (
            desc.indices.map_or(Ok(0), IndexData::reach)?,
            desc.vertex_count,
        );
        ensure!(
            reach as usize <= count,
            OutOfRange,
            "index {} lies outside a mesh of {count} vertices",
            reach - 1
        );
        let array = self.driver.create_vertex_array(desc.indices)?;
        let vertices = match desc.vertices {
            Vertices::None => None,
            Vertices::Buffer(items) => Some(
                self.resources
                    .buffers
                    .get(items.view.handle)
                    .map(|_| items)?,
            ),
            Vertices::Data(bytes, layout) => {
                let mut view = self.create_buffer(bytes, Usage::Static)?.view;
                view.stride = layout.size;
                Some(Items { view, layout })
            }
        };
        let owns_vertices = matches!(desc.vertices, Vertices::Data(..));
        let handle = self.resources.meshes.insert(MeshRecord {
            array,
            vertices,
            primitive: desc.primitive,
            owns_vertices,
        })?;
        Ok(Mesh {
            handle,
            start: 0,
            end: desc.indices.map_or(count, IndexData::len) as u32,
        })
    }

    pub(in crate::gl) fn write_indices<I: Index>(
        &mut self,
        mesh: Mesh,
        first: u32,
        indices: &[I],
    ) -> Result {
        self.interrupt()?;
        let mesh = self.resources.meshes.get_mut(mesh.handle)?;
        self.driver
            .write_indices(&mut mesh.array, first, I::data(indices))
    }
}

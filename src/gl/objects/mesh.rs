//! Meshes: vertices, indices, and how they join up.

use super::attributes::{AttributeData, interleave};
use super::resource::Private;
use crate::gl::driver::{IndexWidth, Topology, checked_size};
use crate::gl::error::{Result, ensure};
use crate::gl::objects::geometry::{IndexData, Indices, Items, NewMesh, NewVertices};
use crate::gl::vertex::layout_of;
use crate::gl::{Buffer, Vertex};
use crate::vertex::Layout;
use core::fmt;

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
    /// A line strip whose last vertex is joined to its first.
    LineLoop = glow::LINE_LOOP,
}

/// `u8`, `u16` or `u32`. The largest value of each is reserved for
/// [restarting a primitive](MeshDesc::primitive_restart).
pub trait Index: IndexType {}

/// Other crates cannot name this trait, so they cannot implement [`Index`].
pub trait IndexType: Copy + Send + Sync + 'static {
    fn data(indices: &[Self], _: Private) -> IndexData<'_>;
}

macro_rules! index_types {
    ($($type:ty: $variant:ident),+) => {$(
        impl Index for $type {}

        impl IndexType for $type {
            fn data(indices: &[Self], _: Private) -> IndexData<'_> {
                IndexData::$variant(indices)
            }
        }
    )+};
}

index_types!(u8: Byte, u16: Short, u32: Long);

#[derive(Clone, Copy, Debug)]
enum Vertices<'a> {
    None,
    Data(&'a [u8], &'static Layout),
    Attributes(&'a [AttributeData<'a>]),
    Buffer(Items),
}

/// Describes a mesh for [`Backend::create_mesh`](crate::gl::Backend::create_mesh).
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
    topology: Topology,
}

impl<'a> MeshDesc<'a> {
    /// Triangles with their own copy of these vertices.
    pub fn new<V: Vertex>(vertices: &'a [V]) -> Self {
        const { assert!(size_of::<V>() > 0, "use `MeshDesc::without_vertices`") };
        Self::of(
            Vertices::Data(bytemuck::cast_slice(vertices), layout_of::<V>()),
            vertices.len(),
        )
    }

    /// Triangles with their own copy of `count` vertices whose layout is known only at run time.
    /// Meshes with the same formats at the same locations share buffers, however they were stored.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// let file = [0u8; 64];
    /// let attributes = [
    ///     AttributeData::new(0, AttributeFormat::Sscaled16x3, &file).stride(8),
    ///     AttributeData::new(1, AttributeFormat::Unorm8x3, &file).offset(24),
    /// ];
    /// backend.create_mesh(MeshDesc::from_attributes(3, &attributes).indices(&[0u8, 1, 2]))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_attributes(count: usize, attributes: &'a [AttributeData<'a>]) -> Self {
        match attributes {
            [] => Self::of(Vertices::None, count),
            _ => Self::of(Vertices::Attributes(attributes), count),
        }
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
            topology: Topology {
                mode: Primitive::Triangles as u8,
                restarts: false,
            },
        }
    }

    /// Draws the vertices in this order.
    pub fn indices<I: Index>(self, indices: &'a [I]) -> Self {
        Self {
            indices: Some(I::data(indices, Private::KEY)),
            ..self
        }
    }

    /// Draws something other than separate triangles.
    pub fn primitive(mut self, primitive: Primitive) -> Self {
        self.topology.mode = primitive as u8;
        self
    }

    /// Lets the largest value of the index type end one strip, fan or loop and start the next. It
    /// needs [`Capabilities::primitive_restart`](crate::gl::Capabilities::primitive_restart).
    pub fn primitive_restart(mut self) -> Self {
        self.topology.restarts = true;
        self
    }
}

/// A mesh that has been checked and packed for the GPU, from [`MeshDesc::prepare`]. It can be sent
/// to the thread of a backend, for [`queue_mesh`](crate::gl::Backend::queue_mesh).
pub struct MeshData(pub(in crate::gl) NewMesh<'static>);

impl MeshData {
    /// The bytes that it uploads.
    pub fn size(&self) -> u64 {
        self.0.bytes()
    }
}

impl fmt::Debug for MeshData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MeshData")
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}

impl<'a> MeshDesc<'a> {
    /// Does all of the work of making the mesh that needs no GL, so that a loader's thread can do it:
    /// checking the indices, interleaving the attributes, and copying both as the GPU stores them.
    pub fn prepare(self) -> Result<MeshData> {
        self.check()?.into_owned().map(MeshData)
    }

    pub(in crate::gl) fn check(self) -> Result<NewMesh<'a>> {
        let (count, restarts) = (self.vertex_count, self.topology.restarts);
        if restarts {
            self.check_restart()?;
        }
        // Sizes are checked before the indices are read or copied, so that a huge mesh is refused at once.
        if let Vertices::Data(..) | Vertices::Attributes(_) = self.vertices {
            let width = IndexWidth::reaching(count.try_into().unwrap_or(u32::MAX));
            checked_size(
                self.indices.map_or(0, IndexData::len) as u64,
                width.bytes().into(),
            )?;
        }
        let indices = self
            .indices
            .map(|data| Indices::new(data, restarts))
            .transpose()?;
        let reach = indices.as_ref().map_or(0, Indices::reach);
        ensure!(
            reach as usize <= count,
            OutOfRange,
            "index {} lies outside a mesh of {count} vertices",
            reach - 1
        );
        let elements = self.indices.map_or(count, IndexData::len);
        ensure!(
            u32::try_from(elements).is_ok(),
            LimitExceeded,
            "a mesh of {elements} vertices is past the limit of {}",
            u32::MAX
        );
        let vertices = match self.vertices {
            Vertices::None => NewVertices::None,
            Vertices::Data(bytes, layout) => NewVertices::Own(bytes.into(), *layout),
            Vertices::Attributes(attributes) => {
                let (layout, bytes) = interleave(count, attributes)?;
                NewVertices::Own(bytes.into(), layout)
            }
            Vertices::Buffer(items) => NewVertices::Buffer(items),
        };
        NewMesh::new(vertices, indices, self.topology, elements as u32)
    }

    fn check_restart(&self) -> Result {
        // Not every GPU restarts a list.
        let joined = [
            Primitive::LineStrip,
            Primitive::LineLoop,
            Primitive::TriangleStrip,
            Primitive::TriangleFan,
        ];
        ensure!(
            self.indices.is_some()
                && joined
                    .map(|primitive| primitive as u8)
                    .contains(&self.topology.mode),
            InvalidUse,
            "primitive restart is for strips, fans and loops that have indices"
        );
        Ok(())
    }
}

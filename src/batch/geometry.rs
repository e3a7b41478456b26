//! Geometry that a command carries: checking it, and turning it into a list that neighbours can share.
//!
//! Every command's vertices are appended to one buffer, and its indices to another. The indices are
//! widened to 32 bits and count from the start of the vertex buffer, so a batch of any size is one
//! draw with no base vertex. Strips, fans and loops become lists, so nothing restarts a primitive.

use core::fmt;

use crate::vertex::Layout;

/// No index may reach this. GLES 3.0 and WebGL2 promise no more, and nor does Vulkan.
pub const MAX_VERTICES: u32 = 1 << 24;
/// The most that the vertices of one command may take, and the most that its list of indices may.
pub const MAX_BYTES: u32 = 1 << 30;
/// The size of an index in a list.
pub const INDEX_BYTES: u32 = size_of::<u32>() as u32;

/// The primitives of a list. Each one's number is that of its indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListKind {
    Points = 1,
    Lines = 2,
    Triangles = 3,
}

/// How a command's elements, which are its indices or else its vertices, make primitives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assembly {
    List(ListKind),
    LineStrip,
    LineLoop,
    TriangleStrip,
    TriangleFan,
}

impl Assembly {
    #[inline(always)]
    pub fn list_kind(self) -> ListKind {
        match self {
            Self::List(kind) => kind,
            Self::LineStrip | Self::LineLoop => ListKind::Lines,
            Self::TriangleStrip | Self::TriangleFan => ListKind::Triangles,
        }
    }

    /// The length of the list that so many elements make.
    #[inline(always)]
    fn list_len(self, elements: usize) -> Result<usize, GeometryError> {
        let primitives = match self {
            Self::List(kind) => {
                // Each divisor is a constant, so no division is made.
                let is_whole = match kind {
                    ListKind::Points => true,
                    ListKind::Lines => elements.is_multiple_of(2),
                    ListKind::Triangles => elements.is_multiple_of(3),
                };
                return match is_whole {
                    true => Ok(elements),
                    false => Err(GeometryError::PartialPrimitive { elements, kind }),
                };
            }
            Self::LineLoop if elements > 1 => elements,
            Self::LineStrip | Self::LineLoop => elements.saturating_sub(1),
            Self::TriangleStrip | Self::TriangleFan => elements.saturating_sub(2),
        };
        Ok(primitives.saturating_mul(self.list_kind() as usize))
    }
}

/// What neighbours must have in common, beside their state, to be one draw.
#[derive(Clone, Copy, Debug)]
pub struct GeometryClass {
    pub(crate) layout: &'static Layout,
    pub(crate) kind: ListKind,
}

impl GeometryClass {
    /// For a backend whose pipeline has the layout, so that the state already tells layouts apart.
    #[inline(always)]
    pub fn without_layout(kind: ListKind) -> Self {
        let layout = Layout::EMPTY;
        Self { layout, kind }
    }
}

impl PartialEq for GeometryClass {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.layout.is(other.layout)
    }
}

/// What one command adds to the buffers. It is within the limits.
#[derive(Clone, Copy, Debug)]
pub struct GeometrySize {
    pub vertices: u32,
    pub vertex_bytes: u32,
    pub indices: u32,
}

impl GeometrySize {
    #[inline(always)]
    pub fn index_bytes(self) -> u32 {
        self.indices * INDEX_BYTES
    }
}

/// Why a command's geometry cannot be drawn.
#[derive(Clone, Copy, Debug)]
pub enum GeometryError {
    IndexOutOfRange { index: u32, vertices: usize },
    PartialPrimitive { elements: usize, kind: ListKind },
    TooManyVertices { vertices: usize, limit: u32 },
    TooManyIndices { indices: usize },
}

impl fmt::Display for GeometryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::IndexOutOfRange { index, vertices } => write!(
                f,
                "index {index} lies outside the command's {vertices} vertices; \
                 indices count from its own first vertex, and none restarts a primitive"
            ),
            Self::PartialPrimitive { elements, kind } => write!(
                f,
                "{kind:?} take {} indices or vertices each, and the command has {elements}",
                kind as u32
            ),
            Self::TooManyVertices { vertices, limit } => write!(
                f,
                "{vertices} vertices are past the limit of {limit} of their type in one command; \
                 record several"
            ),
            Self::TooManyIndices { indices } => write!(
                f,
                "{indices} indices are past the limit of {} in one command; record several",
                MAX_BYTES / INDEX_BYTES
            ),
        }
    }
}

/// Where a list of indices is appended.
pub trait IndexSink {
    /// Appends `indices(0)`, `indices(1)` and so on, `count` times.
    fn append<const N: usize>(&mut self, count: usize, indices: impl Fn(usize) -> [u32; N]);
}

/// All of a command's geometry but the values of its vertices.
#[derive(Clone, Copy, Debug)]
pub struct Geometry<'a, I> {
    pub assembly: Assembly,
    pub vertices: usize,
    /// Without them, the vertices are taken in order.
    pub indices: Option<&'a [I]>,
}

impl<I: Copy + Ord + Default + Into<u32>> Geometry<'_, I> {
    /// Checks the geometry, whose vertices take `stride` bytes each.
    #[inline(always)]
    pub fn check(&self, stride: u32) -> Result<GeometrySize, GeometryError> {
        let (vertices, limit) = (self.vertices, MAX_VERTICES.min(MAX_BYTES / stride));
        if vertices > limit as usize {
            return Err(GeometryError::TooManyVertices { vertices, limit });
        }
        let elements = self.indices.map_or(vertices, <[I]>::len);
        let indices = self.assembly.list_len(elements)?;
        if indices > (MAX_BYTES / INDEX_BYTES) as usize {
            return Err(GeometryError::TooManyIndices { indices });
        }
        if let Some(own @ [_, ..]) = self.indices {
            let index = own.iter().copied().fold(I::default(), I::max).into();
            if index as usize >= vertices {
                return Err(GeometryError::IndexOutOfRange { index, vertices });
            }
        }
        Ok(GeometrySize {
            vertices: vertices as u32,
            vertex_bytes: vertices as u32 * stride,
            indices: indices as u32,
        })
    }

    /// Appends the list of geometry that has passed [`check`](Self::check), and whose first vertex
    /// is number `base` in its buffer.
    #[inline(always)]
    pub fn write_list(&self, base: u32, sink: &mut impl IndexSink) {
        match (self.assembly, self.indices) {
            (Assembly::List(_), Some(own)) => sink.append(own.len(), |at| [base + own[at].into()]),
            (assembly, Some(own)) => {
                assemble(assembly, own.len(), |at| base + own[at].into(), sink)
            }
            (assembly, None) => assemble(assembly, self.vertices, |at| base + at as u32, sink),
        }
    }
}

/// Appends the primitives of `len` elements. Each keeps its winding, and its last vertex, which
/// gives the values of `flat` outputs.
fn assemble(
    assembly: Assembly,
    len: usize,
    element: impl Fn(usize) -> u32,
    sink: &mut impl IndexSink,
) {
    let (lines, triangles) = (len.saturating_sub(1), len.saturating_sub(2));
    match assembly {
        Assembly::List(_) => sink.append(len, |at| [element(at)]),
        Assembly::LineStrip | Assembly::LineLoop => {
            sink.append(lines, |at| [element(at), element(at + 1)]);
            if assembly == Assembly::LineLoop && lines > 0 {
                sink.append(1, |_| [element(lines), element(0)]);
            }
        }
        Assembly::TriangleStrip => sink.append(triangles, |at| {
            let odd = at % 2;
            [element(at + odd), element(at + 1 - odd), element(at + 2)]
        }),
        Assembly::TriangleFan => sink.append(triangles, |at| {
            [element(0), element(at + 1), element(at + 2)]
        }),
    }
}

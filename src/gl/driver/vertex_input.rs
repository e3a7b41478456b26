//! Descriptions of what a draw reads: its indices, vertices and instances. Nothing here calls GL.

use super::object::ObjectRef;
use crate::vertex::{InputKind, Layout};
use core::fmt;

/// How vertices join up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Topology {
    /// GL's number for the primitive.
    pub mode: u8,
    /// Whether the largest index starts a new primitive.
    pub restarts: bool,
}

/// The size of the indices in a buffer. Bytes are widened, since many GPUs cannot read them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IndexWidth {
    Short = 2,
    Long = 4,
}

impl IndexWidth {
    /// The narrowest that can name so many vertices.
    pub fn reaching(vertices: u32) -> Self {
        if vertices <= Self::Short.reach() {
            Self::Short
        } else {
            Self::Long
        }
    }

    /// How many vertices it can name, which is also the index that restarts a primitive.
    pub fn reach(self) -> u32 {
        u32::MAX >> (u32::BITS - 8 * self.bytes())
    }

    #[inline]
    pub fn bytes(self) -> u32 {
        self as u32
    }

    #[inline]
    pub(super) fn gl_type(self) -> u32 {
        match self {
            Self::Short => glow::UNSIGNED_SHORT,
            Self::Long => glow::UNSIGNED_INT,
        }
    }
}

/// Names one of the driver's vertex arrays, which it makes when a draw first needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexArrayId(pub u32);

impl VertexArrayId {
    /// The one that reads the geometry which commands carry.
    pub const GEOMETRY: Self = Self(0);

    /// The one that reads a block of meshes.
    pub fn of_block(block: u32) -> Self {
        Self(block + 1)
    }
}

/// Items in a buffer, of which number 0 starts at `offset`. `L` is their layout or a reference to it.
#[derive(Clone, Copy, PartialEq)]
pub struct VertexBinding<L> {
    pub buffer: ObjectRef<glow::Buffer>,
    pub offset: u32,
    pub stride: u32,
    pub layout: L,
}

/// All that the draws of a run read.
#[derive(Clone, Copy, PartialEq)]
pub struct VertexInput {
    pub array: VertexArrayId,
    pub topology: Topology,
    pub indices: Option<(ObjectRef<glow::Buffer>, IndexWidth)>,
    /// Its offset is less than its stride.
    pub instances: Option<VertexBinding<&'static Layout>>,
    pub vertices: Option<VertexBinding<Layout>>,
}

impl VertexInput {
    /// A bit for each location of the vertices, and for each of the instances.
    #[inline]
    pub fn locations(&self) -> [u32; 2] {
        [
            (self.vertices.as_ref()).map_or(0, |vertices| vertices.layout.locations.all),
            (self.instances).map_or(0, |instances| instances.layout.locations.all),
        ]
    }
}

impl<L> fmt::Display for VertexBinding<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (buffer, offset, stride) = (self.buffer, self.offset, self.stride);
        write!(f, "{buffer:?} from {offset} by {stride}")
    }
}

impl fmt::Display for VertexInput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "mode {}", self.topology.mode)?;
        (self.indices.iter()).try_for_each(|indices| write!(f, ", indices {indices:?}"))?;
        (self.vertices.iter()).try_for_each(|vertices| write!(f, ", vertices {vertices}"))?;
        (self.instances.iter()).try_for_each(|instances| write!(f, ", instances {instances}"))
    }
}

/// What an input reads when its location is not enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InputValue {
    pub(in crate::gl) kind: InputKind,
    pub bits: [u32; 4],
}

impl InputValue {
    /// What GL starts with.
    pub(super) const INITIAL: Self = Self {
        kind: InputKind::Float,
        bits: [0, 0, 0, 1f32.to_bits()],
    };
}

/// Instance attributes whose offset is set for each draw, on a driver with no base instance.
#[derive(Clone, Copy)]
pub(super) struct InstanceOffsets {
    pub layout: &'static Layout,
    /// Their buffer, if they share the binding that has the number of their first location.
    /// Otherwise it is the bound array buffer, and each attribute takes a call of its own.
    pub shared_buffer: Option<glow::Buffer>,
    /// Where instance 0 starts.
    pub offset: u16,
    pub stride: u16,
}

impl InstanceOffsets {
    /// The binding that they share, if they do.
    #[inline(always)]
    pub fn binding(&self) -> u32 {
        (self.layout.columns().first()).map_or(0, |first| first.location.into())
    }

    /// Where an instance starts.
    #[inline(always)]
    pub fn start(&self, instance: u32) -> u32 {
        u32::from(self.offset) + instance * u32::from(self.stride)
    }
}

/// What a draw call must be told of the bound [`VertexInput`].
#[derive(Clone, Copy)]
pub(super) struct BoundInput {
    pub mode: u8,
    pub width: Option<IndexWidth>,
    pub has_instances: bool,
    pub offsets: Option<InstanceOffsets>,
}

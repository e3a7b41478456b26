//! What a draw call is made of.

use crate::gl::layout::Layout;
use bytemuck::{Pod, Zeroable};

/// One draw, laid out as an indirect command.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct DrawArgs {
    pub count: u32,
    pub instances: u32,
    /// The first index, or the first vertex if there are no indices.
    pub first: u32,
    /// Zero unless the driver has it, and the draw has indices.
    pub base_vertex: u32,
    pub base_instance: u32,
}

/// How vertices join up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Topology {
    /// GL's number for the primitive.
    pub mode: u8,
    /// Whether the largest index starts a new primitive.
    pub restarts: bool,
}

/// The size of the indices in a buffer. Bytes are widened, since many GPUs cannot read them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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

/// Which of a run's draws may share a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    All,
    /// Each draw gets its own.
    Instances,
    /// Each instance gets its own.
    Nothing,
}

/// Instance attributes that are pointed anew for each draw, for want of a base instance.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Moving {
    pub layout: &'static Layout,
    /// Their buffer, if they share the binding that has the number of their first location.
    /// Otherwise it is the bound array buffer, and each is pointed by a call of its own.
    pub bound: Option<glow::Buffer>,
    /// Where instance 0 starts.
    pub offset: u16,
    pub stride: u16,
}

impl Moving {
    /// The binding that they share, if they do.
    #[inline(always)]
    pub fn binding(&self) -> u32 {
        (self.layout.columns().first()).map_or(0, |first| first.location.into())
    }

    /// Where the first instance of `draw` starts.
    #[inline(always)]
    pub fn start(&self, draw: &DrawArgs) -> u32 {
        u32::from(self.offset) + draw.base_instance * u32::from(self.stride)
    }
}

/// What the draws of a run have in common, beyond GL's state.
#[derive(Clone, Copy, PartialEq)]
pub struct RunKind {
    pub(super) mode: u8,
    pub(super) width: Option<IndexWidth>,
    pub(super) has_instances: bool,
    pub(super) moving: Option<Moving>,
}

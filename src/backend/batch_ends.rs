//! Why neighbouring draws did not merge.

use core::ops::{AddAssign, Range};

/// How many batches ended for each reason. Many of those cost no draw call, so to speed a frame up,
/// go by its [`CallCauses`](crate::backend::CallCauses).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchEnds {
    /// The next draw had another material, pass or program.
    pub material: u64,
    /// The next draw had another mesh, part of a mesh or instance type, or geometry of another layout
    /// or primitive.
    pub mesh: u64,
    /// The next draw bound another texture, sampler or bind group.
    pub texture: u64,
    /// The next draw had other render state, uniforms, constants, viewport or scissor.
    pub state: u64,
    /// A command of another kind came next.
    pub command: u64,
    /// The submit ended.
    pub submit: u64,
}

/// Why one batch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BatchEnd {
    /// See [`BatchEnds::material`].
    Material,
    /// See [`BatchEnds::mesh`].
    Mesh,
    /// See [`BatchEnds::texture`].
    Texture,
    /// See [`BatchEnds::state`].
    State,
    /// See [`BatchEnds::command`].
    Command,
    /// See [`BatchEnds::submit`].
    Submit,
}

/// One batch of a submit, for a [`FramePage`](crate::FramePage).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchSpan {
    /// The [indices](crate::Site::index) of its commands. Batches share a command that is a chain of
    /// unlike draws, or that runs for several passes.
    pub commands: Range<usize>,
    /// How many objects it draws.
    pub instances: usize,
    /// Why it ended.
    pub end: BatchEnd,
}

impl BatchSpan {
    /// A batch with these fields.
    pub fn new(commands: Range<usize>, instances: usize, end: BatchEnd) -> Self {
        Self {
            commands,
            instances,
            end,
        }
    }
}

impl BatchEnds {
    /// Counts one more batch.
    #[inline]
    pub fn count(&mut self, reason: BatchEnd) {
        *match reason {
            BatchEnd::Material => &mut self.material,
            BatchEnd::Mesh => &mut self.mesh,
            BatchEnd::Texture => &mut self.texture,
            BatchEnd::State => &mut self.state,
            BatchEnd::Command => &mut self.command,
            BatchEnd::Submit => &mut self.submit,
        } += 1;
    }
}

impl AddAssign for BatchEnds {
    fn add_assign(&mut self, other: Self) {
        self.material += other.material;
        self.mesh += other.mesh;
        self.texture += other.texture;
        self.state += other.state;
        self.command += other.command;
        self.submit += other.submit;
    }
}

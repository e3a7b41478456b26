//! The operations that the planner writes and the executor runs. They are plain data: GL's names
//! and numbers, with every handle already resolved and every range already checked.

use super::buffer_object::BufferRange;
use super::object::ObjectRef;
use super::shape::TextureKind;
use super::uniform::ConstantType;
use super::vertex_input::{InputValue, VertexInput};
use crate::Site;
use crate::batch::DrawArgs;
use crate::gl::Rect;
use crate::gl::render_state::RenderState;
use alloc::{string::String, vec::Vec};
use core::fmt;
use core::ops::Range;

/// One step of a plan. The executor's cache turns it into as few GL calls as it can, or none.
#[derive(Debug)]
pub enum Op {
    BindTarget {
        /// None for the window.
        framebuffer: Option<ObjectRef<glow::Framebuffer>>,
        srgb: bool,
        zero_to_one: bool,
    },
    SetViewport(Rect),
    SetScissor(Option<Rect>),
    /// Its state is the next of [`OpList::render_states`].
    SetRenderState,
    UseProgram {
        program: ObjectRef<glow::Program>,
        /// A bit for each clip distance that is on.
        clip_distances: u8,
    },
    /// Its value is the next of [`OpList::uniform_words`].
    SetUniform(glow::UniformLocation, ConstantType),
    BindUniforms(u8, BufferRange),
    BindStorage(u8, BufferRange),
    BindImage(u8, ImageBinding),
    BindTexture(u8, TextureKind, ObjectRef<glow::Texture>),
    BindSampler(u8, ObjectRef<glow::Sampler>),
    /// Binds a texture to a unit, and limits it to the first and the last of these levels.
    ShowLevels(u8, TextureKind, ObjectRef<glow::Texture>, Option<[u8; 2]>),
    /// Its input is the next of [`OpList::vertex_inputs`].
    BindVertexInput,
    /// Sets what a location that is not enabled reads, or undoes that.
    SetInputDefault(u8, Option<InputValue>),
    /// Makes this many draws, which are the next of the plan's.
    Draw(DrawMethod, u32),
    /// Makes the draws whose indirect commands fill the range, in one call.
    MultiDrawIndirect(BufferRange),
    /// Makes the draw whose indirect command fills the range. The number is its first instance.
    DrawIndirect(BufferRange, u32),
    /// Binds the first bytes of the driver's own buffer, for a storage block that has no data.
    BindStorageFiller(u8, u32),
    /// Opens a debug group, whose name is the next of [`OpList::group_names`].
    PushGroup,
    PopGroup,
    /// Asks for GL errors, and blames them on the next of [`OpList::sites`].
    CheckErrors,
}

/// One level of a texture as a shader's image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ImageBinding {
    pub texture: ObjectRef<glow::Texture>,
    /// GL's internal format.
    pub format: u32,
    pub level: u8,
    /// None if all layers are bound.
    pub layer: Option<u32>,
}

/// The calls that carry a run: draws with no change of state between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawMethod {
    /// One call, which reads the draws from a buffer.
    Indirect,
    /// One call, which reads them from lists in memory.
    Lists,
    EachDraw,
    EachInstance,
}

impl DrawMethod {
    /// How many calls it takes for these draws.
    #[inline(always)]
    pub fn calls(self, draws: &[DrawArgs]) -> u64 {
        match self {
            Self::Indirect | Self::Lists => 1,
            Self::EachDraw => draws.len() as u64,
            Self::EachInstance => draws.iter().map(|draw| u64::from(draw.instances)).sum(),
        }
    }
}

/// Operations in order. Their larger arguments lie in lists beside them, so that each stays small.
#[derive(Default)]
pub struct OpList {
    pub(super) ops: Vec<Op>,
    pub(super) render_states: Vec<RenderState>,
    pub(super) uniform_words: Vec<u32>,
    pub(super) vertex_inputs: Vec<VertexInput>,
    pub(super) sites: Vec<Option<Site>>,
    /// The names of the debug groups, as ranges of `group_text`.
    group_names: Vec<Range<usize>>,
    group_text: String,
    has_indirect_draws: bool,
}

impl OpList {
    #[inline]
    pub fn len(&self) -> usize {
        self.ops.len()
    }

    /// Whether an operation reads the plan's draws from a buffer.
    #[inline]
    pub fn has_indirect_draws(&self) -> bool {
        self.has_indirect_draws
    }

    /// Adds an operation that holds all its arguments.
    #[inline(always)]
    pub fn push(&mut self, op: Op) {
        self.ops.push(op);
    }

    #[inline(always)]
    pub fn draw(&mut self, method: DrawMethod, draws: u32) {
        self.has_indirect_draws |= method == DrawMethod::Indirect;
        self.push(Op::Draw(method, draws));
    }

    #[inline]
    pub fn set_render_state(&mut self, state: &RenderState) {
        self.render_states.push(*state);
        self.push(Op::SetRenderState);
    }

    #[inline(always)]
    pub fn set_uniform(&mut self, at: &glow::UniformLocation, kind: ConstantType, words: &[u32]) {
        assert!(words.len() == kind.words(), "a uniform takes one value");
        self.uniform_words.extend_from_slice(words);
        self.push(Op::SetUniform(Clone::clone(at), kind));
    }

    pub fn bind_vertex_input(&mut self, input: VertexInput) {
        self.vertex_inputs.push(input);
        self.push(Op::BindVertexInput);
    }

    pub fn check_errors(&mut self, site: Option<Site>) {
        self.sites.push(site);
        self.push(Op::CheckErrors);
    }

    pub fn push_group<'a>(&mut self, name_parts: impl Iterator<Item = &'a str>) {
        let start = self.group_text.len();
        self.group_text.extend(name_parts);
        self.group_names.push(start..self.group_text.len());
        self.push(Op::PushGroup);
    }

    pub(super) fn group_names(&self) -> impl Iterator<Item = &str> {
        (self.group_names.iter()).map(|range| &self.group_text[range.clone()])
    }

    pub fn clear(&mut self) {
        self.group_names.clear();
        self.group_text.clear();
        self.ops.clear();
        self.render_states.clear();
        self.uniform_words.clear();
        self.vertex_inputs.clear();
        self.sites.clear();
        self.has_indirect_draws = false;
    }
}

/// All that the executor needs: operations, and the draws that they make. It prints as one line for
/// each operation, and one for each draw.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub ops: &'a OpList,
    pub draws: &'a [DrawArgs],
}

impl fmt::Display for Plan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (list, mut draws) = (self.ops, self.draws.iter());
        let (mut states, mut inputs) = (list.render_states.iter(), list.vertex_inputs.iter());
        let mut words = list.uniform_words.iter();
        for op in &list.ops {
            write!(f, "{op:?}")?;
            match op {
                Op::SetRenderState => states.next().map_or(Ok(()), |it| write!(f, " {it}")),
                Op::BindVertexInput => inputs.next().map_or(Ok(()), |it| write!(f, " {it}")),
                Op::SetUniform(_, kind) => {
                    (words.by_ref().take(kind.words())).try_for_each(|word| write!(f, " {word:#x}"))
                }
                Op::Draw(_, count) => draws.by_ref().take(*count as usize).try_for_each(|draw| {
                    let elements = draw.first..draw.first + draw.count;
                    let instances = draw.base_instance..draw.base_instance + draw.instances;
                    let vertex = draw.base_vertex;
                    write!(
                        f,
                        "\n  elements {elements:?}, base vertex {vertex}, instances {instances:?}"
                    )
                }),
                _ => Ok(()),
            }?;
            writeln!(f)?;
        }
        Ok(())
    }
}
